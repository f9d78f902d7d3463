use std::collections::BTreeMap;
use std::net::SocketAddr;
use std::sync::{Arc, Mutex};

use axum::Router;
use axum::body::{Body, Bytes};
use axum::extract::ConnectInfo;
use axum::http::{HeaderMap, Request};
use cookie::Cookie;
use serde_json::Value;
use tower::ServiceExt;
use uuid::Uuid;

use crate::{Backend, Surface};

/// Sends requests to the router, and keeps the cookies that come back. Clones share the cookies.
#[derive(Clone)]
pub struct Browser {
    pub account: Uuid,
    pub(super) server: SocketAddr,
    pub(super) headers: BTreeMap<&'static str, String>,
    router: Router,
    peer: SocketAddr,
    cookies: Arc<Mutex<BTreeMap<String, String>>>,
}

pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub body: Bytes,
}

impl Browser {
    pub(super) fn new(backend: &Backend, router: &Router, server: SocketAddr, surface: Surface) -> Self {
        let url = if surface == Surface::App { &backend.settings.app_url } else { &backend.settings.portal_url };
        let headers = [("host", url.host().to_owned())].into();
        Self { account: Uuid::nil(), server, headers, router: router.clone(), peer: server, cookies: Arc::default() }
    }

    pub fn with_header(&self, name: &'static str, value: &str) -> Self {
        let mut browser = self.clone();
        browser.headers.insert(name, value.to_owned());
        browser
    }

    /// A copy with cookies of its own.
    pub fn fork(&self) -> Self {
        Self { cookies: Arc::new(Mutex::new(self.cookies.lock().unwrap().clone())), ..self.clone() }
    }

    pub fn at_address(&self, address: &str) -> Self {
        Self { peer: SocketAddr::new(address.parse().unwrap(), 1), ..self.clone() }
    }

    pub fn set_cookie(&self, name: &str, value: &str) {
        self.cookies.lock().unwrap().insert(name.to_owned(), value.to_owned());
    }

    pub fn cookie_line(&self) -> String {
        self.cookies
            .lock()
            .unwrap()
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect::<Vec<_>>()
            .join("; ")
    }

    /// The answer as soon as it begins, with its body unread.
    pub async fn start(&self, method: &str, path: &str, body: impl Into<Body>) -> axum::response::Response {
        let mut request = Request::builder().method(method).uri(path).extension(ConnectInfo(self.peer));
        for (name, value) in &self.headers {
            request = request.header(*name, value);
        }
        let request = request.header("cookie", self.cookie_line()).body(body.into()).unwrap();
        self.router.clone().oneshot(request).await.unwrap()
    }

    pub async fn send(&self, method: &str, path: &str, body: impl Into<Body>) -> Reply {
        let (parts, body) = self.start(method, path, body).await.into_parts();
        for line in parts.headers.get_all("set-cookie") {
            let cookie = Cookie::parse(line.to_str().unwrap()).unwrap();
            self.set_cookie(cookie.name(), cookie.value());
        }
        Reply {
            status: parts.status.as_u16(),
            headers: parts.headers,
            body: axum::body::to_bytes(body, usize::MAX).await.unwrap(),
        }
    }

    pub async fn get(&self, path: &str) -> Reply {
        self.send("GET", path, ()).await
    }

    pub async fn post(&self, path: &str, body: Value) -> Reply {
        self.send("POST", path, body.to_string()).await
    }

    pub async fn patch(&self, path: &str, body: Value) -> Reply {
        self.send("PATCH", path, body.to_string()).await
    }

    pub async fn delete(&self, path: &str) -> Reply {
        self.send("DELETE", path, ()).await
    }

    /// Posts, expects a 201, and returns the id of the thing made.
    pub async fn create(&self, path: &str, body: Value) -> String {
        self.post(path, body).await.id()
    }

    /// One field of every item on a list's first page.
    pub async fn list(&self, path: &str, field: &str) -> Vec<Value> {
        self.get(path).await.expect(200)["items"].as_array().unwrap().iter().map(|item| item[field].clone()).collect()
    }

    pub async fn upload(&self, path: &str, name: &str, content: &[u8]) -> Reply {
        self.post_with_files(path, &[], &[(name, content)]).await
    }

    /// A multipart form.
    pub async fn post_with_files(&self, path: &str, fields: &[(&str, &str)], files: &[(&str, &[u8])]) -> Reply {
        let fields = fields.iter().map(|(name, value)| (format!("name=\"{name}\""), value.as_bytes()));
        let files = files.iter().map(|(name, content)| (format!("name=\"file\"; filename=\"{name}\""), *content));
        let parts = fields.chain(files).flat_map(|(head, content)| {
            [format!("--cut\r\nContent-Disposition: form-data; {head}\r\n\r\n").as_bytes(), content, b"\r\n"].concat()
        });
        let body: Vec<u8> = parts.chain(*b"--cut--\r\n").collect();
        self.with_header("content-type", "multipart/form-data; boundary=cut").send("POST", path, body).await
    }
}

impl Reply {
    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }

    /// The text of each entry of a zip, by its name.
    pub fn unzipped(&self) -> BTreeMap<String, String> {
        let mut zip = zip::ZipArchive::new(std::io::Cursor::new(&self.body)).unwrap();
        let count = zip.len();
        let entry = |index| {
            let (mut entry, mut content) = (zip.by_index(index).unwrap(), Vec::new());
            std::io::copy(&mut entry, &mut content).unwrap();
            (String::from_utf8_lossy(entry.name_raw()).into_owned(), String::from_utf8_lossy(&content).into_owned())
        };
        (0..count).map(entry).collect()
    }

    pub fn json(&self) -> Value {
        serde_json::from_slice(&self.body).unwrap_or_default()
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }

    #[track_caller]
    pub fn expect(&self, status: u16) -> Value {
        assert_eq!(self.status, status, "{}", self.text());
        self.json()
    }

    #[track_caller]
    pub fn id(&self) -> String {
        self.expect(201)["id"].as_str().unwrap().to_owned()
    }

    #[track_caller]
    pub fn refused(&self, status: u16, code: &str) {
        assert_eq!(self.expect(status)["error"]["code"], code);
    }

    #[track_caller]
    pub fn invalid(&self, field: &str) {
        assert_eq!(self.expect(422)["error"]["field"], field);
    }
}
