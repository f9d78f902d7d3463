//! Stands between the pool and Postgres, and counts the statements that go by.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, AsyncWriteExt};
use tokio::net::{UnixListener, UnixStream};

use crate::platform::database::PgConnectOptions;

const SOCKET: &str = ".s.PGSQL.5432";

pub fn count(options: PgConnectOptions, folder: &Path, total: Arc<AtomicUsize>) -> PgConnectOptions {
    let (listener, postgres) =
        (UnixListener::bind(folder.join(SOCKET)).unwrap(), options.get_socket().unwrap().join(SOCKET));
    tokio::spawn(async move {
        while let Ok((pool, _)) = listener.accept().await {
            let (questions, mut to_pool) = pool.into_split();
            let (mut answers, to_postgres) = UnixStream::connect(&postgres).await.unwrap().into_split();
            tokio::spawn(async move { tokio::io::copy(&mut answers, &mut to_pool).await });
            tokio::spawn(relay(questions, to_postgres, total.clone()));
        }
    });
    options.socket(folder).ssl_mode(sqlx::postgres::PgSslMode::Disable)
}

/// A message is a letter, its length with these four bytes included, and a body. The first has no letter.
async fn relay(
    mut from: impl AsyncRead + Unpin,
    mut to: impl AsyncWrite + Unpin,
    total: Arc<AtomicUsize>,
) -> std::io::Result<()> {
    // Once for each connection, sqlx asks what our composite types consist of.
    let is_about_types = |sql: &str| sql.contains("pg_catalog") || sql.contains("regtype");
    let (mut letter, mut about_types) = (None, HashSet::new());
    loop {
        let length = from.read_u32().await?;
        let mut body = vec![0; length as usize - 4];
        from.read_exact(&mut body).await?;
        let text = String::from_utf8_lossy(&body).into_owned();
        let statements = match (letter, &text.split('\0').collect::<Vec<_>>()[..]) {
            (Some(b'P'), [name, sql, ..]) => {
                about_types.remove(*name);
                about_types.extend(is_about_types(sql).then(|| (*name).to_owned()));
                0
            }
            (Some(b'B'), [_, name, ..]) if !about_types.contains(*name) => 1,
            (Some(b'Q'), [sql, ..]) if !is_about_types(sql) => sql.split(';').count(),
            _ => 0,
        };
        total.fetch_add(statements, Ordering::SeqCst);
        to.write_all(&[letter.as_slice(), &length.to_be_bytes(), &body].concat()).await?;
        letter = Some(from.read_u8().await?);
    }
}
