//! Custom G-code, and the settings as its macros see them.

use serde_json::Value as Json;
use sfcdecomp_macros::{Value, Variables};

use crate::checks::spacing_of;
use crate::import::{aliases, for_macros};
use crate::table::Settings;

/// Our keys, and the names under which the slicers work out the same.
const COMPUTED: [(&str, &str); 5] = [
    ("first_layer_height", "initial_layer_print_height"),
    ("filament_name", "filament_preset"),
    ("filament_type", "initial_filament_type"),
    ("first_layer_bed_temperature", "bed_temperature_initial_layer"),
    ("first_layer_bed_temperature", "bed_temperature_initial_layer_single"),
];
/// Names for the first extruder's value of a key.
const FIRST_OF: [(&str, &str); 10] = [
    ("long_retraction_when_cut", "long_retractions_when_cut"),
    ("long_retraction_when_ec", "long_retractions_when_ec"),
    ("max_additional_fan", "additional_cooling_fan_speed"),
    ("min_vitrification_temperature", "temperature_vitrification"),
    ("overall_chamber_temperature", "chamber_temperature"),
    ("physical_printer_preset", "physical_printer_settings_id"),
    ("print_preset", "print_settings_id"),
    ("printer_preset", "printer_settings_id"),
    ("retraction_distance_when_cut", "retraction_distances_when_cut"),
    ("retraction_distance_when_ec", "retraction_distances_when_ec"),
];
/// Whatever the profile says.
const NEVER_ON: [&str; 4] = ["complete_objects", "spiral_mode", "spiral_vase", "wipe_tower"];

/// The names under which macros read an imported key, or what is worked out from it.
fn names_of(key: &str) -> impl Iterator<Item = &str> {
    const WORKED_OUT: [(&str, &str); 5] = [
        ("during_print_exhaust_fan_speed_num", "during_print_exhaust_fan_speed"),
        ("flush_temperatures", "filament_flush_temp"),
        ("flush_temperatures", "nozzle_temperature_range_high"),
        ("flush_volumetric_speeds", "filament_flush_volumetric_speed"),
        ("adaptive_bed_mesh_m", "adaptive_bed_mesh_margin"),
    ];
    FIRST_OF
        .into_iter()
        .chain(WORKED_OUT)
        .filter(move |&(_, from)| from == key)
        .map(|(name, _)| name)
        .chain([key])
}

impl Settings {
    /// The first key about the machine, or its custom G-code, in which `other` differs.
    pub fn machine_difference(&self, other: &Self) -> Option<String> {
        let (ours, theirs) = (serde_json::json!(self), serde_json::json!(other));
        let of_machine = Self::catalogue()
            .into_iter()
            .filter(|info| ["Printer", "Machine limits", "Custom G-code"].contains(&&*info.group));
        let differing = of_machine.map(|info| info.key).find(|key| ours[key] != theirs[key]);
        // Custom G-code can read any imported value, and move or heat by it.
        let starts_word =
            |source: &str, at: usize| !source[..at].ends_with(|c: char| c.is_ascii_alphabetic() || c == '_');
        let is_mentioned = |name: &str| {
            self.all_gcode()
                .any(|(_, source)| source.match_indices(name).any(|(at, _)| starts_word(source, at)))
        };
        let is_read = |key: &&String| names_of(key).any(is_mentioned);
        let names = self.imported.keys().chain(other.imported.keys());
        differing.or_else(|| {
            names.filter(is_read).find(|&name| self.imported.get(name) != other.imported.get(name)).cloned()
        })
    }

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
        let foreign = for_macros().into_iter().chain(self.imported.clone()).map(|(name, texts)| {
            let value = Value::List(texts.iter().map(|text| self.foreign_value(&name, text)).collect());
            (name, value)
        });
        let mut variables: Variables = foreign.collect();
        let own = serde_json::json!(self);
        let names = Self::KEYS.iter().map(|&key| (key, key)).chain(aliases()).chain(COMPUTED);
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
        // Whichever nozzle a project gave its filament, the first prints.
        variables.insert("filament_map".to_owned(), Value::List(vec![Value::Integer(1)]));
        variables.entry("curr_bed_type".to_owned()).or_insert(Value::Text("High Temp Plate".to_owned()));
        let derived = self.derived(&variables);
        variables.extend(derived.into_iter().map(|(name, value)| (name.to_owned(), value)));
        variables
    }

    /// What the slicers work out from their settings alone.
    fn derived(&self, variables: &Variables) -> Vec<(&'static str, Value)> {
        let first = |name: &str| variables.get(name).map_or(Value::Nil, |value| value.first().clone());
        let number = |name: &str| first(name).as_number().unwrap_or(0.0);
        let unless_zero = |name: &str, other: Value| if number(name) == 0.0 { other } else { first(name) };
        let height = self.layer_height;
        let spacing = self.outer_wall_width.map_or(self.line_spacing, |width| spacing_of(width, height));
        let wall_flow = (self.outer_wall_speed * spacing * height).min(self.max_flow);
        let exhaust = number("during_print_exhaust_fan_speed") / 100.0 * 255.0;
        let nozzle = number("physical_extruder_map");
        let filaments =
            Value::List([0.0, 1.0].map(|each| Value::Integer(if each == nozzle { 0 } else { -1 })).into());
        let mut derived = vec![
            ("outer_wall_volumetric_speed", Value::Number(wall_flow)),
            ("during_print_exhaust_fan_speed_num", Value::Integer(exhaust as i64)),
            (
                "flush_temperatures",
                unless_zero("filament_flush_temp", first("nozzle_temperature_range_high")),
            ),
            (
                "flush_volumetric_speeds",
                unless_zero("filament_flush_volumetric_speed", Value::Number(self.max_flow)),
            ),
            ("has_tpu_in_first_layer", Value::Boolean(self.filament_type == "TPU")),
            ("is_all_bbl_filament", Value::Boolean(first("filament_vendor").to_string() == "Bambu Lab")),
            ("print_sequence", Value::Text("by layer".to_owned())),
        ];
        let by_nozzle =
            ["first_filaments", "first_non_support_filaments", "first_tools", "first_non_support_tools"];
        derived.extend(by_nozzle.map(|name| (name, filaments.clone())));
        derived.extend(FIRST_OF.map(|(name, key)| (name, first(key))));
        derived
    }

    /// A percentage is a number: of what it refers to, if that is a length or a speed.
    fn foreign_value(&self, name: &str, text: &str) -> Value {
        let Some(percent) = text.strip_suffix('%').and_then(|digits| digits.parse::<f64>().ok()) else {
            return plain_value(name, text);
        };
        let whole = match name {
            "initial_layer_travel_speed" => self.travel_speed,
            "first_layer_extrusion_width" => self.first_layer_height,
            _ if name.ends_with("line_width") => self.nozzle_diameter,
            _ if name.ends_with("extrusion_width") => self.layer_height,
            _ if name.ends_with("acceleration") => self.acceleration,
            _ => 100.0,
        };
        plain_value(name, &(percent * whole / 100.0).to_string())
    }
}

/// The files do not give types, and it matters to division whether a number is whole.
fn plain_value(name: &str, text: &str) -> Value {
    let is_count =
        ["temp", "fan_speed", "layers", "_extruder", "_map"].iter().any(|part| name.contains(part));
    match text.parse::<f64>() {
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
