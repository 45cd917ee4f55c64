//! 3MF: the core, the production extension, and the projects of PrusaSlicer, Bambu Studio, OrcaSlicer and Cura.

mod beds;
mod build;
mod events;
mod package;
mod paint;
mod part;
mod print_settings;
mod project;
mod ranges;
mod transform;
mod unused;

use std::collections::{BTreeSet, HashMap};

use crate::error::{ModelError, within};
use crate::mesh::{Model, Object, ProjectPlates, SETTINGS_UNUSED};
use crate::stops::Stops;
use crate::{MAX_OBJECTS, MAX_TRIANGLES};
use beds::Beds;
use build::{Build, Piece, entry_at};
pub use package::Package;
use package::{Node, RELATIONSHIPS, USUAL_ROOT, malformed};
use part::Reference;
use print_settings::PrintSettings;
pub use print_settings::saved_settings;
use project::{Instance, Plate, Project, Role, pick};
use transform::Transform;
use unused::{MODIFIERS, Unused};

/// Cura writes it into a project, but not into an exported model.
const CURA_PROJECT: &str = "Cura/preferences.cfg";

pub fn read(mut package: Package, plate: Option<u32>) -> Result<Model, ModelError> {
    let root = root_entry(&mut package)?;
    let mut project = Project::read(&mut package)?;
    let settings = PrintSettings::read(&mut package)?;
    let is_curas = package.find(CURA_PROJECT).is_some();
    let (mut plates, beds) = (std::mem::take(&mut project.plates), Beds::read(&mut package, &settings)?);
    let mut build = Build::new(package, &project, root);
    let root_part = build.part(root)?;
    let mut seen: HashMap<u32, u32> = HashMap::new();
    let instance =
        |item: &Reference| (item.object, *seen.entry(item.object).and_modify(|nth| *nth += 1).or_default());
    let instances: Vec<Instance> = root_part.build.iter().map(instance).collect();
    if let Some(beds) = beds.filter(|_| plates.is_empty()) {
        plates.resize_with(beds.count, Plate::default);
        for (item, &instance) in root_part.build.iter().zip(&instances) {
            plates[beds.under(item.transform.apply([0.0; 3]))].instances.push(instance);
        }
    }
    let (number, plate) = pick(&plates, plate)?;
    let (mut unused, mut warnings) = (Unused::default(), Vec::new());
    let heights = events::read(&mut build.package, number, plates.len(), &mut unused, &mut warnings)?;
    unused.note_files(&mut build.package)?;
    plate.into_iter().for_each(|plate| unused.add(&plate.unused));
    let on_plate: Option<BTreeSet<_>> = plate.map(|plate| plate.instances.iter().collect());

    let (mut items, mut left_out, mut slots) = (Vec::new(), 0, BTreeSet::new());
    for (item, instance) in root_part.build.iter().zip(&instances) {
        if on_plate.as_ref().is_some_and(|instances| !instances.contains(instance)) {
            continue;
        }
        let mut pieces = Vec::new();
        let name = if item.printable {
            build.expand(root, item, &Transform::IDENTITY, None, &mut pieces)?
        } else {
            String::new()
        };
        left_out +=
            usize::from(!item.printable) + pieces.extract_if(.., |piece| piece.has_no_effect()).count();
        if pieces.iter().any(|piece| piece.volume.role == Role::Printed) {
            let notes = pieces[0].owner.and_then(|id| project.objects.get(&id));
            let design = notes.map(|notes| notes.design.clone()).unwrap_or_default();
            slots.extend(project.objects.get(&item.object).map_or(vec![1], |it| it.slots.used().collect()));
            let asks_for_supports = notes.and_then(|notes| notes.supports).unwrap_or(settings.supports);
            items.push((Object { name, asks_for_supports, design, ..Object::default() }, pieces));
        } else {
            left_out += pieces.len();
        }
    }
    // Counted before any mesh is copied, so that a few nested components cannot fill the memory.
    within(items.iter().flat_map(|(_, pieces)| pieces).map(Piece::size).sum(), MAX_TRIANGLES, "triangles")?;
    within(items.len(), MAX_OBJECTS, "objects")?;
    if items.is_empty() {
        return Err(ModelError::NoMesh);
    }
    for (object, pieces) in &mut items {
        pieces.iter().try_for_each(|piece| piece.add_to(object))?;
        if !object.modifiers.is_empty() {
            unused.note(MODIFIERS, "");
        }
    }

    if settings.are_saved {
        warnings.push(SETTINGS_UNUSED.into());
    } else if is_curas {
        warnings.push("the project's own print settings are not used: give them as a profile".into());
    }
    if left_out > 0 {
        warnings.push(format!(
            "the project's helper meshes, unprintable items and modifiers with no settings ({left_out}) are left out and have no effect"
        ));
    }
    unused.add(&build.unused);
    unused.add(&project.unused);
    warnings.extend(unused.warnings());
    Ok(Model {
        filament_slot: slots.first().copied(),
        mixes_filaments: slots.len() > 1
            || unused.has(paint::COLOURS)
            || events::has_tool_changes(&unused, &warnings),
        objects: items.into_iter().map(|(object, _)| object).collect(),
        warnings,
        knows_bed: project.is_saved || settings.are_saved || is_curas,
        stops: Stops { heights, layer_height: settings.layer_height },
        plates: pick(&plates, None)
            .is_err()
            .then(|| ProjectPlates { picked: number as usize - 1, names: project.names(&plates) }),
    })
}

fn root_entry(package: &mut Package) -> Result<usize, ModelError> {
    let mut target = None;
    if let Some(relationships) = package.find(RELATIONSHIPS) {
        package.visit(relationships, |node| {
            if let Node::Open(tag) = node
                && target.is_none()
                && tag.text("Type").is_some_and(|kind| kind.ends_with("/3dmodel"))
            {
                target = tag.text("Target").map(String::from);
            }
            Ok(())
        })?;
    }
    match target {
        Some(path) => entry_at(package, &path),
        None => {
            package.find(USUAL_ROOT).ok_or_else(|| malformed("it is a zip archive with no 3D model part"))
        }
    }
}
