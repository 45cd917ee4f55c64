//! What slicers store beside the model: which meshes are printed, the objects' names, and the plates.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::package::{Node, Package, Tag, is_true, malformed};
use super::print_settings::SUPPORT_KEYS;
use super::ranges;
use super::unused::{OBJECT_SETTINGS, Unused, VOLUME_SETTINGS};
use crate::MAX_COMPONENTS;
use crate::design::{Design, Overrides};
use crate::error::{ModelError, quoted, within};

/// Of PrusaSlicer, and of Bambu Studio and OrcaSlicer. Their elements differ but do not clash.
const FILES: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];
/// What a plate may set for itself.
const PLATE_SETTINGS: [&str; 3] = ["bed_type", "print_sequence", "spiral_mode"];

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Role {
    #[default]
    Printed,
    Negative,
    Enforcer,
    Blocker,
    Modifier,
    /// One of Cura's special meshes: it only guides the slicer that saved it.
    Helper,
}

impl Role {
    pub fn of_cura_setting(key: &str) -> Option<Self> {
        let key = key.rsplit(':').next()?;
        ["infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh"]
            .contains(&key)
            .then_some(Self::Helper)
    }

    fn named(name: &str) -> Result<Self, ModelError> {
        match name {
            "ModelPart" | "normal_part" => Ok(Self::Printed),
            "NegativeVolume" | "negative_part" => Ok(Self::Negative),
            "SupportEnforcer" | "support_enforcer" => Ok(Self::Enforcer),
            "SupportBlocker" | "support_blocker" => Ok(Self::Blocker),
            "ParameterModifier" | "modifier_part" => Ok(Self::Modifier),
            _ => Err(malformed(format_args!("a volume is of the unknown kind {}", quoted(name)))),
        }
    }
}

#[derive(Clone, Default)]
pub struct Volume {
    pub role: Role,
    pub overrides: Arc<Overrides>,
}

#[derive(Default)]
pub struct ObjectNotes {
    pub name: Option<String>,
    /// PrusaSlicer's: runs of the triangles of the object's own mesh.
    pub volumes: Vec<(RangeInclusive<usize>, Volume)>,
    /// Bambu Studio's: for each id, each component that refers to it, in order.
    pub parts: BTreeMap<u32, Vec<Volume>>,
    /// Whether it has supports, if it overrides the project.
    pub supports: Option<bool>,
    /// Without those of its volumes.
    pub design: Design,
    pub unused: Unused,
    pub slots: Slots,
}

/// The filaments of an object and of its volumes. They count from 1, and 0 is the default.
#[derive(Default)]
pub struct Slots {
    own: u32,
    of_volumes: Vec<(Role, u32)>,
}

impl Slots {
    pub fn used(&self) -> impl Iterator<Item = u32> {
        let own = self.own.max(1);
        let of_volumes = self.of_volumes.iter().filter_map(move |&volume| match volume {
            (Role::Printed, 0) => Some(own),
            (Role::Printed | Role::Modifier, slot @ 1..) => Some(slot),
            _ => None,
        });
        of_volumes.chain(self.of_volumes.is_empty().then_some(own))
    }

    fn note(&mut self, parent: &str, tag: &Tag, key: &str, value: &str) {
        let role = |name: &str| Role::named(name).unwrap_or_default();
        let slot = || value.trim().parse().unwrap_or_default();
        match (parent, tag.name(), key, self.of_volumes.last_mut()) {
            ("object", "metadata", "extruder", _) => self.own = slot(),
            ("object", "volume" | "part", ..) => {
                self.of_volumes.push((role(&tag.text("subtype").unwrap_or_default()), 0));
            }
            ("volume" | "part", "metadata", "extruder", Some(volume)) => volume.1 = slot(),
            ("volume", "metadata", "volume_type" | "part_type", Some(volume)) => volume.0 = role(value),
            _ => {}
        }
    }
}

/// An object's id, and which of the build items that refer to it.
pub type Instance = (u32, u32);

#[derive(Default)]
pub struct Project {
    /// By id, for the root model part.
    pub objects: BTreeMap<u32, ObjectNotes>,
    /// Whether one of the slicers saved the file.
    pub is_saved: bool,
    /// Of what belongs to no one object.
    pub unused: Unused,
    /// The objects' ids, in the order of the file.
    order: Vec<u32>,
    pub plates: Vec<Plate>,
}

#[derive(Default)]
pub struct Plate {
    pub instances: Vec<Instance>,
    pub unused: Unused,
}

/// The number of the plate to print, and the plate unless it is the whole build.
pub fn pick(all: &[Plate], wanted: Option<u32>) -> Result<(u32, Option<&Plate>), ModelError> {
    let plates = all.len().max(1);
    let mut used = (1..).zip(all).filter(|(_, plate)| !plate.instances.is_empty());
    match (wanted, used.next(), used.next()) {
        (Some(wanted), ..) if wanted == 0 || wanted as usize > plates => {
            Err(ModelError::NoSuchPlate { wanted, plates })
        }
        (_, None, _) => Ok((wanted.unwrap_or(1), None)),
        (Some(wanted), ..) => Ok((wanted, Some(&all[wanted as usize - 1]))),
        (None, Some((number, only)), None) => Ok((number, Some(only))),
        (None, Some(_), Some(_)) => Err(ModelError::SeveralPlates { plates }),
    }
}

impl Project {
    pub fn read(package: &mut Package) -> Result<Self, ModelError> {
        let mut project = Self::default();
        for file in FILES {
            if let Some(entry) = package.find(file) {
                project.is_saved = true;
                project.read_file(package, entry, file == FILES[1])?;
            }
        }
        for (position, ranges) in ranges::read(package, &mut project.unused)? {
            match position.checked_sub(1).and_then(|at| project.objects.get_mut(project.order.get(at)?)) {
                Some(notes) => notes.design.ranges = ranges.into(),
                None => project.unused.note("height ranges of no object", ""),
            }
        }
        Ok(project)
    }

    /// Of the objects on each plate.
    pub fn names(&self, plates: &[Plate]) -> Vec<Vec<String>> {
        let name = |(id, _): &(u32, u32)| {
            self.objects.get(id).and_then(|notes| notes.name.clone()).unwrap_or_default()
        };
        plates.iter().map(|plate| plate.instances.iter().map(name).collect()).collect()
    }

    fn read_file(&mut self, package: &mut Package, entry: usize, is_orcas: bool) -> Result<(), ModelError> {
        let mut path: Vec<String> = Vec::new();
        let (mut object, mut part, mut records) = (0, 0, 0);
        package.visit(entry, |node| {
            let Node::Open(tag) = node else {
                path.truncate(path.len() - usize::from(matches!(node, Node::Close(_))));
                return Ok(());
            };
            let parent = path.last().map_or("", String::as_str);
            let (key, value) = (tag.text("key").unwrap_or_default(), tag.text("value").unwrap_or_default());
            let notes = self.objects.entry(object).or_default();
            notes.slots.note(parent, &tag, &key, &value);
            let volume = notes.volumes.last_mut().map(|(_, volume)| &mut volume.role);
            let instance = self.plates.last_mut().and_then(|plate| plate.instances.last_mut());
            match (parent, tag.name(), &*key, volume, instance) {
                ("config", "object", ..) => {
                    object = tag.integer("id")?;
                    self.order.push(object);
                    self.objects.entry(object).or_default().design.ranges_win = is_orcas;
                }
                ("object", "metadata", "name", ..) => notes.name = Some(value.into()),
                ("object", "volume", ..) => {
                    notes.volumes.push((tag.integer("firstid")?..=tag.integer("lastid")?, Volume::default()));
                }
                ("volume", "metadata", "volume_type" | "part_type", Some(role), _) => {
                    *role = Role::named(&value)?
                }
                ("volume", "metadata", "modifier", Some(role @ Role::Printed), _) if is_true(&value) => {
                    *role = Role::Modifier;
                }
                ("object", "metadata", ..) => {
                    if SUPPORT_KEYS.contains(&&*key) {
                        notes.supports = Some(is_true(&value));
                    }
                    notes.unused.note_setting(
                        OBJECT_SETTINGS,
                        &key,
                        &value,
                        Arc::make_mut(&mut notes.design.own),
                    );
                }
                ("volume" | "part", "metadata", ..) => {
                    let volume = match parent {
                        "volume" => notes.volumes.last_mut().map(|(_, volume)| volume),
                        _ => notes.parts.get_mut(&part).and_then(|volumes| volumes.last_mut()),
                    };
                    if let Some(Volume { overrides, .. }) = volume {
                        notes.unused.note_setting(VOLUME_SETTINGS, &key, &value, Arc::make_mut(overrides));
                    }
                }
                ("plate", "metadata", key, ..) if PLATE_SETTINGS.contains(&key) => {
                    self.plates
                        .last_mut()
                        .into_iter()
                        .for_each(|plate| plate.unused.note("the plate's settings", key));
                }
                ("object", "part", ..) => {
                    let role = tag.text("subtype").map_or(Ok(Role::Printed), |name| Role::named(&name))?;
                    part = tag.integer("id")?;
                    notes.parts.entry(part).or_default().push(Volume { role, ..Volume::default() });
                }
                ("config", "plate", ..) => self.plates.push(Plate::default()),
                ("plate", "model_instance", ..) => {
                    self.plates.last_mut().into_iter().for_each(|plate| plate.instances.push((0, 0)));
                }
                ("model_instance", "metadata", "object_id", _, Some((id, _))) => {
                    *id = tag.integer("value")?
                }
                ("model_instance", "metadata", "instance_id", _, Some((_, nth))) => {
                    *nth = tag.integer("value")?
                }
                _ => {}
            }
            records += usize::from(tag.name() != "metadata");
            path.push(tag.name().chars().take(32).collect());
            within(records, MAX_COMPONENTS, "components")
        })
    }
}
