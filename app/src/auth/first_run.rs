//! The page behind the link that `tablo serve` prints on an empty database.

use super::dead_link::{LinkKind, dead_link};
use super::{AuthLayout, NewPasswordField, from_url};
use crate::prelude::*;

#[server(endpoint = "ui/first-run/inspect", input = Json)]
async fn inspect_first_run(token: String) -> Result<(), Failure> {
    Ok(tablo_server::organizations::inspect_first_run_link(&visit()?, &token).await?)
}

#[server(endpoint = "ui/first-run/create")]
async fn create_first(
    token: String,
    agency: String,
    name: String,
    email: String,
    password: String,
) -> Result<Done, Failure> {
    let input =
        tablo_server::organizations::FirstRun { agency: &agency, name: &name, email: &email, password: &password };
    tablo_server::organizations::create_first(&visit()?, &token, input).await?;
    Ok(Done::reload_at("/"))
}

#[component]
pub fn FirstRun() -> impl IntoView {
    let (t, token) = (words(), from_url("token"));
    let form = move |_| {
        view! {
            <AuthLayout title=t.first_run_title() intro=t.first_run_intro()>
                <Form to=CreateFirst::PATH with=hidden![token = from_url("token")]>
                    <Field name="agency" label=t.organization_name() autocomplete="organization" autofocus=true />
                    <Field name="name" label=t.your_name() autocomplete="name" />
                    <Field name="email" kind="email" label=t.email() autocomplete="username" />
                    <NewPasswordField />
                    <Submit label=t.create_organization() />
                </Form>
            </AuthLayout>
        }
    };
    load_or(move || InspectFirstRun { token: token.clone() }, form, |refusal| dead_link(refusal, LinkKind::FirstRun))
}
