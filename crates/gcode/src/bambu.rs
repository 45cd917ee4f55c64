//! What Bambu Lab's printers read besides the commands: three blocks, and marks of layers and objects.

use base64::prelude::{BASE64_STANDARD, Engine};
use sfcdecomp_geometry::{Microns, Point, millimetres};
use sfcdecomp_macros::Value;
use sfcdecomp_settings::Settings;

use crate::layer::Totals;
use crate::metadata::{duration, origin};
use crate::text::{Text, tamed};

/// An object is one bit of a mask.
pub const MAX_OBJECTS: usize = 63;
pub const COMMANDS_START: &str = "; EXECUTABLE_BLOCK_START";
pub const COMMANDS_END: &str = "; EXECUTABLE_BLOCK_END";

/// By OrcaSlicer's names. Each is in force in the file, or tells what it was made for.
const CONFIG_KEYS: &str = "
    bottom_shell_layers curr_bed_type enable_support filament_colour filament_cost filament_density
    filament_diameter filament_flow_ratio filament_map filament_settings_id filament_type filament_vendor
    initial_layer_print_height layer_height nozzle_diameter nozzle_temperature nozzle_temperature_initial_layer
    nozzle_temperature_range_high nozzle_temperature_range_low nozzle_type print_sequence print_settings_id
    printable_height printer_model printer_settings_id printer_variant timelapse_type top_shell_layers wall_loops";

/// `labels` is the number of marked objects, whose ids count from 1.
pub fn header(
    settings: &Settings,
    totals: &Totals,
    layers: u32,
    top: Microns,
    labels: usize,
    text: &mut Text,
) {
    let (time, length) = (duration(totals.print_seconds), totals.filament_mm);
    text.line("; HEADER_BLOCK_START");
    origin(text);
    text.line(format_args!("; model printing time: {time}; total estimated time: {time}"));
    text.line(format_args!("; total layer number: {layers}"));
    if labels > 0 {
        let ids: Vec<String> = (1..=labels).map(|id| id.to_string()).collect();
        text.line(format_args!("; model label id: {}", ids.join(",")));
    }
    text.line(format_args!("; total filament length [mm] : {length:.2}"));
    text.line(format_args!("; total filament weight [g] : {:.2}", settings.filament_grams(length)));
    text.line(format_args!("; filament_density: {}", settings.filament_density));
    text.line(format_args!("; filament_diameter: {}", settings.filament_diameter));
    text.line(format_args!("; max_z_height: {:.2}", millimetres(top)));
    text.line("; HEADER_BLOCK_END");
    config(settings, text);
}

fn config(settings: &Settings, text: &mut Text) {
    let variables = settings.variables();
    let spell = |value: &Value| match value {
        Value::Boolean(flag) => u8::from(*flag).to_string(),
        value => tamed(&value.to_string(), " .-+@#"),
    };
    let spelled = |key: &str| variables.get(key).map(|value| spell(value.first())).unwrap_or_default();
    text.line("; CONFIG_BLOCK_START");
    let corner = |Point { x, y }| format!("{}x{}", millimetres(x), millimetres(y));
    let corners: Vec<String> = settings.bed_extent().contour().into_iter().map(corner).collect();
    let worked_out = [
        ("extruder_offset", format!("{}x{}", settings.extruder_offset_x, settings.extruder_offset_y)),
        ("filament_ids", spelled("filament_id")),
        ("printable_area", corners.join(",")),
        ("sparse_infill_density", format!("{}%", settings.fill_density)),
    ];
    let listed = |key: &str| match variables.get(key) {
        Some(Value::List(items)) => items.iter().map(spell).collect::<Vec<_>>().join(","),
        _ => spelled(key),
    };
    let stated = CONFIG_KEYS.split_whitespace().map(|key| match key {
        "nozzle_diameter" => (key, listed(key)),
        _ => (key, spelled(key)),
    });
    // Which side each nozzle is on, for a dashboard to pick a tray that feeds the first.
    let sides = Some(("physical_extruder_map", listed("physical_extruder_map")));
    for (key, value) in stated.chain(worked_out).chain(sides.filter(|(_, sides)| sides.contains(','))) {
        if !value.is_empty() {
            text.line(format_args!("; {key} = {value}"));
        }
    }
    text.line("; CONFIG_BLOCK_END");
}

/// The marks of layer `number`, from 1, that the profile's layer `code` lacks.
pub fn mark_layer(number: u32, code: &[&[u8]], text: &mut Text) {
    let has = |start: &[u8]| {
        code.iter()
            .flat_map(|code| code.split(|&byte| byte == b'\n'))
            .any(|line| line.trim_ascii().starts_with(start))
    };
    if !has(b"M73 L") {
        text.line(format_args!("M73 L{number}"));
    }
    if !has(b"M991 S0 P") {
        text.line(format_args!("M991 S0 P{}", number - 1));
    }
}

pub fn enter_object(index: usize, text: &mut Text) {
    let mask = BASE64_STANDARD.encode((1u64 << index).to_le_bytes());
    text.line(format_args!("; start printing object, unique label id: {}\nM624 {mask}", index + 1));
}

pub fn leave_object(index: usize, text: &mut Text) {
    text.line(format_args!("; stop printing object, unique label id: {}\nM625", index + 1));
}
