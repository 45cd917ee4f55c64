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

/// What is kept beside a destination's configuration.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Terms {
    /// The stored profile whose limits a job must pass before it goes to this printer.
    pub profile: Option<String>,
    /// Whether a webhook's `whsec_` secret is decoded, as the first release did not.
    pub decodes_secret: bool,
}

impl Store {
    pub async fn put_destination<D: Destination>(
        &self,
        tenant: &str,
        name: &str,
        config: &D,
    ) -> Result<(), Error> {
        self.put_destination_with_terms(tenant, name, config, &Terms::default()).await
    }

    pub async fn put_destination_with_terms<D: Destination>(
        &self,
        tenant: &str,
        name: &str,
        config: &D,
        terms: &Terms,
    ) -> Result<(), Error> {
        let text = "INSERT INTO destinations (tenant, channel, name, config, profile, decodes_secret, created_at)
                    VALUES ($1, $2, $3, $4, $5, $6, NOW)
                    ON CONFLICT (tenant, channel, name) DO UPDATE
                    SET config = excluded.config, profile = excluded.profile, decodes_secret = excluded.decodes_secret";
        let query = self
            .among::<D>(text, tenant)
            .bind(name.to_owned())
            .bind(serde_json::to_string(config).map_err(damaged)?)
            .bind(terms.profile.clone())
            .bind(i64::from(terms.decodes_secret));
        self.write(query).await.map(drop)
    }

    pub async fn destination<D: Destination>(&self, tenant: &str, name: &str) -> Result<Option<D>, Error> {
        Ok(self.destination_with_terms(tenant, name).await?.map(|(config, _)| config))
    }

    pub async fn destination_with_terms<D: Destination>(
        &self,
        tenant: &str,
        name: &str,
    ) -> Result<Option<(D, Terms)>, Error> {
        let text = "SELECT config, profile, decodes_secret FROM destinations
                    WHERE tenant = $1 AND channel = $2 AND name = $3";
        let rows = self.read(self.among::<D>(text, tenant).bind(name.to_owned())).await?;
        rows.first().map(|row| Ok((config(row)?, terms(row)?))).transpose()
    }

    pub async fn destinations<D: Destination>(&self, tenant: &str) -> Result<Vec<(String, D)>, Error> {
        let all = self.destinations_with_terms(tenant).await?;
        Ok(all.into_iter().map(|(name, config, _)| (name, config)).collect())
    }

    pub async fn destinations_with_terms<D: Destination>(
        &self,
        tenant: &str,
    ) -> Result<Vec<(String, D, Terms)>, Error> {
        let text = "SELECT name, config, profile, decodes_secret FROM destinations
                    WHERE tenant = $1 AND channel = $2 ORDER BY name";
        let rows = self.read(self.among::<D>(text, tenant)).await?;
        rows.iter().map(|row| Ok((row.try_get("name")?, config(row)?, terms(row)?))).collect()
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

fn terms(row: &AnyRow) -> Result<Terms, Error> {
    Ok(Terms {
        profile: row.try_get("profile")?,
        decodes_secret: row.try_get::<i64, _>("decodes_secret")? != 0,
    })
}

/// A variant as the API spells it, which is also how it is stored.
pub(super) fn word(variant: impl Serialize) -> String {
    serde_json::json!(variant).as_str().expect("the variant has no fields").to_owned()
}

pub(super) fn variant<T: DeserializeOwned>(row: &AnyRow, column: &str) -> Result<T, Error> {
    Ok(serde_json::from_value(row.try_get::<String, _>(column)?.into()).map_err(damaged)?)
}
