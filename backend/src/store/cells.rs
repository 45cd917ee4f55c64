//! The cache of solved cells. A key names the solver's version, so an entry is never out of date.

use std::time::Duration;

use sfcdecomp_proto::{Answer, CellKey, SolvedBy};
use sqlx::{AnyConnection, Row};

use super::{Sql, Store, millis, number, placeholders};
use crate::codec;
use crate::error::Error;

const ROWS_AT_ONCE: usize = 256;
/// A hit is written down only when the last one is this old, so that most look-ups only read.
const USE_RESOLUTION: Duration = Duration::from_secs(3600);
/// An entry's size, with a guess at its key, row header and index entry.
const ENTRY_BYTES: &str = "length(answer) + 100";

impl Store {
    pub async fn cached_answers(&self, keys: &[CellKey]) -> Result<Vec<(CellKey, Answer)>, Error> {
        let mut found = Vec::new();
        for keys in keys.chunks(ROWS_AT_ONCE) {
            let mut long_unused = Vec::new();
            let query = self.with_keys("SELECT key, answer, NOW - used_at AS idle FROM cells", keys);
            for row in self.read(query).await? {
                let key = CellKey(row.try_get::<&[u8], _>("key")?.try_into().map_err(codec::damaged)?);
                // What this release cannot read is simply solved again.
                if let Ok(answer) = postcard::from_bytes(row.try_get("answer")?) {
                    found.push((key, answer));
                }
                if row.try_get::<i64, _>("idle")? > millis(USE_RESOLUTION) {
                    long_unused.push(key);
                }
            }
            if !long_unused.is_empty() {
                self.write(self.with_keys("UPDATE cells SET used_at = NOW", &long_unused)).await?;
            }
        }
        Ok(found)
    }

    fn with_keys(&self, statement: &str, keys: &[CellKey]) -> Sql {
        let query = self.sql(&format!("{statement} WHERE key IN ({})", placeholders("?", keys.len())));
        keys.iter().fold(query.persistent(false), |query, key| query.bind(key.0.to_vec()))
    }

    /// Leaves out crashes: they say nothing about the cell, and the next job may be luckier.
    pub(super) async fn cache_answers(
        &self,
        connection: &mut AnyConnection,
        answers: &[(CellKey, Answer)],
    ) -> Result<(), Error> {
        let mut lasting: Vec<_> =
            answers.iter().filter(|(_, answer)| answer.solver != SolvedBy::Crashed).collect();
        // Workers that insert in one order cannot deadlock.
        lasting.sort_unstable_by_key(|(key, _)| key);
        for answers in lasting.chunks(ROWS_AT_ONCE) {
            let mut query = self.sql(&format!(
                "INSERT INTO cells (key, answer, used_at) VALUES {} ON CONFLICT DO NOTHING",
                placeholders("(?, ?, NOW)", answers.len())
            ));
            for (key, answer) in answers {
                query = query.bind(key.0.to_vec()).bind(codec::to_bytes(answer));
            }
            query.persistent(false).execute(&mut *connection).await?;
        }
        Ok(())
    }

    /// Drops the entries that were used longest ago, until the rest fit in `max_bytes`.
    pub async fn trim_cache(&self, max_bytes: u64) -> Result<u64, Error> {
        let size =
            self.read(self.sql(&format!("SELECT coalesce(sum({ENTRY_BYTES}), 0) AS n FROM cells"))).await?;
        if number::<u64>(&size[0], "n")? <= max_bytes {
            return Ok(0);
        }
        let query = self.sql(&format!(
            "DELETE FROM cells WHERE key IN (
               SELECT key FROM (SELECT key, sum({ENTRY_BYTES}) OVER (ORDER BY used_at DESC, key) AS total
                                FROM cells) AS ranked
               WHERE total > $1)"
        ));
        self.write(query.bind(max_bytes as i64)).await
    }
}
