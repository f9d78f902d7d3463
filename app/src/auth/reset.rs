use super::dead_link::{LinkKind, dead_link};
use super::{AuthLayout, NewPasswordField, from_url, tenant};
use crate::prelude::*;

#[server(endpoint = "ui/auth/inspect-reset", input = Json)]
async fn inspect_reset(token: String) -> Result<String, Failure> {
    Ok(tablo_server::auth::reset::inspect(&visit()?, &token).await?)
}

#[server(endpoint = "ui/auth/complete-reset")]
async fn complete_reset(token: String, password: String, tenant: Option<String>) -> Result<Done, Failure> {
    let t = words();
    let reset = tablo_server::auth::reset::complete(&visit()?, &token, &password).await?;
    let notice = if reset.is_done { t.password_saved() } else { t.password_awaits_second_factor() };
    Ok(super::proceed(&reset.entry, &reset.callback, tenant.as_deref()).saying(notice))
}

#[component]
pub fn ResetPassword() -> impl IntoView {
    let (t, token) = (words(), from_url("token"));
    let form = move |email: RwSignal<String>| {
        view! {
            <AuthLayout title=t.new_password_title()>
                <Form to=CompleteReset::PATH with=hidden![token = from_url("token"), tenant = text_of(tenant())]>
                    <Field name="email" label=t.email() value=email.get() autocomplete="username" readonly=true />
                    <NewPasswordField autofocus=true />
                    <Submit label=t.save_and_sign_in() />
                </Form>
            </AuthLayout>
        }
    };
    load_or(move || InspectReset { token: token.clone() }, form, |refusal| dead_link(refusal, LinkKind::Reset))
}
