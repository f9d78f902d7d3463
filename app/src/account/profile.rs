use tablo_model::account::{Locale, Me, Theme};
use tablo_model::notice::MailFrequency;

use crate::prelude::*;

#[server(endpoint = "ui/account/time-zones", input = Json)]
async fn time_zones() -> Result<Vec<String>, Failure> {
    actor()?;
    Ok(tablo_server::accounts::time_zones())
}

#[server(endpoint = "ui/account/save")]
async fn save_profile(
    name: String,
    locale: Locale,
    time_zone: String,
    theme: Theme,
    mail_frequency: Option<MailFrequency>,
) -> Result<Done, Failure> {
    let change = tablo_model::account::ProfileChange {
        name: edited("name", name),
        locale: edited("locale", locale),
        time_zone: edited("time_zone", time_zone),
        theme: edited("theme", theme),
        mail_frequency: edited("mail_frequency", mail_frequency).flatten(),
    };
    let me = tablo_server::accounts::update(&actor()?, change).await?;
    Ok(Done::reload_at(crate::server::account_page()?).saying(Words::of(me.locale).saved()))
}

#[component]
pub fn Profile(me: Me) -> impl IntoView {
    let t = words();
    load(
        || TimeZones {},
        move |zones| {
            let me = me.clone();
            let zone = me.time_zone.unwrap_or_else(|| "UTC".to_owned());
            let mut zones = zones.get();
            if !zones.contains(&zone) {
                zones.push(zone.clone());
            }
            let zones = options(zones.into_iter().map(|zone| (zone.clone(), zone.replace('_', " "))));
            let themes = options([
                (Theme::System, t.theme_system()),
                (Theme::Light, t.theme_light()),
                (Theme::Dark, t.theme_dark()),
            ]);
            let frequencies = options([
                (MailFrequency::Immediate, t.mail_immediate()),
                (MailFrequency::Daily, t.mail_daily()),
                (MailFrequency::Off, t.mail_off()),
            ]);
            view! {
                <Form to=SaveProfile::PATH edits=true>
                    <Field name="name" label=t.your_name() value=me.name autocomplete="name" />
                    <div class="field-row">
                        <Select name="locale" label=t.language() value=me.locale.as_str() options=languages() />
                        <Select name="theme" label=t.theme() value=me.theme.as_str() options=themes />
                    </div>
                    <Select name="time_zone" label=t.time_zone() value=zone options=zones />
                    <Select
                        name="mail_frequency"
                        label=t.mail_frequency()
                        value=me.mail_frequency.as_str()
                        options=frequencies
                    />
                    <Buttons submit=t.save() />
                </Form>
            }
        },
    )
}
