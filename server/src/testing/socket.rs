use std::time::Duration;

use futures_util::{SinkExt, StreamExt};
use serde_json::{Value, json};
use tokio::net::TcpStream;
use tokio_tungstenite::WebSocketStream;
use tokio_tungstenite::tungstenite::client::IntoClientRequest;
use tokio_tungstenite::tungstenite::{Error, Message};

use super::Browser;

/// A real WebSocket, over loopback.
pub struct Socket {
    stream: WebSocketStream<TcpStream>,
    /// Every frame so far. A close is `{"type": "closed", "code": …}`.
    pub received: Vec<Value>,
}

impl Browser {
    /// The open socket, or the status with which it was refused.
    pub async fn try_socket(&self, tablo: &str, query: &str) -> Result<Socket, u16> {
        self.open_socket(&format!("/api/v1/tablos/{tablo}/chat{query}")).await
    }

    pub async fn open_socket(&self, path: &str) -> Result<Socket, u16> {
        let mut request = format!("ws://localhost{path}").into_client_request().unwrap();
        for (name, value) in self.headers.iter().chain([(&"cookie", &self.cookie_line())]) {
            request.headers_mut().insert(*name, value.parse().unwrap());
        }
        match tokio_tungstenite::client_async(request, TcpStream::connect(self.server).await.unwrap()).await {
            Ok((stream, _)) => Ok(Socket { stream, received: Vec::new() }),
            Err(Error::Http(response)) => Err(response.status().as_u16()),
            Err(error) => panic!("{error}"),
        }
    }

    pub async fn socket(&self, tablo: &str) -> Socket {
        let mut socket = self.try_socket(tablo, "").await.unwrap();
        socket.next("presence").await;
        socket
    }
}

impl Socket {
    pub async fn send(&mut self, frame: Value) {
        self.stream.send(Message::text(frame.to_string())).await.unwrap();
    }

    /// Reads on until a frame of this type arrives.
    pub async fn next(&mut self, kind: &str) -> Value {
        loop {
            let frame = match tokio::time::timeout(Duration::from_secs(20), self.stream.next()).await {
                Ok(Some(Ok(Message::Text(text)))) => serde_json::from_str(&text).unwrap(),
                Ok(Some(Ok(Message::Close(Some(close))))) => json!({ "type": "closed", "code": u16::from(close.code) }),
                Ok(Some(Ok(_))) => continue,
                other => panic!("no {kind} frame came: {other:?}, after {:?}", self.received),
            };
            self.received.push(frame.clone());
            if frame["type"] == kind {
                return frame;
            }
        }
    }
}
