//! What macros know of the print itself, under PrusaSlicer's and OrcaSlicer's names.

use sfcdecomp_geometry::{Bounds, Microns, Point, microns, millimetres};
use sfcdecomp_macros::{Value, Variables};
use sfcdecomp_settings::Settings;

use crate::layer::{Scene, Totals};
use crate::text::tamed;

const FIRST_EXTRUDER: [&str; 10] = [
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
const MAX_TOOLS: usize = 16;

fn set(variables: &mut Variables, name: &str, value: Value) {
    variables.insert(name.to_owned(), value);
}

fn set_area(variables: &mut Variables, name: &str, Bounds { min, max }: Bounds) {
    let size = Point::new(max.x - min.x, max.y - min.y);
    for (suffix, point) in [("min", min), ("max", max), ("size", size)] {
        let pair = [point.x, point.y].map(|along| Value::Number(millimetres(along)));
        set(variables, &format!("{name}_{suffix}"), Value::List(pair.into()));
    }
}

pub fn of_scene(settings: &Settings, scene: &Scene) -> Variables {
    let mut variables = settings.variables();
    let name = tamed(&scene.name, ".-");
    let stem = name.rsplit_once('.').map_or(name.as_str(), |(stem, _)| stem);
    let used = (0..MAX_TOOLS).map(|tool| Value::Boolean(tool == 0)).collect();
    let fixed = [
        ("input_filename_base", Value::Text(stem.to_owned())),
        ("input_filename", Value::Text(name)),
        ("total_layer_count", Value::Integer(scene.layer_count.into())),
        ("num_objects", Value::Integer(scene.objects.len() as i64)),
        ("num_extruders", Value::Integer(1)),
        ("is_extruder_used", Value::List(used)),
        ("has_wipe_tower", Value::Boolean(false)),
        ("has_single_extruder_multi_material_priming", Value::Boolean(false)),
    ];
    for (name, value) in fixed.into_iter().chain(FIRST_EXTRUDER.map(|name| (name, Value::Integer(0)))) {
        set(&mut variables, name, value);
    }
    set_area(&mut variables, "print_bed", settings.bed_extent());
    let hulls = Bounds::around(scene.objects.iter().flat_map(|(_, hull)| hull).copied());
    set_first_layer(&mut variables, hulls.unwrap_or(settings.bed_extent()));
    set_progress(&mut variables, settings, &Totals::default());
    let first_top = microns(settings.first_layer_height);
    set_layer(&mut variables, 0, first_top, first_top);
    variables
}

pub fn set_first_layer(variables: &mut Variables, bounds: Bounds) {
    set_area(variables, "first_layer_print", bounds);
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
