//! The route builder.

use axum::Router;
use axum::handler::Handler;
use axum::http::Method;
use axum::routing::{self, MethodRouter};

use super::openapi::{Described, Route};

/// A router that remembers its routes, so that neither the access-matrix test nor `openapi.json` can miss one.
#[doc(alias = "Router")]
#[derive(Default)]
pub struct Routes {
    router: Router,
    listed: Vec<(Method, String)>,
    pub(crate) api: Vec<Route>,
}

macro_rules! api_method {
    ($name:ident, $method:ident) => {
        pub(crate) fn $name<T: 'static, Inputs, H: Handler<T, ()> + Described<Inputs>>(
            mut self,
            path: &'static str,
            handler: H,
        ) -> Self {
            self.api.push(Route {
                method: Method::$method,
                path,
                handler: std::any::type_name::<H>(),
                describe: H::describe,
            });
            self.add(Method::$method, path, routing::$name(handler))
        }
    };
}

impl Routes {
    api_method!(get, GET);
    api_method!(post, POST);
    api_method!(put, PUT);
    api_method!(patch, PATCH);
    api_method!(delete, DELETE);
    api_method!(head, HEAD);
    api_method!(options, OPTIONS);

    /// A GET that is no part of the JSON API.
    pub fn page<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::GET, path, routing::get(handler))
    }

    /// A POST that is no part of the JSON API.
    pub fn form<T: 'static>(self, path: &str, handler: impl Handler<T, ()>) -> Self {
        self.add(Method::POST, path, routing::post(handler))
    }

    pub fn fallback<T: 'static>(self, handler: impl Handler<T, ()>) -> Self {
        Self { router: self.router.fallback(handler), ..self }
    }

    /// The method and path of every route.
    pub fn listed(&self) -> &[(Method, String)] {
        &self.listed
    }

    fn add(mut self, method: Method, path: &str, handler: MethodRouter) -> Self {
        self.listed.push((method, path.to_owned()));
        Self { router: self.router.route(path, handler), ..self }
    }

    pub(crate) fn into_router(self) -> Router {
        // Bodies are limited where they are read, so that the refusal can name the limit.
        self.router.layer(axum::extract::DefaultBodyLimit::disable())
    }
}
