use std::path::Path;
use std::time::Duration;

use sqlx::any::AnyPoolOptions;
use sqlx::migrate::{MigrateError, Migration, MigrationType, Migrator};
use sqlx::{AnyConnection, AnyPool, AssertSqlSafe, Connection, SqlSafeStr};
use tokio::sync::broadcast;
use tokio::time::timeout;
use url::Url;

use super::{Engine, Store};
use crate::error::Error;
use crate::retry::persist;

/// In order. A released file never changes, and a new one only adds, so that releases can overlap.
const MIGRATIONS: &[(&str, &str)] = &[
    ("jobs", include_str!("../../../migrations/0001_jobs.sql")),
    ("deliveries", include_str!("../../../migrations/0002_deliveries.sql")),
    ("requests", include_str!("../../../migrations/0003_requests.sql")),
    ("printers", include_str!("../../../migrations/0004_printers.sql")),
    ("sharing", include_str!("../../../migrations/0005_sharing.sql")),
    ("tasks", include_str!("../../../migrations/0006_tasks.sql")),
    ("profile folders", include_str!("../../../migrations/0007_profile_folders.sql")),
    ("solid profiles", include_str!("../../../migrations/0008_solid_profiles.sql")),
    ("packed columns", include_str!("../../../migrations/0009_packed_columns.sql")),
];

/// A frozen process must not keep its locks; and tables that swing between empty and full outgrow any
/// plan that is kept.
const POSTGRES_SESSION: &str =
    "SET idle_in_transaction_session_timeout = '10s'; SET plan_cache_mode = force_custom_plan";
const SQLITE_SESSION: &str = "PRAGMA busy_timeout = 30000; PRAGMA auto_vacuum = FULL; \
     PRAGMA journal_mode = WAL; PRAGMA journal_size_limit = 67108864; PRAGMA synchronous = FULL";
const SQLITE_READERS: u32 = 4;
const CONNECTION_WAIT: Duration = Duration::from_secs(5);
const SQLITE_WRITER_WAIT: Duration = Duration::from_secs(60);
const EVENT_BACKLOG: usize = 256;

impl Store {
    /// Waits for a server that is down, and fails at once for one that turns us away.
    pub async fn postgres(url: &str, connections: u32) -> Result<Self, Error> {
        if !Url::parse(url).is_ok_and(|url| matches!(url.scheme(), "postgres" | "postgresql")) {
            let expected = "the database URL must look like postgres://USER:PASSWORD@HOST/NAME";
            return Err(Error::Address(expected.to_owned()));
        }
        // sqlx pings a returned connection with no deadline, so one whose server has vanished would keep its
        // place in the pool. Ours comes first, and finds those that were given up in mid-query.
        let options = pool(connections, POSTGRES_SESSION, CONNECTION_WAIT).after_release(|connection, _| {
            Box::pin(async move {
                timeout(CONNECTION_WAIT, connection.ping()).await.map_err(std::io::Error::from)??;
                Ok(true)
            })
        });
        let pool = options.connect_lazy(url)?;
        // Not through the pool, which reports a refused connection as a timeout.
        persist("reach the database", || async { Ok(AnyConnection::connect(url).await?.close().await?) })
            .await?;
        Ok(Self::new(Engine::Postgres { url: url.into() }, pool.clone(), pool))
    }

    /// Makes the file if it is missing.
    pub fn sqlite(file: &Path) -> Result<Self, Error> {
        let path = Url::from_file_path(std::path::absolute(file)?)
            .map_err(|()| Error::Address(format!("{} cannot hold a database", file.display())))?;
        let url = format!("sqlite://{}?mode=rwc", path.path());
        let readers = pool(SQLITE_READERS, "PRAGMA query_only = ON", CONNECTION_WAIT).connect_lazy(&url)?;
        let writers = pool(1, SQLITE_SESSION, SQLITE_WRITER_WAIT).connect_lazy(&url)?;
        Ok(Self::new(Engine::Sqlite, readers, writers))
    }

    fn new(engine: Engine, readers: AnyPool, writers: AnyPool) -> Self {
        Self {
            engine,
            readers,
            writers,
            cache_growth: Default::default(),
            events: broadcast::channel(EVENT_BACKLOG).0,
        }
    }

    /// Several processes may do this at once.
    pub async fn migrate(&self) -> Result<(), Error> {
        let migrations = MIGRATIONS.iter().zip(1..).map(|(&(name, sql), version)| {
            let sql = match self.engine {
                Engine::Postgres { .. } => sql.to_owned(),
                Engine::Sqlite => for_sqlite(sql),
            };
            let sql = AssertSqlSafe(sql).into_sql_str();
            Migration::new(version, name.into(), MigrationType::Simple, sql, false)
        });
        let mut migrator = Migrator::with_migrations(migrations.collect());
        migrator.set_ignore_missing(true);
        persist("migrate the database", || async {
            let mut connection = self.writers.acquire().await?;
            // A failed migration keeps its advisory lock for as long as the connection lives.
            connection.close_on_drop();
            migrator.run_direct(None, &mut *connection, false).await.map_err(|error| match error {
                MigrateError::Execute(cause) | MigrateError::ExecuteMigration(cause, _) => cause.into(),
                mismatch => Error::Migration(mismatch),
            })
        })
        .await
    }
}

/// SQLite compresses nothing, so it has no choice of storage. Other lines keep their ends, and so their checksum.
fn for_sqlite(migration: &str) -> String {
    let lines = migration.split_inclusive('\n').filter(|line| !line.contains("SET STORAGE"));
    lines.map(|line| line.replace("BYTEA", "BLOB")).collect()
}

fn pool(connections: u32, session: &'static str, wait: Duration) -> AnyPoolOptions {
    sqlx::any::install_default_drivers();
    AnyPoolOptions::new()
        .max_connections(connections)
        .acquire_timeout(wait)
        // A connection in steady use has just shown that it works.
        .test_before_acquire(false)
        .before_acquire(|connection, about| {
            Box::pin(async move {
                if about.idle_for > Duration::from_millis(100) {
                    connection.ping().await?;
                }
                Ok(true)
            })
        })
        .after_connect(move |connection, _| {
            Box::pin(async move { sqlx::Executor::execute(connection, session).await.map(drop) })
        })
}
