//! Shows what Leptos's own parts do, where Tablo uses something else. If one of these fails after an upgrade of Leptos,
//! that stand-in can go. `each` and `keyed` differ only in a browser, so `end2end/tests/stand-ins.spec.js` has them.

use axum::body::Body;
use axum::http::Request;
use axum::http::header::{ACCEPT, CONTENT_TYPE, LOCATION, REFERER};
use axum::response::IntoResponse;
use leptos_router::components::Router;
use leptos_router::hooks::use_query_map;
use leptos_router::location::RequestUrl;

use crate::prelude::*;

/// An owner for signals, and the executor that Leptos runs its futures on.
fn start() -> Owner {
    leptos_axum::generate_route_list(|| ());
    let owner = Owner::new();
    owner.set();
    owner
}

/// How many times `build` has run. Like a view, it runs again when a signal that it read has changed.
fn builds_of(build: impl Fn() + Send + Sync + 'static) -> Memo<u32> {
    let count = Memo::new(move |before: Option<&u32>| {
        build();
        before.map_or(1, |count| count + 1)
    });
    assert_eq!(count.get_untracked(), 1);
    count
}

#[tokio::test]
async fn the_routers_query_map_decodes_twice_and_place_does_not() {
    let _owner = start();
    provide_context(RequestUrl::new("/login?callbackUrl=%2Fsearch%3Fq%3DR%2526D"));
    let read = StoredValue::new((None, None));
    let page = move || read.set_value((use_query_map().read().get("callbackUrl"), place().parameter("callbackUrl")));
    view! { <Router>{page}</Router> }.to_html();
    assert_eq!(read.get_value(), (Some("/search?q=R&D".into()), Some("/search?q=R%26D".into())));
}

#[tokio::test]
async fn a_resource_rebuilds_its_view_even_for_the_same_answer() {
    let _owner = start();
    let resource = Resource::new(|| (), async |()| "the same".to_owned());
    resource.await;
    let builds = builds_of(move || resource.track());
    resource.refetch();
    leptos::task::tick().await;
    resource.await;
    assert_eq!(builds.get_untracked(), 2);
}

#[tokio::test]
async fn show_rebuilds_its_children_for_a_value_that_they_start_from_and_when_does_not() {
    let _owner = start();
    let title = RwSignal::new("Logo");
    let field = move || view! { <input value=title.get() /> };
    let with_show = builds_of(move || _ = view! { <Show when=|| true>{field()}</Show> }.to_html());
    let with_when = builds_of(move || _ = when(|| true, field).to_html());
    title.set("A colleague's title");
    assert_eq!((with_show.get_untracked(), with_when.get_untracked()), (2, 1));
}

#[server(endpoint = "test/refuse")]
async fn refuse(text: String) -> Result<(), ServerFnError> {
    Err(ServerFnError::new(format!("{} letters are too many", text.len())))
}

#[tokio::test]
async fn an_action_form_without_javascript_loses_its_text_and_has_its_error_in_the_url() {
    let _owner = start();
    let request = Request::post(Refuse::PATH)
        .header(ACCEPT, "text/html")
        .header(CONTENT_TYPE, "application/x-www-form-urlencoded")
        .header(REFERER, "http://localhost/page")
        .body(Body::from("text=typed"));
    let response = leptos_axum::handle_server_fns(request.unwrap()).await.into_response();
    let next_page = response.headers()[LOCATION].to_str().unwrap();
    assert!(next_page.contains("__err=") && !next_page.contains("typed"), "{next_page}");
}
