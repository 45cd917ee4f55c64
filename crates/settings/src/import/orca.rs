//! OrcaSlicer's and Bambu Studio's presets, in JSON.

use serde_json::{Map, Value};

use super::{Values, check_size, first};
use crate::error::excerpt;
use crate::kind::text_of;

pub fn read(object: &Map<String, Value>) -> Result<Values, String> {
    let mut values: Values = object.iter().map(|(key, value)| (key.clone(), items(key, value))).collect();
    check_size(&values)?;
    let id = match first(&values, "type") {
        Some("machine") => "printer_settings_id",
        Some("process") => "print_settings_id",
        Some("filament") => "filament_settings_id",
        Some(other) => {
            return Err(format!("its type is {:?}, not machine, process or filament", excerpt(other)));
        }
        None => return Ok(values),
    };
    if let Some(name) = values.get("name") {
        values.insert(id.to_owned(), name.clone());
    }
    Ok(values)
}

fn items(key: &str, value: &Value) -> Vec<String> {
    let text = |item: &Value| match item {
        Value::Null => "nil".to_owned(),
        Value::Bool(flag) => u8::from(*flag).to_string(),
        _ => text_of(item),
    };
    let texts = value.as_array().map_or(vec![text(value)], |items| items.iter().map(text).collect());
    match texts.as_slice() {
        [list] if is_list(key, list) => list.split(',').map(|item| item.trim().to_owned()).collect(),
        _ => texts,
    }
}

/// Several values in one string. Elsewhere two whole numbers may be one with a decimal comma.
fn is_list(key: &str, text: &str) -> bool {
    let is_number = |item: &str| item.trim().trim_end_matches('%').parse::<f64>().is_ok();
    let takes_pairs = key.starts_with("machine_") || key.starts_with("bed_mesh_");
    let are_alike = text.split_once(',').is_some_and(|(first, rest)| first == rest);
    text.split(',').all(is_number) && (takes_pairs || are_alike || text.contains(['.', '%']))
}
