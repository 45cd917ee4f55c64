//! 3MF: the core, the production extension, and the projects of PrusaSlicer, Bambu Studio, OrcaSlicer and Cura.

mod package;
mod part;
mod project;
mod transform;

use std::collections::HashMap;
use std::ops::Range;
use std::rc::Rc;

use super::Source;
use crate::error::{ModelError, quoted, within};
use crate::mesh::{Mesh, Model, Object};
use crate::{MAX_COMPONENT_DEPTH, MAX_COMPONENTS, MAX_OBJECTS, MAX_TRIANGLES};
use package::{Node, Package, malformed};
use part::{Part, Records, Reference};
use project::{Project, Role};
use transform::Transform;

/// Characters kept of an object's name.
const LONGEST_NAME: usize = 200;

pub fn read(source: &mut dyn Source, plate: Option<u32>) -> Result<Model, ModelError> {
    let mut package = Package::open(source)?;
    let root = root_entry(&mut package)?;
    let project = Project::read(&mut package)?;
    let mut build = Build {
        package,
        project: &project,
        root,
        parts: HashMap::new(),
        records: Records::default(),
        open: Vec::new(),
        visits: 0,
    };
    let root_part = build.part(root)?;
    let on_plate = project.plate(plate)?;

    let mut seen: HashMap<u32, u32> = HashMap::new();
    let (mut items, mut left_out) = (Vec::new(), 0);
    for item in &root_part.build {
        let nth = *seen.entry(item.object).and_modify(|nth| *nth += 1).or_default();
        if on_plate.as_ref().is_some_and(|instances| !instances.contains(&(item.object, nth))) {
            continue;
        }
        let mut pieces = Vec::new();
        let name = if item.printable {
            build.expand(root, item, &Transform::IDENTITY, None, &mut pieces)?
        } else {
            String::new()
        };
        left_out +=
            usize::from(!item.printable) + pieces.extract_if(.., |piece| piece.role == Role::Helper).count();
        if pieces.iter().any(|piece| piece.role == Role::Printed) {
            items.push((name, pieces));
        }
    }
    // Counted before any mesh is copied, so that a few nested components cannot fill the memory.
    let triangles = items.iter().flat_map(|(_, pieces)| pieces).map(|piece| piece.triangles.len()).sum();
    within(triangles, MAX_TRIANGLES, "triangles")?;
    within(items.len(), MAX_OBJECTS, "objects")?;
    if items.is_empty() {
        return Err(ModelError::NoMesh);
    }

    let mut model = Model::default();
    for (name, pieces) in items {
        let meshes = |role: Role| -> Result<Vec<Mesh>, ModelError> {
            pieces.iter().filter(|piece| piece.role == role).map(Piece::mesh).collect()
        };
        model.objects.push(Object {
            name,
            parts: meshes(Role::Printed)?,
            negatives: meshes(Role::Negative)?,
        });
    }
    if left_out > 0 {
        model.warnings.push(format!(
            "the project's modifiers, support volumes and unprintable items ({left_out}) are left out and have no effect"
        ));
    }
    Ok(model)
}

fn root_entry(package: &mut Package) -> Result<usize, ModelError> {
    let mut target = None;
    if let Some(relationships) = package.find("_rels/.rels") {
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
        None => package
            .find("3D/3dmodel.model")
            .ok_or_else(|| malformed("it is a zip archive with no 3D model part")),
    }
}

fn entry_at(package: &Package, path: &str) -> Result<usize, ModelError> {
    package.find(path).ok_or_else(|| ModelError::DanglingReference(format!("the part {}", quoted(path))))
}

/// Some of an object's triangles, where the build puts them.
struct Piece {
    part: Rc<Part>,
    object: u32,
    triangles: Range<usize>,
    transform: Transform,
    role: Role,
}

impl Piece {
    fn mesh(&self) -> Result<Mesh, ModelError> {
        let source = &self.part.objects[&self.object].mesh;
        let mut triangles = source.triangles[self.triangles.clone()].to_vec();
        let mut used = triangles.as_flattened().to_vec();
        used.sort_unstable();
        used.dedup();
        for triangle in &mut triangles {
            *triangle = triangle.map(|old| used.partition_point(|&other| other < old) as u32);
            if self.transform.mirrors() {
                triangle.swap(1, 2);
            }
        }
        let mut mesh = Mesh { vertices: Vec::new(), triangles };
        for old in used {
            mesh.add_vertex(self.transform.apply(source.vertices[old as usize]))?;
        }
        Ok(mesh)
    }
}

struct Build<'a> {
    package: Package<'a>,
    project: &'a Project,
    root: usize,
    /// By entry in the archive; each is read when first referred to.
    parts: HashMap<usize, Rc<Part>>,
    records: Records,
    /// The objects being expanded, outermost first.
    open: Vec<(usize, u32)>,
    visits: usize,
}

impl Build<'_> {
    fn part(&mut self, entry: usize) -> Result<Rc<Part>, ModelError> {
        if !self.parts.contains_key(&entry) {
            self.parts.insert(entry, Rc::new(part::read(&mut self.package, entry, &mut self.records)?));
        }
        Ok(Rc::clone(&self.parts[&entry]))
    }

    /// Adds the pieces of what `reference`, in the part `from`, refers to, and returns its name. A role
    /// that is `given` overrides the object's own.
    fn expand(
        &mut self,
        from: usize,
        reference: &Reference,
        outer: &Transform,
        given: Option<Role>,
        pieces: &mut Vec<Piece>,
    ) -> Result<String, ModelError> {
        let entry = reference.path.as_ref().map_or(Ok(from), |path| entry_at(&self.package, path))?;
        let (part, id) = (self.part(entry)?, reference.object);
        let object =
            part.objects.get(&id).ok_or_else(|| ModelError::DanglingReference(format!("object {id}")))?;
        let notes = self.project.objects.get(&id).filter(|_| entry == self.root);
        if let Some(element) = &object.unsupported {
            return Err(ModelError::UnsupportedExtension(element.clone()));
        } else if self.open.contains(&(entry, id)) {
            return Err(malformed(format_args!("object {id} is a component of itself")));
        }
        within(self.open.len(), MAX_COMPONENT_DEPTH, "levels of components")?;
        let volumes = notes.map_or(&[][..], |notes| &notes.volumes);
        self.visits += volumes.len().max(1);
        within(self.visits, MAX_COMPONENTS, "components")?;

        let transform = reference.transform.within(outer);
        let inherited = Some(given.unwrap_or(object.role)).filter(|&role| role != Role::Printed);
        let part_role = |id: u32, nth: usize| {
            let roles = notes?.parts.get(&id)?;
            roles.get(nth).or(roles.first()).copied()
        };
        let count = object.mesh.triangles.len();
        let mut add = |triangles: Range<usize>, role: Role| {
            let role = inherited.unwrap_or(role);
            pieces.push(Piece { part: Rc::clone(&part), object: id, triangles, transform, role });
        };
        if count > 0 && volumes.is_empty() {
            add(0..count, part_role(id, 0).unwrap_or_default());
        }
        for (run, role) in volumes.iter().filter(|(run, _)| count > 0 && !run.is_empty()) {
            if *run.end() >= count {
                return Err(ModelError::DanglingReference(format!("triangle {} of object {id}", run.end())));
            }
            add(*run.start()..run.end() + 1, *role);
        }

        self.open.push((entry, id));
        let mut name = notes
            .and_then(|notes| notes.name.as_ref())
            .unwrap_or(&object.name)
            .chars()
            .take(LONGEST_NAME)
            .collect::<String>();
        let mut seen: HashMap<u32, usize> = HashMap::new();
        for component in &object.components {
            let nth = *seen.entry(component.object).and_modify(|nth| *nth += 1).or_default();
            let role = inherited.or(part_role(component.object, nth));
            let inner = self.expand(entry, component, &transform, role, pieces)?;
            if name.is_empty() {
                name = inner;
            }
        }
        self.open.pop();
        Ok(name)
    }
}
