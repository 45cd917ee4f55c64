use std::io;

use crate::codec::CodecError;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("database: {0}")]
    Database(sqlx::Error),
    #[error("the database cannot be brought up to date: {0}")]
    Migration(sqlx::migrate::MigrateError),
    #[error("broker: {0}")]
    Broker(String),
    /// Never repeats the URL, which holds a password.
    #[error("{0}")]
    Address(String),
    #[error("stored data: {0}")]
    Codec(CodecError),
    #[error("file: {0}")]
    Io(io::Error),
}

impl Error {
    /// Whether the same call may succeed later with no help from us.
    pub fn is_transient(&self) -> bool {
        use sqlx::Error::{Database, Io, PoolTimedOut, Protocol};
        match self {
            Self::Database(Database(error)) => error.code().is_some_and(|code| passes(&code)),
            Self::Database(Io(error)) => error.kind() != io::ErrorKind::InvalidData,
            Self::Database(PoolTimedOut | Protocol(_)) | Self::Broker(_) => true,
            _ => false,
        }
    }
}

fn passes(code: &str) -> bool {
    // Lost connection, read-only standby, deadlock, no resources, shutdown, and a table that the
    // first coordinator has yet to make.
    const POSTGRES: [&str; 6] = ["08", "25", "40", "53", "57", "42P01"];
    const SQLITE_BUSY: u32 = 5;
    match code.len() {
        5 => POSTGRES.iter().any(|class| code.starts_with(class)),
        _ => code.parse::<u32>().is_ok_and(|code| code & 0xff == SQLITE_BUSY),
    }
}

// By hand, because `#[from]` would make each cause a source too, and so print it twice.
impl From<sqlx::Error> for Error {
    fn from(error: sqlx::Error) -> Self {
        Self::Database(error)
    }
}

impl From<lapin::Error> for Error {
    fn from(error: lapin::Error) -> Self {
        Self::Broker(error.to_string())
    }
}

impl From<CodecError> for Error {
    fn from(error: CodecError) -> Self {
        Self::Codec(error)
    }
}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}
