//! API keys. A key is 256 random bits, so a fast hash hides it as well as a slow one would.

use std::io;
use std::str::FromStr;

use sqlx::Row;
use sqlx::any::AnyRow;

use super::{Store, rfc3339};
use crate::codec::damaged;
use crate::error::Error;

/// Owns the jobs of a service without keys, and is the tenant of a key that names none.
pub const DEFAULT_TENANT: &str = "default";
const ID_DIGITS: usize = 12;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Submit,
    Admin,
}

impl Role {
    pub fn name(self) -> &'static str {
        match self {
            Self::Submit => "submit",
            Self::Admin => "admin",
        }
    }
}

impl FromStr for Role {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        [Self::Submit, Self::Admin]
            .into_iter()
            .find(|role| role.name() == name)
            .ok_or("a role is submit or admin")
    }
}

/// Whom a key stands for.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Caller {
    pub tenant: String,
    pub role: Role,
}

pub struct ApiKey {
    pub id: String,
    pub caller: Caller,
    pub label: String,
    pub created_at: String,
    pub revoked: bool,
}

impl Store {
    /// Returns the key's id and the key itself, which is stored nowhere.
    pub async fn create_key(&self, caller: &Caller, label: &str) -> Result<(String, String), Error> {
        let mut random = [0; 32];
        getrandom::fill(&mut random).map_err(|cause| io::Error::other(cause.to_string()))?;
        let secret = format!("sfc_{}", blake3::Hash::from_bytes(random));
        let id = hash(&secret)[..ID_DIGITS].to_owned();
        let query = self
            .sql("INSERT INTO api_keys (id, hash, tenant, role, label, created_at) VALUES ($1, $2, $3, $4, $5, NOW)")
            .bind(id.clone())
            .bind(hash(&secret))
            .bind(caller.tenant.clone())
            .bind(caller.role.name())
            .bind(label.to_owned());
        self.write(query).await?;
        Ok((id, secret))
    }

    /// Returns whether there is such a key.
    pub async fn revoke_key(&self, id: &str) -> Result<bool, Error> {
        let query = self.sql("UPDATE api_keys SET revoked_at = coalesce(revoked_at, NOW) WHERE id = $1");
        Ok(self.write(query.bind(id.to_owned())).await? > 0)
    }

    pub async fn keys(&self) -> Result<Vec<ApiKey>, Error> {
        let query =
            "SELECT id, tenant, role, label, created_at, revoked_at FROM api_keys ORDER BY created_at, id";
        let key = |row: &AnyRow| {
            Ok(ApiKey {
                id: row.try_get("id")?,
                caller: caller(row)?,
                label: row.try_get("label")?,
                created_at: rfc3339(row.try_get("created_at")?),
                revoked: row.try_get::<Option<i64>, _>("revoked_at")?.is_some(),
            })
        };
        self.read(self.sql(query)).await?.iter().map(key).collect()
    }

    /// Revoked keys count: taking the last key away must not open the service.
    pub async fn has_keys(&self) -> Result<bool, Error> {
        Ok(!self.read(self.sql("SELECT id FROM api_keys LIMIT 1")).await?.is_empty())
    }

    pub async fn caller_of(&self, secret: &str) -> Result<Option<Caller>, Error> {
        let query = self.sql("SELECT tenant, role FROM api_keys WHERE hash = $1 AND revoked_at IS NULL");
        self.read(query.bind(hash(secret))).await?.first().map(caller).transpose()
    }
}

fn hash(secret: &str) -> String {
    blake3::hash(secret.as_bytes()).to_string()
}

fn caller(row: &AnyRow) -> Result<Caller, Error> {
    let role = row.try_get::<String, _>("role")?.parse().map_err(damaged)?;
    Ok(Caller { tenant: row.try_get("tenant")?, role })
}
