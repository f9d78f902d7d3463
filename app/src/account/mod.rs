//! `/account`, in both apps.

mod avatar;
mod organizations;
mod passkeys;
mod password;
mod profile;
mod security;
mod tokens;

pub use organizations::{Leave, SwitchOrganization};

use crate::prelude::*;

#[component]
pub fn Account() -> impl IntoView {
    let t = words();
    boot().viewer.clone().map(|me| {
        let (for_profile, for_password, has_second_factor) = (me.clone(), me.clone(), me.has_second_factor);
        view! {
            <PageTitle text=t.account().to_owned() />
            <div class="page narrow">
                <div class="page-head">
                    <div>
                        <h1>{t.account()}</h1>
                        <p class="muted">{me.email.clone()}</p>
                    </div>
                    <div class="on-phones">
                        <crate::auth::SignOut label=t.sign_out() />
                    </div>
                </div>
                <Section title=t.profile()>
                    <profile::Profile me=for_profile />
                </Section>
                <Section title=t.picture()>
                    <avatar::AvatarForm />
                </Section>
                <Section title=t.password()>
                    <password::PasswordForm me=for_password />
                </Section>
                <Section title=t.passkeys()>
                    <passkeys::Passkeys />
                </Section>
                <Section title=t.second_factor()>
                    <security::SecondFactor is_on=has_second_factor />
                </Section>
                <Section title=t.devices()>
                    <security::Devices />
                </Section>
                {(crate::HAS_STAFF_VIEWS && !me.is_client)
                    .then(|| {
                        view! {
                            <Section title=t.api_tokens()>
                                <tokens::Tokens />
                            </Section>
                            <Section title=t.organizations()>
                                <organizations::Organizations me />
                            </Section>
                        }
                    })}
            </div>
        }
    })
}
