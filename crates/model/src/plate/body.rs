//! One object of the model, before it is copied.

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, Region, Vector, convex_hull, signed_area};

use crate::design::{Area, Design};
use crate::error::ModelError;
use crate::mesh::{Guides, Mesh, Object, Position, between};
use crate::solid::{Check, Repairs, Solid, Vertex};

/// Marks reach this far past their edge, to cover an outline that has been simplified.
const MARK_SLACK: Microns = 30;
/// A part's settings reach this far past it, to cover an outline that has been compensated.
const AREA_SLACK: Microns = 2_100;

#[derive(Debug)]
pub struct Body {
    pub name: String,
    pub hull: Contour,
    pub bounds: Bounds,
    pub parts: Vec<Solid>,
    negatives: Vec<Solid>,
    pub enforcers: Marker,
    pub blockers: Marker,
    modifiers: Vec<Solid>,
    pub design: Design,
}

/// An object's [`Guides`], on the bed.
#[derive(Debug)]
pub struct Marker {
    volumes: Vec<Solid>,
    painted: Vec<[Vertex; 3]>,
}

impl Body {
    /// None if it has no faces.
    pub fn new(
        object: Object,
        place: &impl Fn(Position) -> Vertex,
        repairs: &mut Repairs,
        check: Check,
    ) -> Result<Option<Self>, ModelError> {
        let mut solids = |meshes: Vec<Mesh>| -> Result<Vec<Solid>, ModelError> {
            meshes.into_iter().map(|mesh| Solid::new(mesh, place, repairs, check)).collect()
        };
        let (parts, negatives) = (solids(object.parts)?, solids(object.negatives)?);
        let modifiers = solids(object.modifiers)?;
        let mut marker = |Guides { volumes, painted }| {
            let painted = painted.into_iter().map(|face| face.map(place)).collect();
            solids(volumes).map(|volumes| Marker { volumes, painted })
        };
        let (enforcers, blockers) = (marker(object.enforcers)?, marker(object.blockers)?);
        let sunk =
            parts.iter().flat_map(Solid::triangles).filter(|face| face.iter().any(|corner| corner[2] < 0));
        let above = parts
            .iter()
            .flat_map(Solid::used_vertices)
            .filter(|&[.., z]| z >= 0)
            .map(|[x, y, _]| Point::new(x, y));
        let hull = convex_hull(above.chain(sunk.flat_map(|face| shadow(face, [0, Microns::MAX]))));
        let bounds = Bounds::around(hull.iter().copied());
        Ok(bounds.map(|bounds| Self {
            name: object.name,
            hull,
            bounds,
            parts,
            negatives,
            enforcers,
            blockers,
            modifiers,
            design: object.design,
        }))
    }

    pub fn section(&self, z: Microns) -> Region {
        enclosed(&self.parts, z).minus(&enclosed(&self.negatives, z))
    }

    /// At `z`, which is `in_project` millimetres above the project's bed.
    pub fn areas(&self, z: Microns, in_project: f64) -> Result<Vec<Area>, ModelError> {
        let each = |solids: &[Solid]| Vec::from_iter(solids.chunks(1).map(|solid| enclosed(solid, z)));
        let mut parts = if self.design.has_plain_parts() { Vec::new() } else { each(&self.parts) };
        let whole = Region::enclosed_by(parts.iter().flat_map(Region::contours));
        for part in &mut parts {
            *part = part.offset(AREA_SLACK).minus(&whole.minus(part));
        }
        let all = Region::enclosed_by([&self.bounds.grown(2 * AREA_SLACK).contour()]);
        self.design.areas(all, in_project, &parts, &each(&self.modifiers))
    }

    /// What one of its markers covers of the underside between two cuts.
    pub fn marked(&self, marker: &Marker, [below, z]: [Microns; 2]) -> Region {
        // A face at the very height of a cut counts as above it.
        let is_between = |face: &&[Vertex; 3]| {
            face.iter().any(|corner| corner[2] < z) && face.iter().any(|corner| corner[2] >= below)
        };
        let anticlockwise = |&face: &[Vertex; 3]| {
            let mut contour: Contour = shadow(face, [below, z]).collect();
            if signed_area(&contour) < 0.0 {
                contour.reverse();
            }
            contour
        };
        let mut contours: Vec<Contour> =
            marker.painted.iter().filter(is_between).map(anticlockwise).collect();
        for height in [below, z] {
            contours.extend(enclosed(&marker.volumes, height).contours().cloned());
        }
        if contours.is_empty() {
            return Region::default();
        }
        Region::enclosed_by(&contours).intersection(&self.section(z)).offset(MARK_SLACK)
    }
}

impl Marker {
    pub fn is_empty(&self) -> bool {
        self.volumes.is_empty() && self.painted.is_empty()
    }
}

fn enclosed(solids: &[Solid], z: Microns) -> Region {
    let contours: Vec<Contour> = solids.iter().flat_map(|solid| solid.contours(z, |_| true)).collect();
    if contours.is_empty() { Region::default() } else { Region::enclosed_by(&contours) }
}

/// The part of a face between two heights, seen from above.
fn shadow(face: [Vertex; 3], heights: [Microns; 2]) -> impl Iterator<Item = Point> {
    between(face.map(|corner| corner.map(f64::from)), heights.map(f64::from))
        .map(|[x, y, _]| Point::default() + Vector::new(x, y))
}
