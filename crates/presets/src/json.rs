//! The presets of OrcaSlicer and Bambu Studio: one JSON file each.

use std::fmt;
use std::sync::Arc;

use serde::de::{Deserializer, IgnoredAny, MapAccess, Visitor};
use serde_json::Value;
use sfcdecomp_settings::without_json_comments;

use crate::preset::{Format, Head, Kind, Preset, Shelf, names};

/// None for other JSON, such as a vendor's index. `kind` is that of the file's folder.
pub fn read(
    mut body: String,
    stem: &str,
    kind: Option<Kind>,
    shelf: &Arc<Shelf>,
) -> Result<Option<Preset>, String> {
    let head_of = |text: &str| serde_json::Deserializer::from_str(text).deserialize_map(HeadReader);
    let head = head_of(&body).or_else(|_| {
        body = without_json_comments(&body);
        head_of(&body).map_err(|cause| format!("not a JSON object: {cause}"))
    })?;
    let kind = match (head.first("type").map(Kind::named), &head.kinds()[..]) {
        (Some(None), _) | (None, [_, _, ..]) => return Ok(None),
        (Some(Some(kind)), _) | (None, &[kind]) => Some(kind),
        (None, []) => kind,
    };
    Ok(Some(Preset {
        name: head.first("name").unwrap_or(stem).to_owned(),
        kind,
        shelf: shelf.clone(),
        format: Format::Json,
        is_system: head.first("from").map_or(head.items("instantiation").is_some(), |from| from == "system"),
        is_base: head.first("instantiation") == Some("false"),
        head,
        body,
    }))
}

pub fn items(value: &Value) -> Vec<String> {
    let text = |item: &Value| item.as_str().map_or_else(|| item.to_string(), str::to_owned);
    match value {
        Value::Null => Vec::new(),
        Value::Array(items) => items.iter().map(text).collect(),
        item => vec![text(item)],
    }
}

/// Passes over all other values, which are most of a folder's bytes.
struct HeadReader;

impl<'de> Visitor<'de> for HeadReader {
    type Value = Head;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a preset")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Head, A::Error> {
        let mut head = Head::default();
        while let Some(key) = map.next_key::<String>()? {
            match Head::key(&key) {
                Some(key @ ("renamed_from" | "default_filament_profile")) => {
                    head.insert(key, items(&map.next_value()?).iter().flat_map(|text| names(text)));
                }
                Some(key) => head.insert(key, items(&map.next_value()?).into_iter()),
                None => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(head)
    }
}
