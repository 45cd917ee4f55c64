//! The results of tasks, in the table `cells`. A key names the code's version, so an entry is never out of date.

use std::collections::HashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use sfcdecomp_proto::{CellKey, Outcome};
use sqlx::any::AnyRow;
use sqlx::{AnyConnection, Row};

use super::{Sql, Store, millis, number, placeholders};
use crate::codec;
use crate::error::Error;

const ROWS_AT_ONCE: usize = 256;
/// A hit is written down only when the last one is this old, so that most look-ups only read.
const USE_RESOLUTION: Duration = Duration::from_secs(3600);
/// A guess at an entry's key, row header and index entry.
pub(super) const ROW_BYTES: usize = 100;

/// Each tenant has entries of its own, so that not even a quick answer tells of another's model.
pub(super) fn stored_key(tenant: &str, key: CellKey) -> CellKey {
    let mut stored = [0; 16];
    blake3::Hasher::new().update(&key.0).update(tenant.as_bytes()).finalize_xof().fill(&mut stored);
    CellKey(stored)
}

impl Store {
    /// Leaves out what is missing or damaged.
    pub async fn cached_outcomes(
        &self,
        tenant: &str,
        keys: &[CellKey],
    ) -> Result<HashMap<CellKey, Outcome>, Error> {
        let keys: HashMap<_, _> = keys.iter().map(|&key| (stored_key(tenant, key), key)).collect();
        let mut found = HashMap::new();
        let keep = |stored, entry: &[u8]| {
            let key = keys[&stored];
            found.extend(codec::unseal(&key.0, entry).ok().map(|outcome| (key, outcome)));
        };
        self.read_cache(&keys.keys().copied().collect::<Vec<_>>(), keep).await?;
        Ok(found)
    }

    pub(super) async fn read_cache(
        &self,
        keys: &[CellKey],
        mut found: impl FnMut(CellKey, &[u8]),
    ) -> Result<(), Error> {
        for keys in keys.chunks(ROWS_AT_ONCE) {
            let mut long_unused = Vec::new();
            let query = self.with_keys("SELECT key, answer, NOW - used_at AS idle FROM cells", keys);
            for row in self.read(query).await? {
                let key = CellKey(blob(&row, "key").try_into().map_err(codec::damaged)?);
                found(key, blob(&row, "answer"));
                if row.try_get::<i64, _>("idle")? > millis(USE_RESOLUTION) {
                    long_unused.push(key);
                }
            }
            if !long_unused.is_empty() {
                self.write(self.with_keys("UPDATE cells SET used_at = NOW", &long_unused)).await?;
            }
        }
        Ok(())
    }

    fn with_keys(&self, statement: &str, keys: &[CellKey]) -> Sql {
        let query = self.sql(&format!("{statement} WHERE key IN ({})", placeholders("?", keys.len())));
        keys.iter().fold(query.persistent(false), |query, key| query.bind(key.0.to_vec()))
    }

    /// An entry that is already there is replaced, since it may be why its task was done again.
    pub(super) async fn write_cache(
        &self,
        connection: &mut AnyConnection,
        mut entries: Vec<(CellKey, Vec<u8>)>,
    ) -> Result<(), Error> {
        // Workers that insert in one order cannot deadlock.
        entries.sort_unstable_by_key(|&(key, _)| key);
        entries.dedup_by_key(|&mut (key, _)| key);
        for entries in entries.chunks_mut(ROWS_AT_ONCE) {
            let mut query = self.sql(&format!(
                "INSERT INTO cells (key, answer, used_at) VALUES {}
                 ON CONFLICT (key) DO UPDATE SET answer = excluded.answer, used_at = excluded.used_at",
                placeholders("(?, ?, NOW)", entries.len())
            ));
            for (key, entry) in entries {
                query = query.bind(key.0.to_vec()).bind(std::mem::take(entry));
            }
            query.persistent(false).execute(&mut *connection).await?;
        }
        Ok(())
    }

    /// The bytes that this process's jobs have added to the cache since it last trimmed it.
    pub fn cache_growth(&self) -> u64 {
        self.cache_growth.load(Relaxed)
    }

    /// Drops the entries that were used longest ago, until the rest fit in `max_bytes`.
    pub async fn trim_cache(&self, max_bytes: u64) -> Result<u64, Error> {
        self.cache_growth.store(0, Relaxed);
        let bytes = format!("sum(length(answer) + {ROW_BYTES})");
        let size = self.read(self.sql(&format!("SELECT coalesce({bytes}, 0) AS n FROM cells"))).await?;
        if number::<u64>(&size[0], "n")? <= max_bytes {
            return Ok(0);
        }
        let query = self.sql(&format!(
            "DELETE FROM cells WHERE key IN (
               SELECT key FROM (SELECT key, {bytes} OVER (ORDER BY used_at DESC, key) AS total
                                FROM cells) AS ranked
               WHERE total > $1)"
        ));
        self.write(query.bind(max_bytes as i64)).await
    }
}

/// Empty if the column holds anything else, which then counts as damage.
pub(super) fn blob<'a>(row: &'a AnyRow, column: &str) -> &'a [u8] {
    row.try_get(column).unwrap_or_default()
}
