//! Custom G-code, and the settings as its macros see them.

use serde_json::Value as Json;
use sfcdecomp_macros::{Value, Variables};

use crate::table::Settings;

impl Settings {
    /// The keys and sources of all custom G-code, in the order in which it runs.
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

    pub fn variables(&self) -> Variables {
        let own = serde_json::json!(self);
        Self::KEYS.iter().map(|&key| (key.to_owned(), own_value(&own[key]))).collect()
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
