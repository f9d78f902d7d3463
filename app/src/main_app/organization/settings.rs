use tablo_model::account::Locale;
use tablo_model::organization::Organization;

use crate::prelude::*;

#[server(endpoint = "ui/organization/get", input = Json)]
pub async fn get_organization() -> Result<Organization, Failure> {
    admin()?;
    Ok(tablo_server::organizations::settings::get(&staff()?).await?)
}

#[server(endpoint = "ui/organization/save")]
async fn save_settings(
    name: String,
    locale: Locale,
    #[server(default)] second_factor: bool,
    #[server(default)] magic_links: bool,
    #[server(default)] reminders: bool,
) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    let change = tablo_model::organization::OrganizationChange {
        name: edited("name", name),
        locale: edited("locale", locale),
        requires_second_factor: edited("second_factor", second_factor),
        allows_client_magic_links: edited("magic_links", magic_links),
        sends_reminders: edited("reminders", reminders),
        accent: None,
    };
    tablo_server::organizations::settings::update(&admin, change).await?;
    Ok(Done::reload_at("/organization").saying(t.saved()))
}

#[component]
pub fn Settings() -> impl IntoView {
    let t = words();
    let form = move |organization: RwSignal<Organization>| {
        let Organization {
            id,
            slug,
            name,
            locale,
            requires_second_factor,
            allows_client_magic_links,
            sends_reminders,
            ..
        } = organization.get();
        view! {
            <Section title=t.settings()>
                <Form to=SaveSettings::PATH edits=true>
                    <Field name="name" label=t.organization_name() value=name hint=t.organization_name_hint() />
                    <Select name="locale" label=t.mail_language() value=locale.as_str() options=languages() />
                    <Checkbox
                        name="second_factor"
                        label=t.require_second_factor()
                        hint=t.require_second_factor_hint()
                        checked=requires_second_factor
                    />
                    <Checkbox
                        name="magic_links"
                        label=t.allow_magic_links()
                        hint=t.allow_magic_links_hint()
                        checked=allows_client_magic_links
                    />
                    <Checkbox
                        name="reminders"
                        label=t.send_reminders()
                        hint=t.send_reminders_hint()
                        checked=sends_reminders
                    />
                    <PasswordIfAsked />
                    <Buttons submit=t.save() />
                </Form>
            </Section>
            <Section title=t.for_support()>
                <dl class="properties">
                    {property(t.slug(), Some(view! { <code>{slug}</code> }))}
                    {property(t.organization_id(), Some(view! { <code>{id.to_string()}</code> }))}
                </dl>
            </Section>
        }
    };
    load(|| GetOrganization {}, form)
}
