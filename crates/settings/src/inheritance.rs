//! OrcaSlicer's presets hold only their differences from a parent.

use std::path::Path;

use crate::error::{SettingsError, excerpt};
use crate::import::{Dialect, Values, check_size, first};
use crate::profile::{Profile, ProfileFile};

type Profiles<'a> = Vec<(&'a ProfileFile, Profile)>;

/// Folds each parent into its children, and leaves it out.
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
