//! Closing a connection with unread data resets it, and the sender then sees a network error in place of the
//! refusal. So the rest of a refused body is read and thrown away, for a while, after the answer has left.

use std::time::Duration;

use axum::body::{Body, BodyDataStream};
use axum::extract::Request;
use axum::http::header::EXPECT;
use futures_util::{StreamExt, stream};

const TIMEOUT: Duration = Duration::from_secs(30);

struct Unread(Option<BodyDataStream>);

impl Drop for Unread {
    fn drop(&mut self) {
        if let (Some(mut rest), Ok(runtime)) = (self.0.take(), tokio::runtime::Handle::try_current()) {
            runtime.spawn(async move {
                let _ = tokio::time::timeout(TIMEOUT, async { while let Some(Ok(_)) = rest.next().await {} }).await;
            });
        }
    }
}

pub async fn linger(request: Request) -> Request {
    // A sender who asked first has sent nothing yet.
    if request.method().is_safe() || request.headers().contains_key(EXPECT) {
        return request;
    }
    request.map(|body| {
        Body::from_stream(
            stream::unfold(Unread(Some(body.into_data_stream())), async |mut unread| {
                let piece = unread.0.as_mut()?.next().await;
                unread.0.take_if(|_| !matches!(piece, Some(Ok(_))));
                Some((piece?, unread))
            })
            .fuse(),
        )
    })
}
