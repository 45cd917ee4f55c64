//! OrcaSlicer's presets: JSON files that hold only their differences from a parent.

use std::path::Path;

use serde_json::{Map, Value};

use super::{Dialect, Values, check_size, first};
use crate::error::{SettingsError, excerpt};
use crate::kind::text_of;
use crate::profile::{Profile, ProfileFile};

pub fn read(object: &Map<String, Value>) -> Result<Values, String> {
    let text = |item: &Value| match item {
        Value::Null => "nil".to_owned(),
        Value::Bool(flag) => u8::from(*flag).to_string(),
        _ => text_of(item),
    };
    let items =
        |value: &Value| value.as_array().map_or(vec![text(value)], |items| items.iter().map(text).collect());
    let mut values: Values = object.iter().map(|(key, value)| (key.clone(), items(value))).collect();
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

type Profiles<'a> = Vec<(&'a ProfileFile, Profile)>;

/// Folds each parent into its children.
pub fn inherit(mut profiles: Profiles) -> Result<Profiles, SettingsError> {
    let presets: Vec<Option<(&ProfileFile, Values)>> = (profiles.iter())
        .map(|(file, profile)| match profile {
            Profile::Foreign(Dialect::Orca, values) => Some((*file, values.clone())),
            _ => None,
        })
        .collect();
    let mut is_parent = vec![false; profiles.len()];
    for (index, (file, profile)) in profiles.iter_mut().enumerate() {
        let Profile::Foreign(Dialect::Orca, values) = profile else { continue };
        let mut lineage = vec![index];
        while let Some(wanted) = values.remove("inherits").into_iter().flatten().find(|name| !name.is_empty())
        {
            let Some((parent, inherited)) = find(&presets, &wanted, lineage[lineage.len() - 1]) else {
                let wanted = excerpt(&wanted);
                return Err(
                    file.refused(format!("it inherits from {wanted:?}; give that profile's file too"))
                );
            };
            if lineage.contains(&parent) {
                return Err(file.refused(format!("{:?} inherits from itself", excerpt(&wanted))));
            }
            lineage.push(parent);
            is_parent[parent] = true;
            for (key, items) in inherited {
                values.entry(key.clone()).or_insert_with(|| items.clone());
            }
            check_size(values).map_err(|cause| file.refused(cause))?;
        }
    }
    Ok(profiles
        .into_iter()
        .zip(is_parent)
        .filter(|(_, is_parent)| !is_parent)
        .map(|(leaf, _)| leaf)
        .collect())
}

/// By the name inside the file, or else the file's own.
fn find<'a>(
    presets: &'a [Option<(&ProfileFile, Values)>],
    name: &str,
    child: usize,
) -> Option<(usize, &'a Values)> {
    presets.iter().enumerate().find_map(|(index, preset)| {
        let (file, values) = preset.as_ref()?;
        let own_name = first(values, "name").or_else(|| Path::new(&file.name).file_stem()?.to_str())?;
        (index != child && own_name == name).then_some((index, values))
    })
}
