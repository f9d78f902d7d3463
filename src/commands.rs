//! The commands other than `serve`. They work beside a running server.

use anyhow::Context;
use clap::Subcommand;
use serde_json::json;
use tablo_model::account::{Locale, slug};
use tablo_model::email::EmailAddress;
use tablo_server::organizations;

use crate::connection::Connection;
use crate::options::Options;

async fn connect(options: &Options) -> anyhow::Result<Connection> {
    Connection::open(options.settings()?, options.database()?).await
}

#[derive(Subcommand)]
pub enum Org {
    /// Create an organization, and invite its owner. The running server sends the mail
    Create {
        #[arg(long)]
        name: String,
        /// The owner's email address
        #[arg(long, value_name = "EMAIL")]
        owner: String,
        /// The language of mail to people who have not chosen their own
        #[arg(long, default_value = "en", value_parser = ["en", "fr"])]
        locale: String,
    },
}

impl Org {
    pub async fn run(self, options: Options) -> anyhow::Result<()> {
        let Self::Create { name, owner, locale } = self;
        let owner = EmailAddress::parse(&owner).context("--owner")?;
        let connection = connect(&options).await?;
        let id =
            organizations::create(&connection.backend, &name, &owner, locale.parse::<Locale>().unwrap_or_default())
                .await?;
        println!("{}", json!({ "id": id, "slug": slug(id) }));
        Ok(())
    }
}
