//! What macros know of the print itself, under PrusaSlicer's and OrcaSlicer's names.

use sfcdecomp_geometry::{Bounds, Microns, Point, microns, millimetres};
use sfcdecomp_macros::{Globals, Value, Variables};
use sfcdecomp_settings::{Firmware, Settings};

use crate::layer::{Scene, Totals};
use crate::text::tamed;

const FIRST_EXTRUDER: [&str; 18] = [
    "current_filament_id",
    "current_hotend",
    "current_nozzle_id",
    "initial_filament_id",
    "initial_no_support_filament_id",
    "initial_no_support_hotend",
    "initial_no_support_nozzle_id",
    "initial_nozzle_id",
    "color_change_extruder",
    "initial_tool",
    "initial_extruder",
    "initial_no_support_tool",
    "initial_no_support_extruder",
    "current_extruder",
    "next_extruder",
    "filament_extruder_id",
    "current_object_idx",
    "total_toolchanges",
];
/// Start code for tool changers asks about each tool by its number.
const MAX_TOOLS: usize = 64;
/// A file holds no date, so that the same input gives the same bytes.
const DATE: [(&str, i64); 6] =
    [("year", 1970), ("month", 1), ("day", 1), ("hour", 0), ("minute", 0), ("second", 0)];
const NEVER: [&str; 6] = [
    "bbl_bed_temperature_gcode",
    "enable_high_low_temp_mix",
    "has_single_extruder_multi_material_priming",
    "has_wipe_tower",
    "hold_chamber_temp_for_flat_print",
    "in_head_wrap_detect_zone",
];

fn set(variables: &mut Variables, name: &str, value: Value) {
    variables.insert(name.to_owned(), value);
}

fn numbers<const N: usize>(numbers: [f64; N]) -> Value {
    Value::List(numbers.map(Value::Number).into())
}

fn pair(point: Point) -> Value {
    numbers([point.x, point.y].map(millimetres))
}

fn set_area(variables: &mut Variables, name: &str, Bounds { min, max }: Bounds) {
    let size = Point::new(max.x - min.x, max.y - min.y);
    for (suffix, point) in [("min", min), ("max", max), ("size", size)] {
        set(variables, &format!("{name}_{suffix}"), pair(point));
    }
}

pub fn of_scene(settings: &Settings, scene: &Scene) -> Variables {
    let mut variables = settings.variables();
    let name = tamed(&scene.name, ".-");
    let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
    let used = (0..MAX_TOOLS).map(|tool| Value::Boolean(tool == 0)).collect();
    let fixed = [
        ("input_filename_base", Value::Text(stem.to_owned())),
        ("model_name", Value::Text(stem.to_owned())),
        ("input_filename", Value::Text(name)),
        ("total_layer_count", Value::Integer(scene.layer_count.into())),
        ("num_objects", Value::Integer(scene.objects.len() as i64)),
        ("num_extruders", Value::Integer(1)),
        ("is_extruder_used", Value::List(used)),
        ("num_instances", Value::Integer(scene.objects.len() as i64)),
        ("num_printing_extruders", Value::Integer(1)),
        ("plate_name", Value::Text(String::new())),
        ("plate_number", Value::Integer(settings.plate.unwrap_or(1).into())),
        ("timestamp", Value::Code("19700101-000000".to_owned())),
        ("user", Value::Text(String::new())),
        ("version", Value::Code(env!("CARGO_PKG_VERSION").to_owned())),
    ];
    let counts = FIRST_EXTRUDER.map(|name| (name, 0)).into_iter().chain(DATE);
    let counts = counts.map(|(name, count)| (name, Value::Integer(count)));
    for (name, value) in
        fixed.into_iter().chain(counts).chain(NEVER.map(|name| (name, Value::Boolean(false))))
    {
        set(&mut variables, name, value);
    }
    set_area(&mut variables, "print_bed", settings.bed_extent());
    let hulls = Bounds::around(scene.objects.iter().flat_map(|(_, hull)| hull).copied());
    set_totals(&mut variables, settings, &Totals::default(), 0);
    set_first_layer(&mut variables, settings, hulls.unwrap_or(settings.bed_extent()));
    set_progress(&mut variables, settings, &Totals::default());
    let first_top = microns(settings.first_layer_height);
    set_layer(&mut variables, 0, first_top, first_top);
    variables
}

/// The state that macros may change. They assign it to tell what their G-code has done.
pub fn state(settings: &Settings) -> Globals {
    let mut globals = Globals::seeded(settings.seed.into());
    for name in ["e_position", "e_restart_extra", "e_retracted"] {
        globals.set(name, numbers([0.0; MAX_TOOLS]));
    }
    globals.set("zhop", Value::Number(0.0));
    set_position(&mut globals, Point::default(), 0);
    globals
}

pub fn set_position(globals: &mut Globals, Point { x, y }: Point, height: Microns) {
    globals.set("position", numbers([x, y, height].map(millimetres)));
}

/// How far the start code says that it has left the filament drawn back, in mm.
pub fn left_retracted(globals: &Globals) -> f64 {
    globals.get("e_retracted").and_then(Value::as_number).unwrap_or(0.0)
}

pub fn set_first_layer(variables: &mut Variables, settings: &Settings, bounds: Bounds) {
    set_area(variables, "first_layer_print", bounds);
    set(variables, "first_layer_center_no_wipe_tower", pair(bounds.centre()));
    set(
        variables,
        "first_layer_print_convex_hull",
        Value::List(bounds.contour().into_iter().map(pair).collect()),
    );
    set_bed_mesh(variables, settings, bounds);
}

/// Where and how densely to probe the bed under the first layer.
fn set_bed_mesh(variables: &mut Variables, settings: &Settings, Bounds { min, max }: Bounds) {
    let given = |name: &str, axis: usize| match variables.get(name) {
        Some(Value::List(items)) => items.get(axis).or(items.first()).and_then(Value::as_number),
        _ => None,
    };
    let margin = given("adaptive_bed_mesh_margin", 0).unwrap_or(0.0);
    let (min, max) = ([min.x, min.y].map(millimetres), [max.x, max.y].map(millimetres));
    let from = [0, 1].map(|axis| (min[axis] - margin).max(given("bed_mesh_min", axis).unwrap_or(f64::MIN)));
    let to = [0, 1].map(|axis| (max[axis] + margin).min(given("bed_mesh_max", axis).unwrap_or(f64::MAX)));
    // Klipper's bicubic mesh needs four points each way.
    let least = if settings.firmware == Firmware::Klipper { 4.0 } else { 3.0 };
    let counts = [0, 1].map(|axis| {
        let step = given("bed_mesh_probe_distance", axis).unwrap_or(50.0).max(1.0);
        Value::Integer((((to[axis] - from[axis]) / step).ceil() + 1.0).max(least) as i64)
    });
    set(variables, "adaptive_bed_mesh_min", numbers(from));
    set(variables, "adaptive_bed_mesh_max", numbers(to));
    set(variables, "bed_mesh_probe_count", Value::List(counts.into()));
    set(variables, "bed_mesh_algo", Value::Code("bicubic".to_owned()));
}

/// Of the whole print, for the start and the end.
pub fn set_totals(variables: &mut Variables, settings: &Settings, totals: &Totals, top: Microns) {
    let length = totals.filament_mm;
    for (name, amount) in [
        ("print_time_sec", totals.print_seconds),
        ("used_filament_length", length / 1000.0),
        ("used_filament", length / 1000.0),
        ("total_weight", settings.filament_grams(length)),
        ("total_cost", settings.filament_price(length)),
    ] {
        set(variables, name, Value::Number(amount));
    }
    set(variables, "max_print_z", Value::Integer(millimetres(top).ceil() as i64));
}

/// Heights are above the bed: macros add `z_offset` themselves.
pub fn set_layer(variables: &mut Variables, index: u32, top: Microns, highest: Microns) {
    set(variables, "layer_num", Value::Integer(index.into()));
    set(variables, "layer_z", Value::Number(millimetres(top)));
    set(variables, "max_layer_z", Value::Number(millimetres(highest)));
}

pub fn set_progress(variables: &mut Variables, settings: &Settings, so_far: &Totals) {
    let volume = so_far.filament_mm * settings.filament_area();
    let weight = settings.filament_grams(so_far.filament_mm);
    for (name, amount) in [("extruded_volume", volume), ("extruded_weight", weight)] {
        set(variables, name, Value::Number(amount));
        set(variables, &format!("{name}_total"), Value::Number(amount));
    }
}
