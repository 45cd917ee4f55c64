//! Objects that are scaled and turned, but have no place on the bed yet.

use sfcdecomp_geometry::Microns;

use crate::error::ModelError;
use crate::heights::is_sunk;
use crate::mesh::{Model, Object, Position, between, extent, minus};
use crate::motion::Motion;
use crate::plate::{Body, Piece};
use crate::solid::{Check, Repairs};
use crate::stops::Stops;
use crate::turn::Turn;

#[derive(Clone)]
pub struct Posed {
    pub objects: Vec<Object>,
    pub motion: Motion,
    /// What lies below this is not printed.
    pub level: f64,
    pub stops: Stops,
    pub warnings: Vec<String>,
}

impl Posed {
    pub fn of(mut model: Model, motion: Motion) -> Result<Self, ModelError> {
        if motion.tilts() {
            model.forget_heights();
        }
        for position in model.objects.iter_mut().flat_map(Object::positions_mut) {
            *position = motion.scaled_and_turned(*position);
            if !position.iter().all(|coordinate| coordinate.is_finite()) {
                return Err(ModelError::NotFinite);
            }
        }
        let mut level = f64::NEG_INFINITY;
        if model.knows_bed {
            model.keep_heights();
            level = 0.0;
        }
        Ok(Self { objects: model.objects, motion, level, stops: model.stops, warnings: model.warnings })
    }

    pub fn triangles(&self) -> usize {
        self.objects.iter().flat_map(Object::faces).count()
    }

    /// Whether tilting it would spoil what its project asks for.
    pub fn depends_on_heights(&self) -> bool {
        !self.stops.heights.is_empty()
            || self.objects.iter().any(|object| !object.design.ranges.is_empty())
            || self.level == 0.0 && self.objects.iter().any(is_sunk)
    }

    /// The origin of its motion turns with it.
    pub fn turn(&mut self, turn: Turn) {
        self.objects
            .iter_mut()
            .flat_map(Object::positions_mut)
            .for_each(|position| *position = turn.of(*position));
        self.motion.added = self.motion.added.then(turn);
        self.motion.origin = turn.of(self.motion.origin);
    }

    /// Puts the origin of its motion under its middle, and returns its size.
    pub fn centre(&mut self) -> Result<Position, ModelError> {
        let [low, high] = extent(self.corners()).ok_or(ModelError::NoMesh)?;
        let size = minus(high, low);
        self.motion.origin = [low[0] + size[0] / 2.0, low[1] + size[1] / 2.0, low[2]];
        Ok(size)
    }

    pub fn corners_from_origin(&self) -> impl Iterator<Item = Position> {
        self.corners().map(|corner| minus(corner, self.motion.origin))
    }

    fn corners(&self) -> impl Iterator<Item = Position> {
        self.objects
            .iter()
            .flat_map(Object::faces)
            .flat_map(|face| between(face, [self.level, f64::INFINITY]))
    }

    pub fn into_piece(self, warnings: &mut Vec<String>, check: Check) -> Result<Piece, ModelError> {
        let Self { objects, motion, stops, .. } = self;
        let place = |position: Position| motion.on_bed(position).map(|length| length as Microns);
        let mut repairs = Repairs::default();
        let mut bodies = Vec::new();
        for object in objects {
            bodies.extend(Body::new(object, &place, &mut repairs, check)?);
        }
        warnings.extend(repairs.warnings());
        Piece::new(bodies, motion, stops, warnings, check)
    }
}
