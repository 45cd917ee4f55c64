//! A model as its file gives it: millimetres in floating point, anywhere in space.

use std::array::from_fn;

use crate::MAX_TRIANGLES;
use crate::design::{Design, Overrides};
use crate::error::{ModelError, listed, quoted, within};
use crate::stops::Stops;

pub(crate) type Position = [f64; 3];
/// Indices of vertices, anticlockwise when seen from outside.
pub(crate) type Triangle = [u32; 3];

#[derive(Debug, Default)]
pub struct Model {
    pub(crate) objects: Vec<Object>,
    pub(crate) warnings: Vec<String>,
    /// Whether z = 0 is the bed, as it is in a slicer's project.
    pub(crate) knows_bed: bool,
    pub(crate) stops: Stops,
    pub(crate) filament_slot: Option<u32>,
    pub(crate) mixes_filaments: bool,
    pub(crate) plates: Option<ProjectPlates>,
}

/// Of a project that has objects on several.
#[derive(Debug)]
pub(crate) struct ProjectPlates {
    /// The one that was read, from 0.
    pub picked: usize,
    /// Of the objects on each.
    pub names: Vec<Vec<String>>,
}

pub(crate) const SETTINGS_UNUSED: &str = "the project's own print settings are not used: ask for them with \
    `--project-settings`, or with `project_settings` in an upload";

pub(crate) const LEFT_OUT: &str = "left out of the project: ";
/// What that names: the settings of objects, volumes and ranges, and modifiers.
pub(crate) const OVERRIDES: [&str; 4] =
    ["per-object settings", "per-volume settings", "settings for height ranges", "modifiers"];

impl Model {
    /// The slot, from 1, that a project prints this plate with. None if it uses several.
    pub fn sole_filament(&self) -> Option<u32> {
        (!self.mixes_filaments).then_some(self.filament_slot.unwrap_or(1))
    }

    /// For a print with the [settings of the project](crate::project_settings).
    pub fn note_settings_are_used(&mut self) {
        self.warnings.retain(|warning| warning != SETTINGS_UNUSED);
    }

    /// For a print that honours [`Plate::areas`](crate::Plate::areas).
    #[doc(hidden)]
    pub fn note_overrides_are_used(&mut self) {
        let names = |warning: &String, what: &str| {
            warning.strip_prefix(LEFT_OUT).is_some_and(|rest| rest.starts_with(what))
        };
        self.warnings.retain(|warning| !OVERRIDES.iter().any(|what| names(warning, what)));
    }

    /// Each object's own.
    #[doc(hidden)]
    pub fn overrides(&self) -> impl Iterator<Item = &Overrides> {
        self.objects.iter().map(|object| &*object.design.own)
    }

    /// For a print with `supports=false`: support enforcers stay only where the project turns supports on.
    pub fn leave_supports_to_project(&mut self) {
        let (mut kept, mut dropped) = (Vec::new(), Vec::new());
        for object in self.objects.iter_mut().filter(|object| !object.enforcers.is_empty()) {
            if object.asks_for_supports {
                kept.push(quoted(&object.name));
            } else {
                object.enforcers = Guides::default();
                dropped.push(quoted(&object.name));
            }
        }
        for (names, fate) in [
            (kept, "get supports, since the project turns them on"),
            (dropped, "have no effect: they need supports=true"),
        ] {
            let objects = listed(names.iter().map(String::as_str));
            let warning = format!("the project's support enforcers on {objects} {fate}");
            self.warnings.extend((!names.is_empty()).then_some(warning));
        }
    }
}

/// What is printed is the union of the parts, less the negatives.
#[derive(Debug, Default, Clone)]
pub(crate) struct Object {
    pub name: String,
    pub parts: Vec<Mesh>,
    pub negatives: Vec<Mesh>,
    pub enforcers: Guides,
    pub blockers: Guides,
    pub asks_for_supports: bool,
    pub modifiers: Vec<Mesh>,
    pub design: Design,
}

impl Object {
    pub fn positions_mut(&mut self) -> impl Iterator<Item = &mut Position> {
        let Self { parts, negatives, modifiers, enforcers, blockers, .. } = self;
        let meshes = [parts, negatives, modifiers, &mut enforcers.volumes, &mut blockers.volumes]
            .into_iter()
            .flatten();
        let painted = enforcers.painted.iter_mut().chain(&mut blockers.painted).flatten();
        meshes.flat_map(|mesh| &mut mesh.vertices).chain(painted)
    }

    pub fn faces(&self) -> impl Iterator<Item = [Position; 3]> {
        self.parts.iter().flat_map(Mesh::faces)
    }
}

/// Where an object's supports are enforced, or blocked.
#[derive(Debug, Default, Clone)]
pub(crate) struct Guides {
    pub volumes: Vec<Mesh>,
    /// Pieces of the object's surface.
    pub painted: Vec<[Position; 3]>,
}

impl Guides {
    pub fn is_empty(&self) -> bool {
        self.volumes.is_empty() && self.painted.is_empty()
    }
}

impl From<Mesh> for Model {
    fn from(mesh: Mesh) -> Self {
        Self { objects: vec![Object { parts: vec![mesh], ..Object::default() }], ..Self::default() }
    }
}

#[derive(Debug, Default, Clone)]
pub(crate) struct Mesh {
    pub vertices: Vec<Position>,
    pub triangles: Vec<Triangle>,
}

impl Mesh {
    pub fn add_vertex(&mut self, position: Position) -> Result<u32, ModelError> {
        if !position.iter().all(|coordinate| coordinate.is_finite()) {
            return Err(ModelError::NotFinite);
        }
        within(self.vertices.len() + 1, 3 * MAX_TRIANGLES, "vertices")?;
        self.vertices.push(position);
        Ok(self.vertices.len() as u32 - 1)
    }

    /// A fan serves for concave polygons too: where it spills over the outline, it does so once in each
    /// sense, and the two cancel in a section.
    pub fn add_polygon(&mut self, corners: &[u32]) -> Result<(), ModelError> {
        within(self.triangles.len() + corners.len().saturating_sub(2), MAX_TRIANGLES, "triangles")?;
        self.triangles.extend(corners.windows(2).skip(1).map(|pair| [corners[0], pair[0], pair[1]]));
        Ok(())
    }

    /// `first` is the number that the format gives its first vertex.
    pub fn check_indices(&self, format: &'static str, first: u64) -> Result<(), ModelError> {
        let count = self.vertices.len();
        let Some(&index) = self.triangles.iter().flatten().find(|&&index| index as usize >= count) else {
            return Ok(());
        };
        let detail = format!("a face names vertex {}, and there are {count}", u64::from(index) + first);
        Err(ModelError::Malformed { format, detail })
    }

    /// Every triangle that is more than a line.
    fn faces(&self) -> impl Iterator<Item = [Position; 3]> {
        let triangles = self.triangles.iter().map(|triangle| triangle.map(|at| self.vertices[at as usize]));
        triangles.filter(|[a, b, c]| a != b && b != c && c != a)
    }
}

/// The corners, in order, of the part of a triangle that lies from one height to another.
pub(crate) fn between([a, b, c]: [Position; 3], [low, high]: [f64; 2]) -> impl Iterator<Item = Position> {
    [[a, b], [b, c], [c, a]].into_iter().flat_map(move |[from, to]| {
        let crossing = |z: f64| {
            let point =
                || from_fn(|axis| from[axis] + (to[axis] - from[axis]) * (z - from[2]) / (to[2] - from[2]));
            (from[2].min(to[2]) < z && z < from[2].max(to[2])).then(point)
        };
        let [first, second] = if from[2] < to[2] { [low, high] } else { [high, low] };
        [(low..=high).contains(&from[2]).then_some(from), crossing(first), crossing(second)]
            .into_iter()
            .flatten()
    })
}

pub(crate) fn minus(a: Position, b: Position) -> Position {
    from_fn(|axis| a[axis] - b[axis])
}

pub(crate) fn dot(a: Position, b: Position) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Position, b: Position) -> Position {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The least and the greatest coordinate on each axis.
pub(crate) fn extent(positions: impl Iterator<Item = Position>) -> Option<[Position; 2]> {
    positions.map(|position| [position; 2]).reduce(|[low, high], [position, _]| {
        [from_fn(|axis| low[axis].min(position[axis])), from_fn(|axis| high[axis].max(position[axis]))]
    })
}
