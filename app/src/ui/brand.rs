use tablo_model::color::Color;
use tablo_model::organization::Brand;

use crate::prelude::*;

/// An organization's logo, or its initial in its colour, and its name. With no organization, Tablo's own.
#[component]
pub fn BrandMark(brand: Option<Brand>) -> impl IntoView {
    match brand {
        Some(brand) => {
            let initial = tablo_model::text::initial(&brand.name).to_owned();
            let mark = match brand.logo_path() {
                Some(logo) => view! { <img class="own-logo" src=logo alt="" /> }.into_any(),
                None => view! { <span class="monogram" data-initial=initial aria-hidden="true"></span> }.into_any(),
            };
            (mark, view! { <span class="truncate">{brand.name}</span> }).into_any()
        }
        None => view! {
            <span class="logo" aria-hidden="true"></span>
            <span>"Tablo"</span>
        }
        .into_any(),
    }
}

/// A style that makes `color` the accent, adjusted for each theme until text in it can be read.
pub fn accent_style(color: Color) -> String {
    format!("--accent:var(--light,{}) var(--dark,{})", color.for_light_theme(), color.for_dark_theme())
}
