use axum::Router;
use axum::handler::Handler;
use axum::http::Method;
use axum::routing::{self, MethodRouter};

/// A router that remembers its routes, so that the access-matrix test cannot miss one.
#[derive(Default)]
pub struct Routes {
    router: Router,
    listed: Vec<(Method, String)>,
}

impl Routes {
    pub fn get<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::GET, path, routing::get(handler))
    }

    pub fn post<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::POST, path, routing::post(handler))
    }

    pub fn put<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::PUT, path, routing::put(handler))
    }

    pub fn patch<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::PATCH, path, routing::patch(handler))
    }

    pub fn delete<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::DELETE, path, routing::delete(handler))
    }

    pub fn fallback<T: 'static>(self, handler: impl Handler<T, ()>) -> Self {
        Self { router: self.router.fallback(handler), ..self }
    }

    pub fn listed(&self) -> &[(Method, String)] {
        &self.listed
    }

    fn add(mut self, method: Method, path: &str, handler: MethodRouter) -> Self {
        self.listed.push((method, path.to_owned()));
        Self { router: self.router.route(path, handler), ..self }
    }

    pub(super) fn into_router(self) -> Router {
        // Bodies are limited where they are read, so that the refusal can name the limit.
        self.router.layer(axum::extract::DefaultBodyLimit::disable())
    }
}
