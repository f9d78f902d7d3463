//! The options of each accepted connection.

use std::time::Duration;

use tokio::net::TcpStream;

const STALL_LIMIT: Duration = Duration::from_secs(60);

/// Sends without delay, and on Linux drops a reader who takes no byte of their answer for a minute.
pub fn tune_connection(stream: &mut TcpStream) {
    let _ = stream.set_nodelay(true);
    drop_when_stalled(stream, STALL_LIMIT);
}

/// The kernel sees each byte that is taken. A timeout on writes would also drop a reader who is merely slow, because a
/// socket takes no more until much of its buffer has drained.
#[cfg(target_os = "linux")]
fn drop_when_stalled(stream: &TcpStream, limit: Duration) {
    let _ = socket2::SockRef::from(stream).set_tcp_user_timeout(Some(limit));
}

#[cfg(not(target_os = "linux"))]
fn drop_when_stalled(_: &TcpStream, _: Duration) {}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use tokio::io::AsyncWriteExt;
    use tokio::net::TcpListener;

    use super::*;

    #[tokio::test]
    async fn writing_to_a_stalled_reader_fails() {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let _reader = TcpStream::connect(listener.local_addr().unwrap()).await.unwrap();
        let (mut stream, _) = listener.accept().await.unwrap();
        tune_connection(&mut stream);
        assert_eq!(socket2::SockRef::from(&stream).tcp_user_timeout().unwrap(), Some(Duration::from_secs(60)));

        drop_when_stalled(&stream, Duration::from_millis(300));
        let written = tokio::time::timeout(STALL_LIMIT, stream.write_all(&vec![0; 64 << 20])).await.unwrap();
        assert_eq!(written.unwrap_err().kind(), std::io::ErrorKind::TimedOut);
    }
}
