//! The objects on the bed, and their sections.

mod floating;

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, Region, Vector, convex_hull};

use crate::error::ModelError;
use crate::motion::Motion;
use crate::solid::{Solid, Vertex};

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

/// One object of the model, before it is copied.
#[derive(Debug)]
pub(crate) struct Body {
    info: ObjectInfo,
    bounds: Bounds,
    parts: Vec<Solid>,
    negatives: Vec<Solid>,
}

impl Body {
    /// None if it has no faces.
    pub fn new(name: String, parts: Vec<Solid>, negatives: Vec<Solid>) -> Option<Self> {
        let corners = parts.iter().flat_map(Solid::triangles).flatten();
        let hull = convex_hull(corners.map(|[x, y, _]| Point::new(x, y)));
        let bounds = Bounds::around(hull.iter().copied())?;
        Some(Self { info: ObjectInfo { name, hull }, bounds, parts, negatives })
    }

    fn section(&self, z: Microns) -> Region {
        let enclosed = |solids: &[Solid]| {
            let contours: Vec<Contour> =
                solids.iter().flat_map(|solid| solid.contours(z, |_| true)).collect();
            if contours.is_empty() { Region::default() } else { Region::enclosed_by(&contours) }
        };
        enclosed(&self.parts).minus(&enclosed(&self.negatives))
    }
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
    warnings: Vec<String>,
}

impl Plate {
    pub(crate) fn new(
        bodies: Vec<Body>,
        motion: Motion,
        shifts: Vec<Vector>,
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
        Ok(Self {
            bounds: bounds.ok_or(ModelError::NoVolume)?,
            bodies,
            motion,
            shifts,
            floor,
            height: ceiling - floor,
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
            name: body.info.name.clone(),
            hull: body.info.hull.iter().map(|&point| point + shift).collect(),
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

    /// The faces of the printed parts, anticlockwise from outside. Negative volumes are not cut from them.
    pub fn triangles(&self) -> impl Iterator<Item = [[Microns; 3]; 3]> {
        self.copies().flat_map(move |(body, shift)| {
            let moved =
                move |[x, y, z]: Vertex| [x + shift.x as Microns, y + shift.y as Microns, z - self.floor];
            body.parts.iter().flat_map(Solid::triangles).map(move |corners| corners.map(moved))
        })
    }

    fn copies(&self) -> impl Iterator<Item = (&Body, Vector)> {
        self.shifts.iter().flat_map(|&shift| self.bodies.iter().map(move |body| (body, shift)))
    }
}
