//! What slicers store beside the model: which meshes are printed, the objects' names, and the plates.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use super::package::{Node, Package, Tag, is_true, malformed};
use super::print_settings::SUPPORT_KEYS;
use super::unused::Unused;
use crate::MAX_COMPONENTS;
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
    /// A modifier or the like: it only guides the slicer that saved it.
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
            "ParameterModifier" | "modifier_part" => Ok(Self::Helper),
            _ => Err(malformed(format_args!("a volume is of the unknown kind {}", quoted(name)))),
        }
    }
}

#[derive(Default)]
pub struct ObjectNotes {
    pub name: Option<String>,
    /// PrusaSlicer's: runs of the triangles of the object's own mesh.
    pub volumes: Vec<(RangeInclusive<usize>, Role)>,
    /// Bambu Studio's: for each id, the role of each component that refers to it, in order.
    pub parts: BTreeMap<u32, Vec<Role>>,
    /// Whether it has supports, if it overrides the project.
    pub supports: Option<bool>,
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
            (Role::Printed | Role::Helper, slot @ 1..) => Some(slot),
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
    plates: Vec<Plate>,
}

#[derive(Default)]
pub struct Plate {
    pub instances: Vec<Instance>,
    pub unused: Unused,
}

impl Project {
    pub fn read(package: &mut Package) -> Result<Self, ModelError> {
        let mut project = Self::default();
        for file in FILES {
            if let Some(entry) = package.find(file) {
                project.is_saved = true;
                project.read_file(package, entry)?;
            }
        }
        Ok(project)
    }

    /// The number of the plate to print, and the plate unless it is the whole build.
    pub fn plate(&self, wanted: Option<u32>) -> Result<(u32, Option<&Plate>), ModelError> {
        let plates = self.plates.len().max(1);
        let mut used = (1..).zip(&self.plates).filter(|(_, plate)| !plate.instances.is_empty());
        match (wanted, used.next(), used.next()) {
            (Some(wanted), ..) if wanted == 0 || wanted as usize > plates => {
                Err(ModelError::NoSuchPlate { wanted, plates })
            }
            (_, None, _) => Ok((wanted.unwrap_or(1), None)),
            (Some(wanted), ..) => Ok((wanted, Some(&self.plates[wanted as usize - 1]))),
            (None, Some((number, only)), None) => Ok((number, Some(only))),
            (None, Some(_), Some(_)) => Err(ModelError::SeveralPlates { plates }),
        }
    }

    /// Of the objects on each plate.
    pub fn names(&self) -> Vec<Vec<String>> {
        let name = |(id, _): &(u32, u32)| {
            self.objects.get(id).and_then(|notes| notes.name.clone()).unwrap_or_default()
        };
        self.plates.iter().map(|plate| plate.instances.iter().map(name).collect()).collect()
    }

    fn read_file(&mut self, package: &mut Package, entry: usize) -> Result<(), ModelError> {
        let mut path: Vec<String> = Vec::new();
        let (mut object, mut records) = (0, 0);
        package.visit(entry, |node| {
            let Node::Open(tag) = node else {
                path.truncate(path.len() - usize::from(matches!(node, Node::Close(_))));
                return Ok(());
            };
            let parent = path.last().map_or("", String::as_str);
            let (key, value) = (tag.text("key").unwrap_or_default(), tag.text("value").unwrap_or_default());
            let notes = self.objects.entry(object).or_default();
            notes.slots.note(parent, &tag, &key, &value);
            let volume = notes.volumes.last_mut().map(|(_, role)| role);
            let instance = self.plates.last_mut().and_then(|plate| plate.instances.last_mut());
            match (parent, tag.name(), &*key, volume, instance) {
                ("config", "object", ..) => object = tag.integer("id")?,
                ("object", "metadata", "name", ..) => notes.name = Some(value.into()),
                ("object", "volume", ..) => {
                    notes.volumes.push((tag.integer("firstid")?..=tag.integer("lastid")?, Role::Printed));
                }
                ("volume", "metadata", "volume_type" | "part_type", Some(role), _) => {
                    *role = Role::named(&value)?
                }
                ("volume", "metadata", "modifier", Some(role @ Role::Printed), _) if is_true(&value) => {
                    *role = Role::Helper;
                }
                ("object", "metadata", ..) => {
                    if SUPPORT_KEYS.contains(&&*key) {
                        notes.supports = Some(is_true(&value));
                    }
                    notes.unused.note_setting("per-object settings", &key, &value);
                }
                ("volume" | "part", "metadata", ..) => {
                    notes.unused.note_setting("per-volume settings", &key, &value)
                }
                ("plate", "metadata", key, ..) if PLATE_SETTINGS.contains(&key) => {
                    self.plates
                        .last_mut()
                        .into_iter()
                        .for_each(|plate| plate.unused.note("the plate's settings", key));
                }
                ("object", "part", ..) => {
                    let role = tag.text("subtype").map_or(Ok(Role::Printed), |name| Role::named(&name))?;
                    notes.parts.entry(tag.integer("id")?).or_default().push(role);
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
