//! The page behind a notification's unsubscribe link. Only its button changes anything.

use tablo_model::notice::MailFrequency;

use super::{AuthLayout, from_url};
use crate::prelude::*;

#[server(endpoint = "ui/unsubscribe/inspect", input = Json)]
async fn inspect_unsubscribe(token: String) -> Result<MailFrequency, Failure> {
    Ok(tablo_server::notifications::unsubscribe::inspect(&visit()?.backend, &token).await?)
}

#[server(endpoint = "ui/unsubscribe/confirm")]
async fn confirm_unsubscribe(token: String) -> Result<Done, Failure> {
    tablo_server::notifications::unsubscribe::confirm(&visit()?.backend, &token).await?;
    Ok(Done::default())
}

#[component]
pub fn Unsubscribe() -> impl IntoView {
    let (t, token) = (words(), from_url("token"));
    let screen = move |is_off: bool| {
        let (title, intro) =
            if is_off { (t.unsubscribed(), t.unsubscribed_intro()) } else { (t.unsubscribe(), t.unsubscribe_intro()) };
        view! {
            <AuthLayout title intro>
                {(!is_off)
                    .then(|| {
                        view! {
                            <Form to=ConfirmUnsubscribe::PATH with=hidden![token = from_url("token")]>
                                <Submit label=t.unsubscribe() />
                            </Form>
                        }
                    })}
                <a
                    rel="external"
                    href=LocalPath::parse("/account").with("tenant", super::tenant().as_deref()).to_string()
                >
                    {t.choose_mail_frequency()}
                </a>
            </AuthLayout>
        }
    };
    load_or(
        move || InspectUnsubscribe { token: token.clone() },
        move |frequency| keyed(move || frequency.get() == MailFrequency::Off, screen),
        |refusal| {
            view! {
                <main class="auth">
                    <Refused refusal />
                </main>
            }
            .into_any()
        },
    )
}
