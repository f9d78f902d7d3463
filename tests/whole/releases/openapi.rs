//! A program written against a release's `openapi.json` still works.

use serde_json::{Value, json};
use tablo_server::Surface;

use super::{Release, entries, items};

/// The server now always does what this asked for. `server/tests/api/live.rs` shows that sending it still works.
const ALWAYS_ON: &str = "get /tablos/{tablo}/chat ?.topics is gone";

#[tokio::test]
async fn no_route_parameter_or_field_has_gone_or_become_required() {
    let today = crate::install().await.visitor(Surface::App).get("/api/v1/openapi.json").await.expect(200);
    for release in Release::all() {
        let mut found = breaks(&release.json("openapi.json"), &today);
        found.retain(|fault| fault != ALWAYS_ON);
        assert_eq!(found, [""; 0]);
    }
}

#[test]
fn each_kind_of_break_is_noticed() {
    let old = Release::all()[0].json("openapi.json");
    for (place, changed, expected) in [
        ("/paths/~1search", json!({}), "get /search is gone"),
        ("/paths/~1search/get/parameters", json!([]), "q is gone"),
        ("/paths/~1search/get/parameters/0", json!({ "name": "x", "required": true }), "x is now required"),
        ("/paths/~1search/get/responses", json!({}), "200 is gone"),
        ("/components/schemas/Person/properties", json!({}), ".avatar_id is gone"),
        ("/components/schemas/Person/properties/name", json!({ "type": "integer" }), ".name has another type"),
        ("/components/schemas/Person/required", json!([]), ".name may now be absent"),
        ("/components/schemas/Credentials/required", json!(["tenant"]), ".tenant is now required"),
        ("/components/schemas/Status/enum", json!(["todo"]), "\"done\" is gone"),
        ("/components/schemas/Fault/properties", json!({}), ".code is gone"),
    ] {
        let mut new = old.clone();
        *new.pointer_mut(place).unwrap() = changed;
        assert!(breaks(&old, &new).iter().any(|found| found.contains(expected)), "{expected}");
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    Request,
    Response,
}

struct Comparison<'a> {
    old_document: &'a Value,
    new_document: &'a Value,
    breaks: Vec<String>,
}

fn breaks(old_document: &Value, new_document: &Value) -> Vec<String> {
    let mut comparison = Comparison { old_document, new_document, breaks: Vec::new() };
    for (path, methods) in entries(&old_document["paths"]) {
        for (method, old) in entries(methods) {
            comparison.operation(&format!("{method} {path}"), old, &new_document["paths"][path][method]);
        }
    }
    comparison.breaks
}

impl Comparison<'_> {
    fn require(&mut self, holds: bool, place: &str, otherwise: &str) -> bool {
        self.breaks.extend((!holds).then(|| format!("{place} {otherwise}")));
        holds
    }

    fn operation(&mut self, place: &str, old: &Value, new: &Value) {
        if !self.require(new.is_object(), place, "is gone") {
            return;
        }
        self.schema(&format!("{place} ?"), &parameters(old), &parameters(new), Direction::Request);
        let needs_body = |operation: &Value| operation["requestBody"]["required"] == true;
        self.require(needs_body(old) || !needs_body(new), place, "now requires a body");
        self.content(place, &old["requestBody"], &new["requestBody"], Direction::Request);
        for (status, response) in entries(&old["responses"]) {
            let (place, new) = (format!("{place} {status}"), &new["responses"][status]);
            if self.require(new.is_object(), &place, "is gone") {
                self.content(&place, response, new, Direction::Response);
            }
        }
    }

    fn content(&mut self, place: &str, old: &Value, new: &Value, direction: Direction) {
        let (old, new) = (resolved(self.old_document, old), resolved(self.new_document, new));
        for (media_type, body) in entries(&old["content"]) {
            let new = &new["content"][media_type];
            if self.require(new.is_object(), place, &format!("has lost {media_type}")) {
                self.schema(place, &body["schema"], &new["schema"], direction);
            }
        }
    }

    fn schema(&mut self, place: &str, old: &Value, new: &Value, direction: Direction) {
        let (old, new) = (resolved(self.old_document, old), resolved(self.new_document, new));
        if old.is_null() || !self.require(!new.is_null(), place, "is gone") {
            return;
        }
        // A request may take more than it did, and a response may give less.
        let (narrow, wide) = if direction == Direction::Request { (old, new) } else { (new, old) };
        let keeps_type = types(narrow).iter().all(|kind| types(wide).contains(kind)) && old["format"] == new["format"];
        self.require(keeps_type, place, "has another type");
        self.require(old["default"].is_null() || old["default"] == new["default"], place, "has another default");
        for value in items(&old["enum"]) {
            self.require(items(&new["enum"]).contains(value), place, &format!("{value} is gone"));
        }
        let change = if direction == Direction::Request { "is now required" } else { "may now be absent" };
        for name in items(&wide["required"]) {
            self.require(items(&narrow["required"]).contains(name), &format!("{place}.{}", super::text(name)), change);
        }
        for (name, field) in entries(&old["properties"]) {
            self.schema(&format!("{place}.{name}"), field, &new["properties"][name], direction);
        }
        self.schema(place, &old["items"], &new["items"], direction);
        for list in ["anyOf", "oneOf", "prefixItems"] {
            for (index, choice) in items(&old[list]).iter().enumerate() {
                self.schema(place, choice, &new[list][index], direction);
            }
        }
    }
}

/// As the fields of one object.
fn parameters(operation: &Value) -> Value {
    let all = items(&operation["parameters"]);
    let fields = all.iter().map(|parameter| (super::text(&parameter["name"]), parameter["schema"].clone()));
    let required =
        all.iter().filter(|parameter| parameter["required"] == true).map(|parameter| parameter["name"].clone());
    json!({ "properties": fields.collect::<Value>(), "required": required.collect::<Value>() })
}

fn types(schema: &Value) -> &[Value] {
    schema["type"].as_array().map_or(std::slice::from_ref(&schema["type"]), Vec::as_slice)
}

fn resolved<'a>(document: &'a Value, schema: &'a Value) -> &'a Value {
    schema["$ref"].as_str().and_then(|reference| document.pointer(&reference[1..])).unwrap_or(schema)
}
