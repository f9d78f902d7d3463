//! Calls a server function as a hydrated form does.

use tablo_model::Refusal;
use tablo_server::testing::{Browser, Reply};

pub async fn call(browser: &Browser, function: &str, body: &str) -> Reply {
    let browser = browser.with_header("content-type", "application/x-www-form-urlencoded");
    browser.send("POST", &format!("/api/ui/{function}"), body.to_owned()).await
}

/// A screen gets the `Refusal` itself, where the JSON API words it.
pub trait ScreenReply {
    fn refuses_field(&self, field: &str);
}

impl ScreenReply for Reply {
    #[track_caller]
    fn refuses_field(&self, field: &str) {
        assert_eq!(serde_json::from_value::<Refusal>(self.expect(422)).unwrap().field(), Some(field));
    }
}
