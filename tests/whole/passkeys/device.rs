//! An authenticator in software, which can also say what a real one would not.

use base64::Engine;
use base64::prelude::BASE64_URL_SAFE_NO_PAD as BASE64;
use ring::rand::SystemRandom;
use ring::signature::{ECDSA_P256_SHA256_ASN1_SIGNING, EcdsaKeyPair, KeyPair};
use serde_json::{Value, json};
use sha2::{Digest, Sha256};
use tablo_model::link::encode;
use tablo_server::testing::{Browser, Reply};

use crate::server_functions::call;

pub struct Device {
    key: EcdsaKeyPair,
    user: Value,
    pub origin: String,
    pub verifies_user: bool,
    pub counter: u32,
}

async fn options(browser: &Browser, function: &str) -> Value {
    serde_json::from_str(call(browser, function, "").await.expect(200)["secret"].as_str().unwrap()).unwrap()
}

impl Device {
    pub fn on(origin: &str) -> Self {
        let (algorithm, random) = (&ECDSA_P256_SHA256_ASN1_SIGNING, SystemRandom::new());
        let key = EcdsaKeyPair::generate_pkcs8(algorithm, &random).unwrap();
        let key = EcdsaKeyPair::from_pkcs8(algorithm, key.as_ref(), &random).unwrap();
        Self { key, user: Value::Null, origin: origin.to_owned(), verifies_user: true, counter: 0 }
    }

    pub async fn add(&mut self, browser: &Browser) -> Reply {
        let options = options(browser, "passkeys/begin").await;
        self.user = options["user"]["id"].clone();
        let point = self.key.public_key().as_ref().to_vec();
        let (x, y) = point[1..].split_at(32);
        // CBOR, written out: the key as COSE has it, and an attestation of the format "none".
        let key = [b"\xa5\x01\x02\x03\x26\x20\x01\x21\x58\x20", x, b"\x22\x58\x20", y].concat();
        let data = [&self.data(&options["rp"]["id"], 0x40)[..], &[0; 16], &[0, 32], x, &key].concat();
        let attestation = [&b"\xa3\x63fmt\x64none\x67attStmt\xa0\x68authData\x58"[..], &[data.len() as u8], &data];
        let response = json!({
            "clientDataJSON": BASE64.encode(self.client_data("create", &options)),
            "attestationObject": BASE64.encode(attestation.concat()),
        });
        call(browser, "passkeys/add", &self.answer(response)).await
    }

    /// The body that finishes a sign-in which this browser begins.
    pub async fn sign(&mut self, browser: &Browser) -> String {
        let options = options(browser, "auth/begin-passkey").await;
        let (data, client_data) = (self.data(&options["rpId"], 0), self.client_data("get", &options));
        let signed = [&data[..], &Sha256::digest(&client_data)].concat();
        self.answer(json!({
            "clientDataJSON": BASE64.encode(client_data),
            "authenticatorData": BASE64.encode(data),
            "signature": BASE64.encode(self.key.sign(&SystemRandom::new(), &signed).unwrap()),
            "userHandle": self.user,
        }))
    }

    pub async fn sign_in(&mut self, browser: &Browser, slug: &str) -> Reply {
        call(browser, "auth/passkey", &format!("{}&tenant={slug}", self.sign(browser).await)).await
    }

    fn data(&mut self, host: &Value, flags: u8) -> Vec<u8> {
        self.counter += 1;
        let flags = flags | if self.verifies_user { 0x05 } else { 0x01 };
        [&Sha256::digest(host.as_str().unwrap())[..], &[flags], &self.counter.to_be_bytes()].concat()
    }

    fn client_data(&self, kind: &str, options: &Value) -> String {
        json!({ "type": format!("webauthn.{kind}"), "challenge": options["challenge"], "origin": self.origin })
            .to_string()
    }

    fn answer(&self, response: Value) -> String {
        let id = BASE64.encode(&self.key.public_key().as_ref()[1..33]);
        format!(
            "answer={}",
            encode(&json!({ "id": id, "rawId": id, "type": "public-key", "response": response }).to_string())
        )
    }
}
