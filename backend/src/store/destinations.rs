//! A tenant's printers and webhooks.

use serde::Serialize;
use serde::de::DeserializeOwned;
use sfcdecomp_proto::delivery::{Channel, PrinterConfig, WebhookConfig};
use sqlx::Row;
use sqlx::any::AnyRow;

use super::{Sql, Store};
use crate::codec::damaged;
use crate::error::Error;

pub trait Destination: Serialize + DeserializeOwned + Send + Sync {
    const CHANNEL: Channel;
}

impl Destination for PrinterConfig {
    const CHANNEL: Channel = Channel::Printer;
}

impl Destination for WebhookConfig {
    const CHANNEL: Channel = Channel::Webhook;
}

impl Store {
    pub async fn put_destination<D: Destination>(
        &self,
        tenant: &str,
        name: &str,
        config: &D,
    ) -> Result<(), Error> {
        let text = "INSERT INTO destinations (tenant, channel, name, config, created_at) VALUES ($1, $2, $3, $4, NOW)
                    ON CONFLICT (tenant, channel, name) DO UPDATE SET config = excluded.config";
        let config = serde_json::to_string(config).map_err(damaged)?;
        self.write(self.among::<D>(text, tenant).bind(name.to_owned()).bind(config)).await.map(drop)
    }

    pub async fn destination<D: Destination>(&self, tenant: &str, name: &str) -> Result<Option<D>, Error> {
        let text = "SELECT config FROM destinations WHERE tenant = $1 AND channel = $2 AND name = $3";
        self.read(self.among::<D>(text, tenant).bind(name.to_owned())).await?.first().map(config).transpose()
    }

    pub async fn destinations<D: Destination>(&self, tenant: &str) -> Result<Vec<(String, D)>, Error> {
        let text = "SELECT name, config FROM destinations WHERE tenant = $1 AND channel = $2 ORDER BY name";
        let rows = self.read(self.among::<D>(text, tenant)).await?;
        rows.iter().map(|row| Ok((row.try_get("name")?, config(row)?))).collect()
    }

    /// Returns whether there was such a destination.
    pub async fn delete_destination<D: Destination>(&self, tenant: &str, name: &str) -> Result<bool, Error> {
        let text = "DELETE FROM destinations WHERE tenant = $1 AND channel = $2 AND name = $3";
        Ok(self.write(self.among::<D>(text, tenant).bind(name.to_owned())).await? > 0)
    }

    fn among<D: Destination>(&self, text: &str, tenant: &str) -> Sql {
        self.sql(text).bind(tenant.to_owned()).bind(word(D::CHANNEL))
    }
}

fn config<D: Destination>(row: &AnyRow) -> Result<D, Error> {
    // The parser's own message could quote a secret.
    let config = serde_json::from_str(&row.try_get::<String, _>("config")?);
    Ok(config.map_err(|_| damaged("a printer's or webhook's configuration"))?)
}

/// A variant as the API spells it, which is also how it is stored.
pub(super) fn word(variant: impl Serialize) -> String {
    serde_json::json!(variant).as_str().expect("the variant has no fields").to_owned()
}

pub(super) fn variant<T: DeserializeOwned>(row: &AnyRow, column: &str) -> Result<T, Error> {
    Ok(serde_json::from_value(row.try_get::<String, _>(column)?.into()).map_err(damaged)?)
}
