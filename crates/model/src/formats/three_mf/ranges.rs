//! The settings of height ranges.

use std::collections::BTreeMap;

use super::package::{Node, Package};
use super::unused::{RANGE_SETTINGS, Unused};
use crate::MAX_COMPONENTS;
use crate::design::HeightRange;
use crate::error::{ModelError, within};
use crate::formats::words::parse_number;

/// Of PrusaSlicer, and of Bambu Studio and OrcaSlicer.
const FILES: [&str; 2] =
    ["Metadata/Prusa_Slicer_layer_config_ranges.xml", "Metadata/layer_config_ranges.xml"];

/// By each object's position among the project's, from 1.
pub fn read(
    package: &mut Package,
    unused: &mut Unused,
) -> Result<BTreeMap<usize, Vec<HeightRange>>, ModelError> {
    let mut all = BTreeMap::<usize, Vec<HeightRange>>::new();
    let Some(entry) = FILES.into_iter().find_map(|file| package.find(file)) else { return Ok(all) };
    let (mut object, mut key, mut count) = (0, None, 0);
    package.visit(entry, |node| {
        match node {
            Node::Open(tag) if tag.name() == "object" => object = tag.integer("id")?,
            Node::Open(tag) if tag.name() == "range" => {
                let z = tag.parse("min_z", parse_number)?..tag.parse("max_z", parse_number)?;
                all.entry(object).or_default().push(HeightRange { z, overrides: BTreeMap::new() });
                unused.note(RANGE_SETTINGS, "");
                count += 1;
            }
            Node::Open(tag) => key = tag.text("opt_key").map(String::from),
            Node::Text(value) => {
                let range = all.get_mut(&object).and_then(|ranges| ranges.last_mut());
                if let Some((key, range)) = key.take().zip(range) {
                    unused.note_setting(RANGE_SETTINGS, &key, value, &mut range.overrides);
                }
            }
            Node::Close(_) => key = None,
        }
        within(count, MAX_COMPONENTS, "height ranges")
    })?;
    Ok(all)
}
