//! Custom G-code, and the settings as its macros see them.

use serde_json::Value as Json;
use sfcdecomp_macros::{Value, Variables};

use crate::import::aliases;
use crate::table::Settings;

/// Stock macros read these, and stock profiles leave them to the program's defaults.
const USUALLY_UNSTATED: [(&str, &str); 13] = [
    ("activate_air_filtration", "0"),
    ("chamber_minimal_temperature", "0"),
    ("chamber_temperature", "0"),
    ("curr_bed_type", "High Temp Plate"),
    ("filament_notes", ""),
    ("idle_temperature", "nil"),
    ("notes", ""),
    ("overall_chamber_temperature", "0"),
    ("print_sequence", "by layer"),
    ("print_settings_id", ""),
    ("printer_notes", ""),
    ("printer_settings_id", ""),
    ("support_air_filtration", "0"),
];
const COMPUTED_BY_ORCA: [(&str, &str); 2] = [
    ("first_layer_bed_temperature", "bed_temperature_initial_layer"),
    ("first_layer_bed_temperature", "bed_temperature_initial_layer_single"),
];
/// Whatever the profile says.
const NEVER_ON: [&str; 4] = ["complete_objects", "spiral_mode", "spiral_vase", "wipe_tower"];

impl Settings {
    /// The keys and sources of the custom G-code that every print runs, in the order in which it runs.
    pub fn custom_gcode(&self) -> [(&'static str, &str); 6] {
        [
            ("start_gcode", &self.start_gcode),
            ("filament_start_gcode", &self.filament_start_gcode),
            ("before_layer_gcode", &self.before_layer_gcode),
            ("layer_gcode", &self.layer_gcode),
            ("filament_end_gcode", &self.filament_end_gcode),
            ("end_gcode", &self.end_gcode),
        ]
    }

    /// The keys and sources of the code for a pause and for a colour change.
    pub fn interruption_gcode(&self) -> [(&'static str, &str); 2] {
        [("pause_gcode", &self.pause_gcode), ("colour_change_gcode", &self.colour_change_gcode)]
    }

    pub(crate) fn all_gcode(&self) -> impl Iterator<Item = (&'static str, &str)> {
        self.custom_gcode().into_iter().chain(self.interruption_gcode())
    }

    /// Imported values, and over them our own: by our names and by the other slicers', so that a macro sees
    /// the temperature that is in force rather than the one in its profile.
    pub fn variables(&self) -> Variables {
        let defaults =
            USUALLY_UNSTATED.iter().map(|&(name, text)| (name.to_owned(), foreign_value(name, text)));
        let imported = self.imported.iter().map(|(name, texts)| {
            (name.clone(), Value::List(texts.iter().map(|text| foreign_value(name, text)).collect()))
        });
        let mut variables: Variables = defaults.chain(imported).collect();
        let own = serde_json::json!(self);
        let names = Self::KEYS.iter().map(|&key| (key, key)).chain(aliases()).chain(COMPUTED_BY_ORCA);
        for (key, name) in names {
            match (variables.get_mut(name), own_value(&own[key])) {
                // `auto` is no value that their macros could compute with.
                (Some(_), Value::Nil) => {}
                (Some(Value::List(extruders)), value)
                    if extruders.len() > 1 && !matches!(value, Value::List(_)) =>
                {
                    extruders[0] = value;
                }
                (_, value) => drop(variables.insert(name.to_owned(), value)),
            }
        }
        variables.extend(NEVER_ON.map(|name| (name.to_owned(), Value::Boolean(false))));
        variables
    }
}

/// The files do not give types, and it matters to division whether a number is whole.
fn foreign_value(name: &str, text: &str) -> Value {
    let is_count = ["temp", "fan_speed", "layers", "_extruder"].iter().any(|part| name.contains(part));
    let digits = if name.ends_with("density") { text.trim_end_matches('%') } else { text };
    match digits.parse::<f64>() {
        _ if text == "nil" => Value::Nil,
        _ if name.ends_with("_id") || name.ends_with("notes") => Value::Text(text.to_owned()),
        Ok(number) if is_count && number.fract() == 0.0 => Value::Integer(number as i64),
        Ok(number) if number.is_finite() => Value::Number(number),
        _ => Value::Text(text.to_owned()),
    }
}

fn own_value(json: &Json) -> Value {
    match json {
        Json::Bool(flag) => Value::Boolean(*flag),
        Json::Number(number) => {
            number.as_i64().map(Value::Integer).or(number.as_f64().map(Value::Number)).unwrap_or(Value::Nil)
        }
        Json::String(text) => Value::Text(text.clone()),
        Json::Array(items) => Value::List(items.iter().map(own_value).collect()),
        Json::Null | Json::Object(_) => Value::Nil,
    }
}
