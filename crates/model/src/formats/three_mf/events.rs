//! What a project does at given heights: pauses, colour changes, tool changes and G-code of its own.

use super::package::{Node, Package, Tag};
use super::unused::Unused;
use crate::MAX_COMPONENTS;
use crate::error::{ModelError, within};
use crate::formats::words::parse_number;
use crate::stops::Stop;

/// Of PrusaSlicer, and of Bambu Studio and OrcaSlicer.
const FILES: [&str; 2] =
    ["Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml", "Metadata/custom_gcode_per_layer.xml"];
const TOOL_CHANGES: &str = "tool changes";
const AS_COLOUR_CHANGES: &str = "the project's tool changes are printed as colour changes";

#[derive(Clone, Copy)]
enum Event {
    ColourChange,
    Pause,
    ToolChange,
    Code,
}

impl Event {
    /// PrusaSlicer 2.2 wrote no type.
    fn of(tag: &Tag) -> Self {
        match tag.text("type").or(tag.text("gcode")).unwrap_or_default().trim() {
            "0" | "M600" => Self::ColourChange,
            "1" | "M601" => Self::Pause,
            "2" | "tool_change" => Self::ToolChange,
            _ => Self::Code,
        }
    }
}

/// The stops of one `plate` of so many, counted from 1, lowest first.
pub fn read(
    package: &mut Package,
    plate: u32,
    plates: usize,
    unused: &mut Unused,
    warnings: &mut Vec<String>,
) -> Result<Vec<(f64, Stop)>, ModelError> {
    let Some(entry) = FILES.into_iter().find_map(|file| package.find(file)) else { return Ok(Vec::new()) };
    let (mut events, mut current, mut mode) = (Vec::new(), plate, String::new());
    package.visit(entry, |node| {
        let Node::Open(tag) = node else { return Ok(()) };
        match tag.name() {
            "plate_info" => current = tag.integer("id")?,
            "custom_gcodes_per_print_z" if tag.text("bed_idx").is_some() => {
                current = tag.integer::<u32>("bed_idx")?.saturating_add(1);
            }
            "mode" if current == plate => mode = tag.text("value").unwrap_or_default().into(),
            "code" if current != plate && current as usize > plates => {
                unused.note("pauses and colour changes on other beds than the first", "")
            }
            name @ ("code" | "layer") if current == plate => {
                let height = |text: &str| parse_number(text).filter(|z| z.abs() < 1e6);
                events.push((
                    tag.parse(if name == "code" { "print_z" } else { "top_z" }, height)?,
                    Event::of(&tag),
                ));
            }
            _ => {}
        }
        within(events.len(), MAX_COMPONENTS, "pauses and colour changes")
    })?;
    events.sort_by(|a, b| a.0.total_cmp(&b.0));

    // As in the slicers, one nozzle can stand in for several only if they took turns at whole layers.
    let is_one_at_a_time = mode != "MultiExtruder";
    let (mut stops, mut has_tool_changes) = (Vec::new(), false);
    for (z, event) in events {
        let at = format!("z = {z:.2} mm");
        match event {
            Event::Pause => stops.push((z, Stop::Pause)),
            Event::Code => unused.note("custom G-code, which is never run", &at),
            Event::ColourChange | Event::ToolChange if is_one_at_a_time => {
                has_tool_changes |= matches!(event, Event::ToolChange);
                stops.push((z, Stop::ColourChange));
            }
            Event::ColourChange => unused.note("colour changes for several extruders", &at),
            Event::ToolChange => unused.note(TOOL_CHANGES, &at),
        }
    }
    warnings.extend(has_tool_changes.then(|| AS_COLOUR_CHANGES.into()));
    Ok(stops)
}

/// Whether [`read`] met any.
pub fn has_tool_changes(unused: &Unused, warnings: &[String]) -> bool {
    unused.has(TOOL_CHANGES) || warnings.iter().any(|warning| warning == AS_COLOUR_CHANGES)
}
