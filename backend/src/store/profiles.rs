//! Named profiles and profile folders. The files are kept as they came, so that a later release may honour more of them.

use sqlx::Row;

use super::{Sql, Store};
use crate::codec;
use crate::error::Error;

/// Each file's name and bytes.
type Files = Vec<(String, Vec<u8>)>;

impl Store {
    pub async fn put_profile(&self, tenant: &str, name: &str, files: &Files) -> Result<(), Error> {
        let text = "INSERT INTO profiles (tenant, name, files, keeps_solid) VALUES ($1, $2, $3, 0)
                    ON CONFLICT (tenant, name) DO UPDATE SET files = excluded.files, keeps_solid = 0";
        self.write(self.about_profile(text, tenant, name).bind(codec::pack(files))).await.map(drop)
    }

    pub async fn profile(&self, tenant: &str, name: &str) -> Result<Option<Files>, Error> {
        let text = "SELECT files FROM profiles WHERE tenant = $1 AND name = $2";
        let rows = self.read(self.about_profile(text, tenant, name)).await?;
        rows.first().map(|row| Ok(codec::unpack(row.try_get("files")?)?)).transpose()
    }

    /// Whether a release without sparse infill stored it.
    pub async fn profile_keeps_solid(&self, tenant: &str, name: &str) -> Result<bool, Error> {
        let text = "SELECT name FROM profiles WHERE tenant = $1 AND name = $2 AND keeps_solid = 1";
        Ok(!self.read(self.about_profile(text, tenant, name)).await?.is_empty())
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

    pub async fn put_profile_folder(&self, tenant: &str, name: &str, files: Files) -> Result<(), Error> {
        let packing = tokio::task::spawn_blocking(move || codec::pack(&files));
        let packed = packing.await.map_err(std::io::Error::other)?;
        let hash = blake3::hash(&packed).to_string();
        let text = "INSERT INTO profile_folders (tenant, name, hash, files) VALUES ($1, $2, $3, $4)
                    ON CONFLICT (tenant, name) DO UPDATE SET hash = excluded.hash, files = excluded.files";
        self.write(self.about_profile(text, tenant, name).bind(hash).bind(packed)).await.map(drop)
    }

    /// Each one's name and hash, by name.
    pub async fn profile_folders(&self, tenant: &str) -> Result<Vec<(String, String)>, Error> {
        let query = self.sql("SELECT name, hash FROM profile_folders WHERE tenant = $1");
        let rows = self.read(query.bind(tenant.to_owned())).await?;
        let folders = rows.iter().map(|row| Ok((row.try_get("name")?, row.try_get("hash")?)));
        let mut folders = folders.collect::<Result<Vec<_>, Error>>()?;
        // Here, since the order decides which preset counts, and databases differ in theirs.
        folders.sort();
        Ok(folders)
    }

    /// Its hash and its files.
    pub async fn profile_folder(&self, tenant: &str, name: &str) -> Result<Option<(String, Files)>, Error> {
        let text = "SELECT hash, files FROM profile_folders WHERE tenant = $1 AND name = $2";
        let rows = self.read(self.about_profile(text, tenant, name)).await?;
        rows.first().map(|row| Ok((row.try_get("hash")?, codec::unpack(row.try_get("files")?)?))).transpose()
    }

    /// Returns whether there was such a folder.
    pub async fn delete_profile_folder(&self, tenant: &str, name: &str) -> Result<bool, Error> {
        let text = "DELETE FROM profile_folders WHERE tenant = $1 AND name = $2";
        Ok(self.write(self.about_profile(text, tenant, name)).await? > 0)
    }

    fn about_profile(&self, text: &str, tenant: &str, name: &str) -> Sql {
        self.sql(text).bind(tenant.to_owned()).bind(name.to_owned())
    }
}
