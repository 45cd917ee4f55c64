//! The objects on the bed, and their sections.

mod body;
mod floating;

use sfcdecomp_geometry::{Bounds, Contour, Microns, Region, Vector, millimetres};

use crate::error::ModelError;
use crate::motion::Motion;
use crate::solid::{Solid, Vertex};
use crate::stops::{Stop, Stops};
pub use body::Body;
use body::Marker;

/// The step in which the lowest and highest material are looked for.
const SEARCH_STEP: usize = 50;
/// Rounding gives a slanted sheet a section of up to about twice this width.
const SLIVER: Microns = 3;

#[derive(Debug, Clone, PartialEq)]
pub struct ObjectInfo {
    /// As the file gives it: any text, maybe empty. Copies share it.
    pub name: String,
    /// Convex and anticlockwise.
    pub hull: Contour,
}

#[derive(Debug)]
pub struct Plate {
    bodies: Vec<Body>,
    motion: Motion,
    /// One for each copy.
    shifts: Vec<Vector>,
    /// The height in the bodies that rests on the bed: above 0 if their base is cut away or has no volume.
    floor: Microns,
    height: Microns,
    bounds: Bounds,
    stops: Stops,
    warnings: Vec<String>,
}

impl Plate {
    pub(crate) fn new(
        bodies: Vec<Body>,
        motion: Motion,
        shifts: Vec<Vector>,
        mut stops: Stops,
        mut warnings: Vec<String>,
        mut go_on: impl FnMut() -> Result<(), ModelError>,
    ) -> Result<Self, ModelError> {
        let shells = bodies.iter().flat_map(|body| &body.parts).flat_map(|part| &part.shells);
        let top = shells.map(|shell| shell.high[2]).max().unwrap_or(0);
        let mut with_material = |z: Microns| {
            let has_material = || bodies.iter().any(|body| !body.section(z).offset(-SLIVER).is_empty());
            go_on().map(|()| has_material().then_some(z)).transpose()
        };
        let heights = (SEARCH_STEP as Microns / 2..top).step_by(SEARCH_STEP);
        let lowest = heights.clone().find_map(&mut with_material).ok_or(ModelError::NoVolume)??;
        let highest = heights.rev().find_map(with_material).unwrap_or(Ok(lowest))?;
        let floor = lowest - SEARCH_STEP as Microns / 2;
        let ceiling = if top - highest > 2 * SEARCH_STEP as Microns {
            highest + SEARCH_STEP as Microns / 2
        } else {
            top
        };

        let corners = bodies.iter().flat_map(|body| [body.bounds.min, body.bounds.max]);
        let bounds =
            Bounds::around(corners.flat_map(|corner| shifts.iter().map(move |&shift| corner + shift)));
        warnings.extend(floating::warning(&bodies, floor));
        stops.follow(motion.scale, motion.origin[2] + millimetres(floor));
        Ok(Self {
            bounds: bounds.ok_or(ModelError::NoVolume)?,
            bodies,
            motion,
            shifts,
            floor,
            height: ceiling - floor,
            stops,
            warnings,
        })
    }

    pub fn height(&self) -> Microns {
        self.height
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Where a point of the model's file now lies, in micrometres, before its object's shift.
    pub fn placed(&self, position: [f64; 3]) -> [f64; 3] {
        let [x, y, z] = self.motion.on_bed(self.motion.scaled_and_turned(position));
        [x, y, z - f64::from(self.floor)]
    }

    /// Where a direction in the model's file now points; its length changes too.
    pub fn turned(&self, direction: [f64; 3]) -> [f64; 3] {
        self.motion.scaled_and_turned(direction)
    }

    /// For each object, how far its copy lies from the bed's centre.
    pub fn shifts(&self) -> Vec<Vector> {
        self.copies().map(|(_, shift)| shift).collect()
    }

    /// All objects of the first copy, then those of the second, and so on.
    pub fn objects(&self) -> Vec<ObjectInfo> {
        let shifted = |(body, shift): (&Body, Vector)| ObjectInfo {
            name: body.name.clone(),
            hull: body.hull.iter().map(|&point| point + shift).collect(),
        };
        self.copies().map(shifted).collect()
    }

    /// One region for each object, just below height `z`. Where objects overlap, the earlier one has it.
    pub fn section(&self, z: Microns) -> Vec<Region> {
        let mut regions: Vec<Region> = Vec::new();
        for body in &self.bodies {
            let near =
                self.bodies.iter().zip(&regions).filter(|(other, _)| other.bounds.intersects(body.bounds));
            let own = body.section(z.saturating_add(self.floor));
            regions.push(near.fold(own, |rest, (_, taken)| rest.minus(taken)));
        }
        let copy = |&shift: &Vector| regions.iter().map(move |region| region.mapped(|point| point + shift));
        self.shifts.iter().flat_map(copy).collect()
    }

    pub fn has_support_enforcers(&self) -> bool {
        self.bodies.iter().any(|body| !body.enforcers.is_empty())
    }

    /// Where supports are enforced on the underside that lies between two cuts, the lower one first.
    pub fn enforced(&self, cuts: [Microns; 2]) -> Region {
        self.marked(|body| &body.enforcers, cuts)
    }

    /// Like [`Plate::enforced`], for where they are blocked.
    pub fn blocked(&self, cuts: [Microns; 2]) -> Region {
        self.marked(|body| &body.blockers, cuts)
    }

    fn marked(&self, marker: fn(&Body) -> &Marker, cuts: [Microns; 2]) -> Region {
        let cuts = cuts.map(|z| z.saturating_add(self.floor));
        let own: Vec<Region> = self.bodies.iter().map(|body| body.marked(marker(body), cuts)).collect();
        let copy = |&shift: &Vector| own.iter().map(move |region| region.mapped(|point| point + shift));
        let all: Vec<Region> =
            self.shifts.iter().flat_map(copy).filter(|region| !region.is_empty()).collect();
        if all.is_empty() {
            Region::default()
        } else {
            Region::enclosed_by(all.iter().flat_map(Region::contours))
        }
    }

    /// The project's pauses and colour changes, lowest first. Each has its height, and the layer that it comes
    /// before, if it is not above them all. `tops` are those of layers `layer_height` apart.
    pub fn stops(&self, tops: &[Microns], layer_height: Microns) -> Vec<(Stop, Microns, Option<usize>)> {
        let layer =
            |least: Microns| Some(tops.partition_point(|&top| top < least)).filter(|&at| at < tops.len());
        self.stops.among_layers_of(layer_height).map(|(stop, z, least)| (stop, z, layer(least))).collect()
    }

    /// The faces of the printed parts, anticlockwise from outside. Negative volumes are not cut from them,
    /// and what lies below the bed is pressed flat on it.
    pub fn triangles(&self) -> impl Iterator<Item = [[Microns; 3]; 3]> {
        self.copies().flat_map(move |(body, shift)| {
            let moved = move |[x, y, z]: Vertex| {
                [x + shift.x as Microns, y + shift.y as Microns, (z - self.floor).max(0)]
            };
            let shows = move |face: &[Vertex; 3]| face.iter().any(|corner| corner[2] >= self.floor);
            body.parts.iter().flat_map(Solid::triangles).filter(shows).map(move |corners| corners.map(moved))
        })
    }

    fn copies(&self) -> impl Iterator<Item = (&Body, Vector)> {
        self.shifts.iter().flat_map(|&shift| self.bodies.iter().map(move |body| (body, shift)))
    }
}
