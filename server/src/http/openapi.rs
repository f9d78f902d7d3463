//! `openapi.json`, read off the handlers' own types. A route whose inputs or answer cannot be described does not
//! compile, so the document cannot drift from the code.

use axum::extract::ws::WebSocketUpgrade;
use axum::extract::ws::rejection::WebSocketUpgradeRejection;
use axum::http::request::Parts;
use axum::http::{HeaderMap, Method, Uri};
use axum::response::NoContent;
use schemars::generate::SchemaSettings;
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde_json::{Value, json};

use super::answers::{Accepted, Created, Deleted, Download, Upgraded, Uploaded};
use super::idempotency;
use super::refusals::ErrorBody;
use super::{Json, Multipart, Path, Query};
use crate::{Actor, Admin, Result, Staff, Visit};

pub struct Route {
    pub method: Method,
    pub path: &'static str,
    /// The function's full name: the crate, the floor, and then the route's subject.
    pub handler: &'static str,
    pub describe: fn(&mut Operation<'_>),
}

pub struct Operation<'a> {
    json: Value,
    parameters: Vec<Value>,
    schemas: &'a mut SchemaGenerator,
}

/// What the document says beyond the handlers' types.
pub struct Notes {
    /// Lines of a method, a path and a sentence. For an event, `EVENT` and its name come first.
    pub sentences: &'static str,
    /// The name of each webhook event, and the schema of its body.
    pub events: fn(&mut SchemaGenerator) -> Vec<(&'static str, Schema)>,
}

impl Notes {
    fn sentence(&self, method: &str, path: &str) -> Option<&'static str> {
        self.sentences.lines().find_map(|line| line.strip_prefix(&format!("{method} {path} ")))
    }

    fn webhooks(&self, schemas: &mut SchemaGenerator) -> Value {
        let headers = ["webhook-id", "webhook-timestamp", "webhook-signature"]
            .map(|name| json!({ "name": name, "in": "header", "required": true, "schema": { "type": "string" } }));
        let operations = (self.events)(schemas).into_iter().map(|(name, schema)| {
            let operation = json!({
                "summary": self.sentence("EVENT", name),
                "parameters": headers,
                "requestBody": { "content": { "application/json": { "schema": schema } } },
                "responses": { "2XX": { "description": "Received. After any other answer it is sent again" } },
            });
            (name, json!({ "post": operation }))
        });
        operations.collect()
    }
}

pub fn document(routes: &[Route], notes: &Notes) -> Value {
    let mut schemas = SchemaSettings::draft2020_12()
        .with(|settings| settings.definitions_path = "/components/schemas".into())
        .into_generator();
    let this = json!({
        "operationId": "get_openapi_json",
        "summary": notes.sentence("GET", "/openapi.json"),
        "security": [],
        "responses": { "200": { "description": "This document" } }
    });
    let mut paths = json!({ "/openapi.json": { "get": this } });
    for route in routes {
        let (path, method) = (route.path.trim_start_matches("/api/v1"), route.method.as_str().to_lowercase());
        let names = path.split('/').filter_map(|step| step.strip_prefix('{')?.strip_suffix('}'));
        let parameters = names.map(|name| {
            let schema = match name {
                "token" => json!({ "type": "string" }),
                "number" => json!({ "type": "integer" }),
                _ => json!({ "type": "string", "format": "uuid" }),
            };
            json!({ "name": name, "in": "path", "required": true, "schema": schema })
        });
        // A handler is in `FLOOR::SUBJECT::api`, or in `FLOOR::api` where the floor has one subject.
        let subject = route.handler.split("::").take(3).filter(|module| *module != "api").last();
        let json = json!({
            "operationId": format!("{method}{}", path.replace(['{', '}'], "").replace(['/', '-', '.'], "_")),
            "summary": notes.sentence(route.method.as_str(), path),
            "tags": [subject],
            "security": [],
            "responses": { "default": { "$ref": "#/components/responses/Refusal" } },
        });
        let mut operation = Operation { json, parameters: parameters.collect(), schemas: &mut schemas };
        (route.describe)(&mut operation);
        if route.method == Method::POST {
            operation.parameters.push(json!({
                "name": idempotency::HEADER,
                "in": "header",
                "description": "For a day, the same key gets the first answer again and changes nothing.",
                "schema": { "type": "string", "minLength": 1, "maxLength": idempotency::KEY_LIMIT }
            }));
        }
        operation.json["parameters"] = operation.parameters.into();
        paths[path][method] = operation.json;
    }
    let refusal = json!({
        "description": "A refusal",
        "content": { "application/json": { "schema": schemas.subschema_for::<ErrorBody>() } }
    });
    json!({
        "openapi": "3.1.0",
        "info": { "title": "Tablo", "version": "1" },
        "servers": [{ "url": "/api/v1" }],
        "paths": paths,
        "webhooks": notes.webhooks(&mut schemas),
        "components": {
            "schemas": schemas.take_definitions(true),
            "responses": { "Refusal": refusal },
            "securitySchemes": {
                "bearer": {
                    "type": "http",
                    "scheme": "bearer",
                    "description": "An API token, or the value of the sign-in cookie"
                }
            },
        },
    })
}

impl Operation<'_> {
    fn for_signed_in(&mut self, who: &str) {
        self.json["security"] = json!([{ "bearer": [] }]);
        self.json["description"] = who.into();
    }

    pub fn answers<T: JsonSchema>(&mut self, status: u16) {
        let schema = self.schemas.subschema_for::<T>();
        self.json["responses"][status.to_string()] =
            json!({ "description": "Done", "content": { "application/json": { "schema": schema } } });
    }

    pub fn answers_in_headers(&mut self, description: &str) {
        self.json["responses"]["2XX"] = json!({ "description": description });
    }

    pub fn answers_nothing(&mut self, status: u16, description: &str) {
        self.json["responses"][status.to_string()] = json!({ "description": description });
    }
}

pub trait Described<Inputs> {
    fn describe(operation: &mut Operation<'_>);
}

macro_rules! described {
    ($($input:ident)*) => {
        impl<F: FnOnce($($input),*) -> Answering, Answering: Future<Output: Answer>, $($input: Input),*>
            Described<($($input,)*)> for F
        {
            fn describe(operation: &mut Operation<'_>) {
                $($input::describe(operation);)*
                <Answering::Output as Answer>::describe(operation);
            }
        }
    };
}
described!();
described!(A);
described!(A B);
described!(A B C);
described!(A B C D);
described!(A B C D E);
described!(A B C D E G);

pub trait Input {
    fn describe(_: &mut Operation<'_>) {}
}

impl Input for Visit {}
impl Input for Uri {}
impl Input for HeaderMap {}
impl Input for Parts {}
impl Input for axum::extract::Request {}
impl Input for Result<WebSocketUpgrade, WebSocketUpgradeRejection> {}
impl<T> Input for Path<T> {}

impl Input for Actor {
    fn describe(operation: &mut Operation<'_>) {
        operation.for_signed_in("Staff and clients can call this.");
    }
}

impl Input for Result<Actor> {
    fn describe(operation: &mut Operation<'_>) {
        <Actor as Input>::describe(operation);
    }
}

impl Input for Staff {
    fn describe(operation: &mut Operation<'_>) {
        operation.for_signed_in("Only staff can call this.");
    }
}

impl Input for Admin {
    fn describe(operation: &mut Operation<'_>) {
        operation.for_signed_in("Only owners and admins can call this.");
    }
}

impl<T: JsonSchema> Input for Query<T> {
    fn describe(operation: &mut Operation<'_>) {
        let fields = T::json_schema(operation.schemas).to_value();
        for (name, schema) in fields["properties"].as_object().into_iter().flatten() {
            operation.parameters.push(json!({ "name": name, "in": "query", "schema": schema }));
        }
    }
}

impl<T: JsonSchema> Input for Json<T> {
    fn describe(operation: &mut Operation<'_>) {
        let schema = operation.schemas.subschema_for::<T>();
        operation.json["requestBody"] =
            json!({ "required": true, "content": { "application/json": { "schema": schema } } });
    }
}

impl<T: JsonSchema> Input for super::OptionalJson<T> {
    fn describe(operation: &mut Operation<'_>) {
        <Json<T> as Input>::describe(operation);
        operation.json["requestBody"]["required"] = false.into();
    }
}

/// `Fields` are the text fields that may come with the files.
impl<Fields: JsonSchema> Input for Multipart<Fields> {
    fn describe(operation: &mut Operation<'_>) {
        let mut schema = Fields::json_schema(operation.schemas).to_value();
        schema["properties"]["file"] = json!({ "type": "string", "format": "binary" });
        operation.json["requestBody"] =
            json!({ "required": true, "content": { "multipart/form-data": { "schema": schema } } });
    }
}

pub trait Answer {
    fn describe(operation: &mut Operation<'_>);
}

impl<T: Answer> Answer for Result<T> {
    fn describe(operation: &mut Operation<'_>) {
        T::describe(operation);
    }
}

impl<T: Answer> Answer for Uploaded<T> {
    fn describe(operation: &mut Operation<'_>) {
        T::describe(operation);
    }
}

impl<T: JsonSchema> Answer for Json<T> {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers::<T>(200);
    }
}

impl<T: JsonSchema> Answer for Created<T> {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers::<T>(201);
    }
}

impl Answer for NoContent {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers_nothing(204, "Done");
    }
}

impl Answer for Deleted {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers_nothing(204, "Gone");
    }
}

impl Answer for Accepted {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers_nothing(202, "The same whether or not the address is known");
    }
}

impl Answer for Upgraded {
    fn describe(operation: &mut Operation<'_>) {
        operation.answers_nothing(101, "A WebSocket of JSON frames");
    }
}

impl Answer for Download {
    fn describe(operation: &mut Operation<'_>) {
        operation.json["responses"]["200"] = json!({ "description": "The content", "content": { "*/*": {} } });
    }
}
