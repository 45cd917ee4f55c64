//! What slicers store beside the model: which meshes are printed, the objects' names, and the plates.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::package::{Node, Package, is_true, malformed};
use crate::MAX_COMPONENTS;
use crate::error::{ModelError, quoted, within};

/// Of PrusaSlicer, and of Bambu Studio and OrcaSlicer. Their elements differ but do not clash.
const FILES: [&str; 2] = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"];

#[derive(Clone, Copy, PartialEq, Default)]
pub enum Role {
    #[default]
    Printed,
    Negative,
    /// A modifier, a support blocker or the like: it only guides the slicer that saved it.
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
            "ParameterModifier" | "modifier_part" | "SupportBlocker" | "support_blocker"
            | "SupportEnforcer" | "support_enforcer" => Ok(Self::Helper),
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
}

/// An object's id, and which of the build items that refer to it.
pub type Instance = (u32, u32);

#[derive(Default)]
pub struct Project {
    /// By id, for the root model part.
    pub objects: BTreeMap<u32, ObjectNotes>,
    plates: Vec<Vec<Instance>>,
}

impl Project {
    pub fn read(package: &mut Package) -> Result<Self, ModelError> {
        let mut project = Self::default();
        for file in FILES {
            if let Some(entry) = package.find(file) {
                project.read_file(package, entry)?;
            }
        }
        Ok(project)
    }

    /// The instances to print, or None for the whole build.
    pub fn plate(&self, wanted: Option<u32>) -> Result<Option<BTreeSet<Instance>>, ModelError> {
        let plates = self.plates.len().max(1);
        let mut used = self.plates.iter().filter(|plate| !plate.is_empty());
        let plate = match (wanted, used.next(), used.next()) {
            (Some(wanted), ..) if wanted == 0 || wanted as usize > plates => {
                return Err(ModelError::NoSuchPlate { wanted, plates });
            }
            (_, None, _) => return Ok(None),
            (Some(wanted), ..) => &self.plates[wanted as usize - 1],
            (None, Some(only), None) => only,
            (None, Some(_), Some(_)) => return Err(ModelError::SeveralPlates { plates }),
        };
        Ok(Some(plate.iter().copied().collect()))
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
            let volume = notes.volumes.last_mut().map(|(_, role)| role);
            let instance = self.plates.last_mut().and_then(|plate| plate.last_mut());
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
                ("object", "part", ..) => {
                    let role = tag.text("subtype").map_or(Ok(Role::Printed), |name| Role::named(&name))?;
                    notes.parts.entry(tag.integer("id")?).or_default().push(role);
                }
                ("config", "plate", ..) => self.plates.push(Vec::new()),
                ("plate", "model_instance", ..) => {
                    self.plates.last_mut().into_iter().for_each(|plate| plate.push((0, 0)));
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
