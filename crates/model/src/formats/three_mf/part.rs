//! One model part of a 3MF file: its objects and its build, in millimetres.

use std::collections::HashMap;

use super::package::{Node, Package, Tag, is_true, malformed};
use super::paint;
use super::project::Role;
use super::transform::Transform;
use super::unused::Unused;
use crate::error::{ModelError, quoted, within};
use crate::formats::words::parse_number;
use crate::mesh::Mesh;
use crate::{MAX_COMPONENTS, MAX_TRIANGLES};

/// Extensions that are read, or that say nothing about shape.
const KNOWN_EXTENSIONS: [&str; 4] = [
    "http://schemas.microsoft.com/3dmanufacturing/core/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/material/2015/02",
    "http://schemas.microsoft.com/3dmanufacturing/production/2015/06",
    "http://schemas.microsoft.com/3dmanufacturing/trianglesets/2021/07",
];

#[derive(Default)]
pub struct Part {
    pub objects: HashMap<u32, Resource>,
    pub build: Vec<Reference>,
}

#[derive(Default)]
pub struct Resource {
    pub name: String,
    pub role: Role,
    pub mesh: Mesh,
    pub components: Vec<Reference>,
    /// An element that gives it a shape which cannot be read.
    pub unsupported: Option<String>,
    /// The triangles that have supports painted on them, in order, each with its code.
    pub painted: Vec<(usize, Box<str>)>,
    pub unused: Unused,
}

/// A build item or a component.
pub struct Reference {
    /// Of another part than the one that refers.
    pub path: Option<String>,
    pub object: u32,
    pub transform: Transform,
    pub printable: bool,
}

/// How many objects and references the parts read so far hold. A short tag makes a large record.
#[derive(Default)]
pub struct Records {
    objects: usize,
    components: usize,
    items: usize,
    paint: usize,
}

fn count(records: &mut usize) -> Result<(), ModelError> {
    *records += 1;
    within(*records, MAX_COMPONENTS, "components")
}

pub fn read(package: &mut Package, entry: usize, records: &mut Records) -> Result<Part, ModelError> {
    let mut part = Part::default();
    let mut unit = 1.0;
    let mut current: Option<(u32, Resource)> = None;
    // What the object is if the Cura setting being read turns out true.
    let mut role_if_true = None;
    let mut cura_key: Option<String> = None;
    package.visit(entry, |node| {
        match (node, &mut current) {
            (Node::Open(tag), None) => match tag.name() {
                "model" => {
                    check_extensions(&tag)?;
                    unit = tag.text("unit").map_or(Ok(1.0), |_| tag.parse("unit", millimetres_in))?;
                }
                "object" => current = Some((tag.integer("id")?, resource(&tag))),
                "item" => {
                    count(&mut records.items)?;
                    part.build.push(reference(&tag, unit)?);
                }
                _ => {}
            },
            (Node::Open(tag), Some((_, object))) => match tag.name() {
                "vertex" => {
                    let length = |axis: &str| tag.parse(axis, parse_number).map(|length| length * unit);
                    object.mesh.add_vertex([length("x")?, length("y")?, length("z")?])?;
                }
                "triangle" => {
                    object.mesh.add_polygon(&[tag.integer("v1")?, tag.integer("v2")?, tag.integer("v3")?])?;
                    if tag.may_have_more_than(3) {
                        read_paint(&tag, object, records)?;
                    }
                }
                "component" => {
                    count(&mut records.components)?;
                    object.components.push(reference(&tag, unit)?);
                }
                "metadata" | "setting" => {
                    let key = tag.text("name").or(tag.text("key")).unwrap_or_default();
                    role_if_true = Role::of_cura_setting(&key);
                    cura_key = key.strip_prefix("cura:").map(String::from);
                }
                name @ ("beamlattice" | "booleanshape" | "displacementmesh" | "levelset") => {
                    object.unsupported = Some(name.into());
                }
                _ => {}
            },
            (Node::Text(text), Some((_, object))) => {
                object.role = role_if_true.filter(|_| is_true(text)).unwrap_or(object.role);
                match cura_key.take().as_deref() {
                    None | Some("drop_to_buildplate") => {}
                    Some("extruder_nr") if text.trim() == "0" => {}
                    Some(_) if role_if_true.is_some() && !is_true(text) => {}
                    Some(key) => object.unused.note_setting(
                        "Cura's per-object settings",
                        key,
                        text,
                        &mut Default::default(),
                    ),
                }
            }
            (Node::Close("object"), current) => {
                if let Some((id, object)) = current.take() {
                    object.mesh.check_indices("3MF", 0)?;
                    if part.objects.insert(id, object).is_some() {
                        return Err(malformed(format_args!("two objects have the id {id}")));
                    }
                    count(&mut records.objects)?;
                }
            }
            _ => role_if_true = None,
        }
        Ok(())
    })?;
    Ok(part)
}

/// Of the object's last triangle.
fn read_paint(triangle: &Tag, object: &mut Resource, records: &mut Records) -> Result<(), ModelError> {
    let code = |names: [&str; 2]| {
        names
            .into_iter()
            .filter_map(|name| triangle.text(name))
            .find(|code| !["", "0"].contains(&code.trim()))
    };
    if let Some(code) = code(paint::SUPPORTS) {
        records.paint += code.len();
        within(records.paint, MAX_TRIANGLES, "painted triangles")?;
        object.painted.push((object.mesh.triangles.len() - 1, code.trim().into()));
    }
    for (what, _) in paint::OTHERS.into_iter().filter(|&(_, names)| code(names).is_some()) {
        object.unused.note(what, "");
    }
    Ok(())
}

fn check_extensions(model: &Tag) -> Result<(), ModelError> {
    let required = model.text("requiredextensions").unwrap_or_default();
    within(required.split_whitespace().count(), 100, "required extensions")?;
    for prefix in required.split_whitespace() {
        let namespace = model.text(prefix).unwrap_or(prefix.into());
        if !KNOWN_EXTENSIONS.contains(&&*namespace) {
            return Err(ModelError::UnsupportedExtension(quoted(namespace.as_bytes())));
        }
    }
    Ok(())
}

fn millimetres_in(unit: &str) -> Option<f64> {
    Some(match unit.to_ascii_lowercase().as_str() {
        "micron" => 0.001,
        "millimeter" | "" => 1.0,
        "centimeter" => 10.0,
        "inch" => 25.4,
        "foot" => 304.8,
        "meter" => 1000.0,
        _ => return None,
    })
}

fn resource(object: &Tag) -> Resource {
    let role = match object.text("type").as_deref() {
        Some("other" | "support") => Role::Helper,
        _ => Role::Printed,
    };
    Resource { name: object.text("name").unwrap_or_default().into(), role, ..Resource::default() }
}

fn reference(tag: &Tag, unit: f64) -> Result<Reference, ModelError> {
    let given = |_| tag.parse("transform", |text| Transform::parse(text, unit));
    Ok(Reference {
        path: tag.text("path").filter(|path| !path.is_empty()).map(String::from),
        object: tag.integer("objectid")?,
        transform: tag.text("transform").map_or(Ok(Transform::IDENTITY), given)?,
        printable: tag.text("printable").is_none_or(|text| is_true(&text)),
    })
}
