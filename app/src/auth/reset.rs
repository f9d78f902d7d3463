use super::dead_link::{LinkKind, dead_link};
use super::{AuthLayout, NewPasswordField, from_url, sibling};
use crate::prelude::*;

#[server(endpoint = "ui/auth/request-reset")]
async fn request_reset(
    email: String,
    tenant: Option<String>,
    #[server(default)] callback: String,
) -> Result<Done, Failure> {
    let callback = LocalPath::from(callback);
    tablo_server::auth::reset::request(&visit()?, &email, tenant.as_deref(), callback.clone()).await?;
    Ok(Done::go(LocalPath::parse("/forgot-password?sent=1").with("tenant", tenant.as_deref()).resuming_at(&callback)))
}

#[server(endpoint = "ui/auth/inspect-reset", input = Json)]
async fn inspect_reset(token: String) -> Result<String, Failure> {
    Ok(tablo_server::auth::reset::inspect(&visit()?, &token).await?)
}

#[server(endpoint = "ui/auth/complete-reset")]
async fn complete_reset(token: String, password: String) -> Result<Done, Failure> {
    let t = words();
    let (_, callback) = tablo_server::auth::reset::complete(&visit()?, &token, &password).await?;
    Ok(Done::reload_at(callback).saying(t.password_changed()))
}

#[component]
pub fn ForgotPassword() -> impl IntoView {
    let (t, place) = (words(), place());
    let back = move || view! { <a href=sibling("/login").to_string()>{t.back_to_sign_in()}</a> };
    keyed(
        move || place.parameter("sent").is_some(),
        move |sent| {
            if sent {
                return view! { <AuthLayout title=t.check_inbox() intro=t.reset_sent()>{back()}</AuthLayout> }
                    .into_any();
            }
            view! {
                <AuthLayout title=t.reset_title() intro=t.reset_intro()>
                    <Form to=RequestReset::PATH with=hidden![tenant = from_url("tenant"), callback = from_url("callbackUrl")]>
                        <Field name="email" kind="email" label=t.email() autocomplete="username" autofocus=true />
                        <Submit label=t.send_link() />
                    </Form>
                    {back()}
                </AuthLayout>
            }
            .into_any()
        },
    )
}

#[component]
pub fn ResetPassword() -> impl IntoView {
    let (t, token) = (words(), from_url("token"));
    let form = move |email: RwSignal<String>| {
        view! {
            <AuthLayout title=t.new_password_title()>
                <Form to=CompleteReset::PATH with=hidden![token = from_url("token")]>
                    <Field name="email" label=t.email() value=email.get() autocomplete="username" readonly=true />
                    <NewPasswordField autofocus=true />
                    <Submit label=t.save_and_sign_in() />
                </Form>
            </AuthLayout>
        }
    };
    load_or(move || InspectReset { token: token.clone() }, form, |refusal| dead_link(refusal, LinkKind::Reset))
}
