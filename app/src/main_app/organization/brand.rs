//! How the portal looks, with a preview in both themes.

use tablo_model::color::Color;
use tablo_model::organization::{Brand, Organization};

use super::settings::GetOrganization;
use crate::prelude::*;

#[server(endpoint = "ui/organization/save-brand")]
async fn save_brand(name: String, color: String) -> Result<Done, Failure> {
    let (t, admin) = (words(), admin()?);
    let accent =
        edited("color", Color::parse(&color)?).map(|accent| Some(accent).filter(|accent| *accent != Color::default()));
    let change =
        tablo_model::organization::OrganizationChange { name: edited("name", name), accent, ..Default::default() };
    tablo_server::organizations::settings::update(&admin, change).await?;
    Ok(Done::reload_at("/organization/portal").saying(t.saved()))
}

#[server(endpoint = "ui/organization/remove-logo")]
async fn remove_logo() -> Result<Done, Failure> {
    tablo_server::portals::logo::set(&admin()?, None).await?;
    Ok(Done::default())
}

#[component]
pub fn Branding() -> impl IntoView {
    let t = words();
    let form = move |organization: RwSignal<Organization>| {
        let Organization { name, accent, .. } = organization.get();
        let (typed_name, picked) = (RwSignal::new(name.clone()), RwSignal::new(accent));
        let brand =
            move || Brand { name: typed_name.get(), accent: picked.get(), logo_id: organization.read().logo_id };
        view! {
            <Section title=t.branding()>
                <div class="previews" role="img" aria-label=t.preview()>
                    {move || {
                        ["light", "dark"]
                            .map(|theme| view! { <Preview brand=brand() theme /> })
                            .into_iter()
                            .collect_view()
                    }}
                </div>
                <Form to=SaveBrand::PATH edits=true>
                    <div class="field-row">
                        <Field
                            name="name"
                            label=t.organization_name()
                            value=name
                            on:input=move |event| typed_name.set(event_target_value(&event))
                        />
                        <Field
                            name="color"
                            kind="color"
                            label=t.accent_color()
                            value=accent.unwrap_or_default().to_string()
                            hint=t.accent_hint()
                            optional=true
                            on:input=move |event| picked.set(Color::parse(&event_target_value(&event)).ok())
                        />
                    </div>
                    <Buttons submit=t.save() />
                </Form>
            </Section>
            <Section title=t.logo()>
                <div class="picture-form">
                    <PictureForm to="/api/v1/organization/logo" label=t.logo() />
                    {when(
                        move || organization.read().logo_id.is_some(),
                        move || view! { <Action to=RemoveLogo::PATH label=t.remove() class="button" /> },
                    )}
                </div>
            </Section>
        }
    };
    load(|| GetOrganization {}, form)
}

#[component]
fn Preview(brand: Brand, theme: &'static str) -> impl IntoView {
    let (t, style) = (words(), brand.accent.map(accent_style));
    view! {
        <div class="brand-preview" data-theme=theme style=style>
            <p class="brand">
                <BrandMark brand=Some(brand) />
            </p>
            <span class="button primary">{t.sign_in()}</span>
            <span class="sample-link">{t.forgot_password()}</span>
        </div>
    }
}
