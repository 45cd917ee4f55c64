//! The profile folders that a tenant sees: the operator's, and over them those that it has uploaded.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use sfcdecomp_backend::{Error, Store};
use sfcdecomp_presets::{Folder, Library};
use tokio::task::block_in_place;
use tracing::warn;

pub struct Folders {
    operators: Library,
    /// By tenant.
    uploaded: Mutex<HashMap<String, Vec<Uploaded>>>,
    /// Many requests that find a folder changed read it once.
    reading: tokio::sync::Mutex<()>,
}

#[derive(Clone)]
pub struct Uploaded {
    pub name: String,
    hash: String,
    pub folder: Arc<Folder>,
}

impl Folders {
    pub fn new(operators: Library) -> Self {
        Self { operators, uploaded: Mutex::default(), reading: tokio::sync::Mutex::default() }
    }

    pub async fn library(&self, store: &Store, tenant: &str) -> Result<Library, Error> {
        let mut library = self.operators.clone();
        self.uploaded(store, tenant).await?.into_iter().for_each(|uploaded| library.add(uploaded.folder));
        Ok(library)
    }

    /// The store is asked each time, so a change made through another coordinator counts at once.
    pub async fn uploaded(&self, store: &Store, tenant: &str) -> Result<Vec<Uploaded>, Error> {
        let cache = || self.uploaded.lock().unwrap_or_else(PoisonError::into_inner);
        let cached = || cache().get(tenant).cloned().unwrap_or_default();
        let (stored, known) = (store.profile_folders(tenant).await?, cached());
        if known.iter().map(|it| (&it.name, &it.hash)).eq(stored.iter().map(|(name, hash)| (name, hash))) {
            return Ok(known);
        }
        let _alone = self.reading.lock().await;
        let mut current = Vec::new();
        for (name, hash) in stored {
            if let Some(known) = cached().into_iter().find(|it| it.name == name && it.hash == hash) {
                current.push(known);
            } else if let Some((hash, files)) = store.profile_folder(tenant, &name).await? {
                let folder = block_in_place(|| Folder::of_files(&name, files));
                let folder =
                    folder.inspect_err(|error| warn!(%error, tenant, "cannot read a profile folder"));
                current.push(Uploaded { name, hash, folder: Arc::new(folder.unwrap_or_default()) });
            }
        }
        cache().insert(tenant.to_owned(), current.clone());
        Ok(current)
    }
}
