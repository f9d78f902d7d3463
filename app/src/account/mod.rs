//! `/account`, in both apps.

mod avatar;
mod password;
mod profile;

use crate::prelude::*;

#[component]
pub fn Account() -> impl IntoView {
    let t = words();
    boot().viewer.clone().map(|me| {
        view! {
            <PageTitle text=t.account().to_owned() />
            <div class="page narrow">
                <div class="page-head">
                    <div>
                        <h1>{t.account()}</h1>
                        <p class="muted">{me.email.clone()}</p>
                    </div>
                </div>
                <Section title=t.profile()><profile::Profile me=me.clone() /></Section>
                <Section title=t.picture()><avatar::AvatarForm /></Section>
                <Section title=t.password()><password::PasswordForm /></Section>
            </div>
        }
    })
}
