//! Named profiles. The files are kept as they came, so that a later release may honour more of them.

use sqlx::Row;

use super::{Sql, Store};
use crate::codec;
use crate::error::Error;

/// Each file's name and bytes.
type Files = Vec<(String, Vec<u8>)>;

impl Store {
    pub async fn put_profile(&self, tenant: &str, name: &str, files: &Files) -> Result<(), Error> {
        let text = "INSERT INTO profiles (tenant, name, files) VALUES ($1, $2, $3)
                    ON CONFLICT (tenant, name) DO UPDATE SET files = excluded.files";
        self.write(self.about_profile(text, tenant, name).bind(codec::pack(files))).await.map(drop)
    }

    pub async fn profile(&self, tenant: &str, name: &str) -> Result<Option<Files>, Error> {
        let text = "SELECT files FROM profiles WHERE tenant = $1 AND name = $2";
        let rows = self.read(self.about_profile(text, tenant, name)).await?;
        rows.first().map(|row| Ok(codec::unpack(row.try_get("files")?)?)).transpose()
    }

    /// Returns whether there was such a profile.
    pub async fn delete_profile(&self, tenant: &str, name: &str) -> Result<bool, Error> {
        let text = "DELETE FROM profiles WHERE tenant = $1 AND name = $2";
        Ok(self.write(self.about_profile(text, tenant, name)).await? > 0)
    }

    pub async fn profile_names(&self, tenant: &str) -> Result<Vec<String>, Error> {
        let query = self.sql("SELECT name FROM profiles WHERE tenant = $1 ORDER BY name");
        self.read(query.bind(tenant.to_owned())).await?.iter().map(|row| Ok(row.try_get("name")?)).collect()
    }

    fn about_profile(&self, text: &str, tenant: &str, name: &str) -> Sql {
        self.sql(text).bind(tenant.to_owned()).bind(name.to_owned())
    }
}
