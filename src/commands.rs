//! The commands other than `serve`. They work beside a running server.

use anyhow::Context;
use clap::Subcommand;
use serde_json::json;
use tablo_model::account::{Locale, slug};
use tablo_model::email::EmailAddress;
use tablo_server::accounts::prune::prune;
use tablo_server::auth::second_factor;
use tablo_server::portals::domains;
use tablo_server::{Backend, organizations};

#[derive(Subcommand)]
pub enum Command {
    /// Manage organizations
    #[command(subcommand)]
    Org(Org),
    /// Manage organizations' own domains
    #[command(subcommand)]
    Domain(Domain),
    /// Manage accounts
    #[command(subcommand)]
    Accounts(Accounts),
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
    /// Invite an owner to an organization that exists, for when its first invite has expired
    InviteOwner {
        #[arg(long, value_name = "SLUG")]
        tenant: String,
        #[arg(long, value_name = "EMAIL")]
        owner: String,
    },
}

#[derive(Subcommand)]
pub enum Domain {
    /// Activate a pending domain without the DNS check
    Activate {
        host: String,
        /// Whose claim to activate, if several organizations claim the host
        #[arg(long, value_name = "SLUG")]
        tenant: Option<String>,
    },
}

#[derive(Subcommand)]
pub enum Accounts {
    /// List the accounts that have no membership, access or open invite
    Prune {
        /// Also remove them
        #[arg(long)]
        delete: bool,
    },
    /// Turn off two-factor sign-in and remove the passkeys of someone who has lost their device and their codes
    ResetTwoFactor {
        email: String,
        /// The organization, if the account is a client's
        #[arg(long, value_name = "SLUG")]
        tenant: Option<String>,
    },
}

impl Command {
    pub async fn run(self, backend: &Backend) -> anyhow::Result<()> {
        match self {
            Self::Org(Org::Create { name, owner, locale }) => {
                let owner = EmailAddress::parse(&owner).context("--owner")?;
                let id =
                    organizations::create(backend, &name, &owner, locale.parse::<Locale>().unwrap_or_default()).await?;
                say!("{}", json!({ "id": id, "slug": slug(id) }));
            }
            Self::Org(Org::InviteOwner { tenant, owner }) => {
                organizations::invite_owner(backend, &tenant, &EmailAddress::parse(&owner).context("--owner")?).await?;
                say!("The running server will mail {owner} an invite.");
            }
            Self::Domain(Domain::Activate { host, tenant }) => {
                let organization = domains::activate(backend, &host, tenant.as_deref()).await?;
                say!("{host} is now the portal of the organization {}.", slug(organization));
            }
            Self::Accounts(Accounts::Prune { delete }) => {
                let accounts = prune(backend, delete).await?;
                for account in &accounts {
                    say!(
                        "{}\t{}",
                        account.email,
                        account.tenant.as_ref().map_or("staff".to_owned(), |slug| format!("client of {slug}"))
                    );
                }
                match (accounts.len(), delete) {
                    (0, _) => eprintln!("Every account has a membership, access or an open invite."),
                    (count, true) => eprintln!("Accounts removed: {count}."),
                    (count, false) => eprintln!("Accounts that --delete would remove: {count}."),
                }
            }
            Self::Accounts(Accounts::ResetTwoFactor { email, tenant }) => {
                second_factor::reset(backend, &EmailAddress::parse(&email)?, tenant.as_deref()).await?;
                say!("Two-factor sign-in is off for {email}, and their devices are signed out.");
            }
        }
        Ok(())
    }
}
