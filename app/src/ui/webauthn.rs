//! The browser's half of a passkey. Bytes travel as base64url, which older Safaris cannot convert by themselves.

use js_sys::{Array, Function, JSON, Object, Promise, Reflect, Uint8Array};
use leptos::prelude::window;
use wasm_bindgen::{JsCast, JsValue};

const ANSWER_FIELDS: [&str; 5] =
    ["clientDataJSON", "attestationObject", "authenticatorData", "signature", "userHandle"];

/// Browsers have them only over https, and on localhost.
pub fn has_passkeys() -> bool {
    get(&window(), "PublicKeyCredential").is_function()
}

/// Whether this device itself can keep one, behind a face, a finger or a PIN.
pub async fn can_keep_passkey() -> bool {
    let class = get(&window(), "PublicKeyCredential");
    let answer = call(&class, "isUserVerifyingPlatformAuthenticatorAvailable", &JsValue::UNDEFINED).await;
    answer.is_ok_and(|answer| answer.is_truthy())
}

/// Makes a passkey if the options name a user, and otherwise signs with one. Both options and answer are JSON.
pub async fn ask_for_passkey(options: &str) -> Result<String, JsValue> {
    let options = JSON::parse(options)?;
    let user = get(&options, "user");
    decode(&options, "challenge")?;
    if user.is_object() {
        let known = get(&options, "excludeCredentials").dyn_into::<Array>().unwrap_or_default();
        known.iter().chain([user.clone()]).try_for_each(|owner| decode(&owner, "id"))?;
    }
    let credentials = get(&get(&window(), "navigator"), "credentials");
    let method = if user.is_object() { "create" } else { "get" };
    let credential = call(&credentials, method, &object([("publicKey", options)])?).await?;

    let (id, response) = (get(&credential, "id"), get(&credential, "response"));
    let fields = ANSWER_FIELDS.map(|name| (name, encode(&get(&response, name)).unwrap_or(JsValue::UNDEFINED)));
    let answer = [("id", id.clone()), ("rawId", id), ("type", "public-key".into()), ("response", object(fields)?)];
    Ok(JSON::stringify(&object(answer)?)?.into())
}

fn get(owner: &JsValue, name: &str) -> JsValue {
    Reflect::get(owner, &name.into()).unwrap_or(JsValue::UNDEFINED)
}

async fn call(owner: &JsValue, method: &str, argument: &JsValue) -> Result<JsValue, JsValue> {
    get(owner, method).dyn_into::<Function>()?.call1(owner, argument)?.dyn_into::<Promise>()?.await
}

fn object(fields: impl IntoIterator<Item = (&'static str, JsValue)>) -> Result<JsValue, JsValue> {
    let object = Object::new();
    for (name, value) in fields {
        Reflect::set(&object, &name.into(), &value)?;
    }
    Ok(object.into())
}

/// In place.
fn decode(owner: &JsValue, name: &str) -> Result<(), JsValue> {
    let text = get(owner, name).as_string().unwrap_or_default().replace('-', "+").replace('_', "/");
    let bytes: Vec<u8> = window().atob(&text)?.chars().map(|byte| byte as u8).collect();
    Reflect::set(owner, &name.into(), &Uint8Array::from(&bytes[..])).map(drop)
}

fn encode(buffer: &JsValue) -> Option<JsValue> {
    let bytes = buffer.is_object().then(|| Uint8Array::new(buffer).to_vec())?;
    let text = window().btoa(&bytes.into_iter().map(char::from).collect::<String>()).ok()?;
    Some(text.replace('+', "-").replace('/', "_").trim_end_matches('=').into())
}
