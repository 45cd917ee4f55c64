//! The objects on the bed, and their sections.

mod body;
mod floating;
mod piece;

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, Region, Vector, millimetres};

use crate::design::{Area, Overrides};
use crate::error::ModelError;
use crate::motion::Motion;
use crate::solid::{Solid, Vertex};
use crate::stops::Stop;
pub use body::Body;
use body::Marker;
pub use piece::Piece;

#[derive(Debug, Clone, PartialEq)]
pub struct ObjectInfo {
    /// As the file gives it: any text, maybe empty. Copies share it.
    pub name: String,
    /// Convex and anticlockwise.
    pub hull: Contour,
}

/// The way between a file's coordinates and the bed's micrometres, for an object before its shift.
#[derive(Debug, Clone, PartialEq)]
pub struct Pose {
    motion: Motion,
    floor: Microns,
}

impl Pose {
    fn of(piece: &Piece) -> Self {
        Self { motion: piece.motion.clone(), floor: piece.floor }
    }

    pub fn placed(&self, position: [f64; 3]) -> [f64; 3] {
        let [x, y, z] = self.motion.on_bed(self.motion.scaled_and_turned(position));
        [x, y, z - f64::from(self.floor)]
    }

    /// Its length changes too.
    pub fn turned(&self, direction: [f64; 3]) -> [f64; 3] {
        self.motion.scaled_and_turned(direction)
    }

    pub fn in_file(&self, Point { x, y }: Point, z: Microns) -> [f64; 3] {
        self.motion.in_file([x, y, z + self.floor].map(f64::from))
    }
}

#[derive(Debug)]
pub struct Plate {
    pieces: Vec<Piece>,
    /// Each is a piece, and how far it lies from the bed's centre.
    copies: Vec<(usize, Vector)>,
    bounds: Bounds,
    warnings: Vec<String>,
}

impl Plate {
    pub(crate) fn new(
        pieces: Vec<Piece>,
        copies: Vec<(usize, Vector)>,
        warnings: Vec<String>,
    ) -> Result<Self, ModelError> {
        let corners = copies.iter().flat_map(|&(piece, shift)| {
            pieces[piece]
                .bodies
                .iter()
                .flat_map(move |body| [body.bounds.min + shift, body.bounds.max + shift])
        });
        let bounds = Bounds::around(corners).ok_or(ModelError::NoVolume)?;
        Ok(Self { pieces, copies, bounds, warnings })
    }

    pub(crate) fn warn_first(&mut self, warnings: Vec<String>) {
        self.warnings.splice(..0, warnings);
    }

    pub fn height(&self) -> Microns {
        self.pieces.iter().map(|piece| piece.height).max().unwrap_or(0)
    }

    pub fn bounds(&self) -> Bounds {
        self.bounds
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// [`Pose::placed`] for the first object.
    pub fn placed(&self, position: [f64; 3]) -> [f64; 3] {
        Pose::of(&self.pieces[0]).placed(position)
    }

    /// [`Pose::turned`] for the first object.
    pub fn turned(&self, direction: [f64; 3]) -> [f64; 3] {
        Pose::of(&self.pieces[0]).turned(direction)
    }

    /// One for each object.
    pub fn poses(&self) -> Vec<Pose> {
        self.bodies().map(|(piece, ..)| Pose::of(piece)).collect()
    }

    /// For each object, how far its copy lies from the bed's centre.
    pub fn shifts(&self) -> Vec<Vector> {
        self.bodies().map(|(.., shift)| shift).collect()
    }

    /// All objects of the first copy, then those of the second, and so on.
    pub fn objects(&self) -> Vec<ObjectInfo> {
        let shifted = |(_, body, shift): (_, &Body, Vector)| ObjectInfo {
            name: body.name.clone(),
            hull: body.hull.iter().map(|&point| point + shift).collect(),
        };
        self.bodies().map(shifted).collect()
    }

    /// One region for each object, just below height `z`. Where objects overlap, the earlier one has it.
    pub fn section(&self, z: Microns) -> Vec<Region> {
        self.copied(|piece| piece.section(z))
    }

    /// Works out the regions of each piece once.
    fn copied(&self, regions: impl Fn(&Piece) -> Vec<Region>) -> Vec<Region> {
        let own: Vec<Vec<Region>> = self.pieces.iter().map(regions).collect();
        let copy = |&(piece, shift): &(usize, Vector)| {
            own[piece].iter().map(move |region| region.mapped(|point| point + shift))
        };
        self.copies.iter().flat_map(copy).collect()
    }

    /// Each object's own.
    #[doc(hidden)]
    pub fn overrides(&self) -> Vec<&Overrides> {
        self.bodies().map(|(_, body, _)| &*body.design.own).collect()
    }

    /// Whether a project gives any object, volume or height range settings of its own.
    #[doc(hidden)]
    pub fn has_overrides(&self) -> bool {
        self.bodies().any(|(_, body, _)| !body.design.is_plain())
    }

    /// For each object, the areas that its section at height `z` is shared among.
    #[doc(hidden)]
    pub fn areas(&self, z: Microns) -> Result<Vec<Vec<Area>>, ModelError> {
        let of_piece = |piece: &Piece| -> Result<Vec<Vec<Area>>, ModelError> {
            let in_project = millimetres(z) / piece.motion.scale;
            piece.bodies.iter().map(|body| body.areas(z.saturating_add(piece.floor), in_project)).collect()
        };
        let own = self.pieces.iter().map(of_piece).collect::<Result<Vec<_>, _>>()?;
        let copy = |&(piece, shift): &(usize, Vector)| {
            let moved = move |area: &Area| Area {
                region: area.region.mapped(|point| point + shift),
                overrides: area.overrides.clone(),
            };
            own[piece].iter().map(move |areas| areas.iter().map(moved).collect())
        };
        Ok(self.copies.iter().flat_map(copy).collect())
    }

    pub fn has_support_enforcers(&self) -> bool {
        self.bodies().any(|(_, body, _)| !body.enforcers.is_empty())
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
        let mut all = self.copied(|piece| {
            let cuts = cuts.map(|z| z.saturating_add(piece.floor));
            piece.bodies.iter().map(|body| body.marked(marker(body), cuts)).collect()
        });
        all.retain(|region| !region.is_empty());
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
        let mut all = Vec::new();
        for (at, piece) in self.pieces.iter().enumerate() {
            let own =
                piece.stops.among_layers_of(layer_height).map(|(stop, z, least)| (stop, z, layer(least)));
            let own: Vec<_> = own.filter(|stop| at == 0 || !all.contains(stop)).collect();
            all.extend(own);
        }
        all.sort_by_key(|&(_, z, _)| z);
        all
    }

    /// The faces of the printed parts, anticlockwise from outside. Negative volumes are not cut from them,
    /// and what lies below the bed is pressed flat on it.
    pub fn triangles(&self) -> impl Iterator<Item = [[Microns; 3]; 3]> {
        self.bodies().flat_map(|(&Piece { floor, .. }, body, shift)| {
            let moved =
                move |[x, y, z]: Vertex| [x + shift.x as Microns, y + shift.y as Microns, (z - floor).max(0)];
            let shows = move |face: &[Vertex; 3]| face.iter().any(|corner| corner[2] >= floor);
            body.parts.iter().flat_map(Solid::triangles).filter(shows).map(move |corners| corners.map(moved))
        })
    }

    fn bodies(&self) -> impl Iterator<Item = (&Piece, &Body, Vector)> {
        self.copies.iter().flat_map(|&(piece, shift)| {
            let piece = &self.pieces[piece];
            piece.bodies.iter().map(move |body| (piece, body, shift))
        })
    }
}
