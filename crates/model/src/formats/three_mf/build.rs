//! Expands the build's items, through their components, to pieces of meshes.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::rc::Rc;

use super::package::{Package, malformed};
use super::paint;
use super::part::{self, Part, Records, Reference};
use super::project::{Project, Role, Volume};
use super::transform::Transform;
use super::unused::Unused;
use crate::error::{ModelError, quoted, within};
use crate::mesh::{Mesh, Object};
use crate::{MAX_COMPONENT_DEPTH, MAX_COMPONENTS};

/// Characters kept of an object's name.
const LONGEST_NAME: usize = 200;

pub fn entry_at(package: &Package, path: &str) -> Result<usize, ModelError> {
    package.find(path).ok_or_else(|| ModelError::DanglingReference(format!("the part {}", quoted(path))))
}

/// Some of an object's triangles, where the build puts them.
pub struct Piece {
    part: Rc<Part>,
    object: u32,
    triangles: Range<usize>,
    transform: Transform,
    pub volume: Volume,
    /// The id of the object that the project has notes on. A further instance only refers to that.
    pub owner: Option<u32>,
}

impl Piece {
    pub fn has_no_effect(&self) -> bool {
        let Volume { role, overrides } = &self.volume;
        *role == Role::Helper || *role == Role::Modifier && overrides.is_empty()
    }

    /// No fewer than the triangles that it adds to its object.
    pub fn size(&self) -> usize {
        self.triangles.len() + self.painted().iter().map(|(_, code)| code.len()).sum::<usize>()
    }

    pub fn add_to(&self, object: &mut Object) -> Result<(), ModelError> {
        let meshes = match self.volume.role {
            Role::Printed => {
                object.design.parts.push(self.volume.overrides.clone());
                &mut object.parts
            }
            Role::Modifier => {
                object.design.modifiers.push(self.volume.overrides.clone());
                &mut object.modifiers
            }
            Role::Negative => &mut object.negatives,
            Role::Enforcer => &mut object.enforcers.volumes,
            Role::Blocker => &mut object.blockers.volumes,
            Role::Helper => return Ok(()),
        };
        meshes.push(self.mesh()?);
        let source = &self.part.objects[&self.object].mesh;
        for (triangle, code) in self.painted() {
            let corners =
                source.triangles[*triangle].map(|at| self.transform.apply(source.vertices[at as usize]));
            paint::pieces(code, corners, |piece, state| match state {
                paint::ENFORCED => object.enforcers.painted.push(piece),
                paint::BLOCKED => object.blockers.painted.push(piece),
                _ => {}
            })?;
        }
        Ok(())
    }

    fn painted(&self) -> &[(usize, Box<str>)] {
        let all = &self.part.objects[&self.object].painted;
        let before = |triangle: usize| all.partition_point(|&(other, _)| other < triangle);
        if self.volume.role == Role::Printed {
            &all[before(self.triangles.start)..before(self.triangles.end)]
        } else {
            &[]
        }
    }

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

pub struct Build<'a, 'b> {
    pub package: Package<'a>,
    project: &'b Project,
    root: usize,
    /// By entry in the archive; each is read when first referred to.
    parts: HashMap<usize, Rc<Part>>,
    records: Records,
    /// The objects being expanded, outermost first.
    open: Vec<(usize, u32)>,
    visits: usize,
    /// Of the objects that have been expanded, which are `noted`.
    pub unused: Unused,
    noted: HashSet<(usize, u32)>,
}

impl<'a, 'b> Build<'a, 'b> {
    pub fn new(package: Package<'a>, project: &'b Project, root: usize) -> Self {
        Self {
            package,
            project,
            root,
            parts: HashMap::new(),
            records: Records::default(),
            open: Vec::new(),
            visits: 0,
            unused: Unused::default(),
            noted: HashSet::new(),
        }
    }

    pub fn part(&mut self, entry: usize) -> Result<Rc<Part>, ModelError> {
        if !self.parts.contains_key(&entry) {
            self.parts.insert(entry, Rc::new(part::read(&mut self.package, entry, &mut self.records)?));
        }
        Ok(Rc::clone(&self.parts[&entry]))
    }

    /// Adds the pieces of what `reference`, in the part `from`, refers to, and returns its name. A volume
    /// that is `given` overrides the object's own.
    pub fn expand(
        &mut self,
        from: usize,
        reference: &Reference,
        outer: &Transform,
        given: Option<&Volume>,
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

        if self.noted.insert((entry, id)) {
            self.unused.add(&object.unused);
            notes.into_iter().for_each(|notes| self.unused.add(&notes.unused));
        }

        let transform = reference.transform.within(outer);
        let own = Volume { role: object.role, ..Volume::default() };
        let inherited =
            Some(given.unwrap_or(&own)).filter(|it| it.role != Role::Printed || !it.overrides.is_empty());
        let part_volume = |id: u32, nth: usize| {
            let volumes = notes?.parts.get(&id)?;
            volumes.get(nth).or(volumes.first())
        };
        let first = pieces.len();
        let count = object.mesh.triangles.len();
        let mut add = |triangles: Range<usize>, volume: Option<&Volume>| {
            let volume = inherited.or(volume).cloned().unwrap_or_default();
            pieces.push(Piece {
                part: Rc::clone(&part),
                object: id,
                triangles,
                transform,
                volume,
                owner: None,
            });
        };
        if count > 0 && volumes.is_empty() {
            add(0..count, part_volume(id, 0));
        }
        for (run, volume) in volumes.iter().filter(|(run, _)| count > 0 && !run.is_empty()) {
            if *run.end() >= count {
                return Err(ModelError::DanglingReference(format!("triangle {} of object {id}", run.end())));
            }
            add(*run.start()..run.end() + 1, Some(volume));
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
            let volume = inherited.or(part_volume(component.object, nth));
            let inner = self.expand(entry, component, &transform, volume, pieces)?;
            if name.is_empty() {
                name = inner;
            }
        }
        self.open.pop();
        pieces[first..].iter_mut().filter(|_| notes.is_some()).for_each(|piece| piece.owner = Some(id));
        Ok(name)
    }
}
