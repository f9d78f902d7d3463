use sqlx::{AssertSqlSafe, ConnectOptions, PgConnection};

use super::Install;

/// A copy of every table, so that one test can try many destructive requests from the same start.
pub struct Snapshot {
    superuser: PgConnection,
    restore: String,
}

impl Install {
    pub async fn snapshot(&self) -> Snapshot {
        let mut superuser = self.database.as_owner().username(self.superuser().get_username()).connect().await.unwrap();
        let tables: Vec<(String, String)> = sqlx::query_as(
            "select table_name::text, string_agg(quote_ident(column_name), ', ')
            from information_schema.columns join information_schema.tables using (table_schema, table_name)
            where table_schema = 'public' and table_type = 'BASE TABLE' and is_generated = 'NEVER' group by 1",
        )
        .fetch_all(&mut superuser)
        .await
        .unwrap();
        // As a replica, the session fires no triggers and checks no foreign keys.
        let mut save = "set session_replication_role = replica; set synchronous_commit = off;".to_owned();
        let mut restore = String::new();
        for (table, columns) in tables {
            save += &format!("create temporary table saved_{table} as select {columns} from {table};");
            restore += &format!("delete from {table}; insert into {table} ({columns}) table saved_{table};");
        }
        sqlx::raw_sql(AssertSqlSafe(save)).execute(&mut superuser).await.unwrap();
        Snapshot { superuser, restore }
    }
}

impl Snapshot {
    pub async fn restore(&mut self) {
        sqlx::raw_sql(AssertSqlSafe(self.restore.clone())).execute(&mut self.superuser).await.unwrap();
    }
}
