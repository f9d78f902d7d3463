//! Translations (i18n): all that the screens say, in the viewer's language. The sentences are in `locales/`.

#[cfg(feature = "ssr")]
mod audit;
mod dates;
mod names;
mod refusals;

pub use generated::Words;
use tablo_model::account::Locale;

#[cfg_attr(not(feature = "ssr"), expect(dead_code, reason = "some sentences are only said by server functions"))]
mod generated {
    /// Takes the place of the usual one in the generated methods.
    macro_rules! format {
        ($sentence:literal $(, $name:ident = $value:expr)*) => {
            std::format!($sentence $(, $name = tablo_model::text::Isolated(&$value))*)
        };
    }

    rosetta_i18n::include_translations!();
}

/// The sentences of the viewer's language, each as a method. Views call it `t`.
#[doc(alias("i18n", "translate", "use_i18n"))]
pub fn words() -> Words {
    Words::of(crate::boot::boot().locale)
}

impl Words {
    pub fn of(locale: Locale) -> Self {
        match locale {
            Locale::English => Self::En,
            Locale::French => Self::Fr,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::{BTreeMap, BTreeSet};

    fn placeholders_by_key(json: &str) -> BTreeMap<String, BTreeSet<String>> {
        let sentences: BTreeMap<String, String> = serde_json::from_str(json).unwrap();
        let placeholders =
            |text: &str| text.split('{').skip(1).map(|rest| rest.split('}').next().unwrap().to_owned()).collect();
        sentences.into_iter().map(|(key, text)| (key, placeholders(&text))).collect()
    }

    #[test]
    fn french_has_every_sentence_with_the_same_placeholders() {
        let english = placeholders_by_key(include_str!("../../locales/en.json"));
        assert_eq!(english, placeholders_by_key(include_str!("../../locales/fr.json")));
    }
}
