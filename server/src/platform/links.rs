//! Every absolute URL that Tablo hands out. They come from settings and records, never from a request's `Host`.

use tablo_model::account::slug;
use tablo_model::link::LocalPath;

use crate::platform::portal::Portal;
use crate::platform::settings::Settings;

/// A page of the main app.
pub fn app(settings: &Settings, path: &LocalPath) -> String {
    format!("{}{path}", settings.app_url.origin())
}

/// A page of whichever app this person uses.
pub fn for_actor(actor: &crate::Actor, path: &LocalPath) -> String {
    let settings = &actor.backend.settings;
    actor.portal.as_ref().map_or_else(|| app(settings, path), |theirs| portal(settings, theirs, path))
}

/// For a link in a mail. Where clients sign in by code, the page on the way can then offer one without asking who they
/// are. It proves nothing.
pub fn with_reader(portal: &Portal, path: &LocalPath, email: &str) -> LocalPath {
    if !portal.allows_magic_links || path.parameter("token").is_some() {
        return path.clone();
    }
    path.with("email", Some(email))
}

/// The only maker of portal URLs: on the organization's own domain when it has one, else on the shared host.
pub fn portal(settings: &Settings, portal: &Portal, path: &LocalPath) -> String {
    let (url, tenant) = match &portal.domain {
        Some(domain) => (settings.portal_url.at_host(&domain.host), None),
        None => (settings.portal_url.clone(), Some(slug(portal.organization))),
    };
    format!("{}{}", url.origin(), path.with("tenant", tenant.as_deref()))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::platform::portal::OwnDomain;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default()
        })]

        #[test]
        fn parameters_survive_with_no_double_encoding(
            parameters in proptest::collection::btree_map(
                "[a-s][a-z%&= é]{0,6}", "(\\PC|%2F|%25|[&+=#? ]){0,12}", 0..4
            ),
            has_domain: bool,
        ) {
            let settings = Settings::local(([127, 0, 0, 1], 3000).into(), "".into()).unwrap();
            let domain = has_domain.then(|| OwnDomain { id: uuid::Uuid::nil(), host: "own.example".into() });
            let organization = "0123abcd-0000-4000-8000-000000fedcba".parse().unwrap();
            let path = parameters.iter()
                .fold(LocalPath::parse("/tablo/1?tenant=stale"), |path, (name, value)| path.with(name, Some(value)));

            let url: url::Url =
                portal(&settings, &Portal { organization, domain, ..Portal::default() }, &path).parse().unwrap();
            let tenant = (!has_domain).then(|| ("tenant".to_owned(), "0123abfedcba".to_owned()));
            prop_assert_eq!(
                url.query_pairs().into_owned().collect::<Vec<_>>(),
                parameters.into_iter().chain(tenant).collect::<Vec<_>>()
            );
            prop_assert_eq!(url.authority(), if has_domain { "own.example:3000" } else { "clients.localhost:3000" });
        }
    }
}
