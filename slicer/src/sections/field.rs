//! Values at places in the model, of which the nearest counts: a direction, or a density.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use sfcdecomp_geometry::{Bounds, Microns, Point, Vector};
use sfcdecomp_model::Plate;

use super::table::rows;
use crate::error::FieldError;

/// A field further than this from the model's box, in micrometres, is in other units or axes.
const FARTHEST: f64 = 5_000.0;
/// In percent.
const DENSITIES: [f64; 2] = [5.0, 50.0];

/// It follows the model wherever the plate has scaled, turned and copied it.
struct Samples<T> {
    /// At places in micrometres.
    tree: RTree<GeomWithData<[f64; 3], T>>,
    /// How far each object lies from those places.
    shifts: Vec<Vector>,
}

/// The part of each unit direction that lies in the layer.
pub struct DirectionField(Samples<Vector>);

pub struct DensityField {
    samples: Samples<f64>,
    pub least: f64,
    pub greatest: f64,
    pub warning: Option<String>,
}

impl<T: Copy + Default> Samples<T> {
    fn read<const N: usize>(
        bytes: &[u8],
        names: [&'static str; N],
        plate: &Plate,
        value: impl Fn([f64; N]) -> T,
    ) -> Result<Self, FieldError> {
        let scale = plate.turned([1.0, 0.0, 0.0]).iter().map(|part| part * part).sum::<f64>().sqrt();
        let sample = |row: [f64; N]| GeomWithData::new(plate.placed([row[0], row[1], row[2]]), value(row));
        let samples: Vec<_> = rows(bytes, names, scale)?.into_iter().map(sample).collect();
        let shifts = plate.shifts();
        // Samples are placed before any shift.
        let Bounds { min, max } = plate.bounds();
        let [min, max] = [min, max].map(|corner| corner + -shifts[0]);
        let limits = [[min.x, max.x], [min.y, max.y], [0, plate.height()]].map(|ends| ends.map(f64::from));
        let is_near = |place: &[f64; 3]| {
            place.iter().zip(limits).all(|(at, [low, high])| (low - FARTHEST..high + FARTHEST).contains(at))
        };
        if !samples.iter().any(|sample| is_near(sample.geom())) {
            return Err(FieldError::Elsewhere);
        }
        Ok(Self { tree: RTree::bulk_load(samples), shifts })
    }

    fn nearest(&self, object: usize, at: Point, z: Microns) -> T {
        let at = at + -self.shifts[object];
        self.tree
            .nearest_neighbor([at.x, at.y, z].map(f64::from))
            .map_or_else(T::default, |sample| sample.data)
    }
}

impl DirectionField {
    pub fn read(bytes: &[u8], plate: &Plate) -> Result<Self, FieldError> {
        let direction = |[.., dx, dy, dz]: [f64; 6]| {
            let [dx, dy, dz] = plate.turned([dx, dy, dz]);
            let length = (dx * dx + dy * dy + dz * dz).sqrt().max(f64::MIN_POSITIVE);
            Vector::new(dx / length, dy / length)
        };
        Samples::read(bytes, ["x", "y", "z", "dx", "dy", "dz"], plate, direction).map(Self)
    }

    /// From 0.5 along the nearest sample's direction to 1.5 across it, in eighths.
    pub fn weight(&self, object: usize, at: Point, z: Microns, heading: Vector) -> f64 {
        let direction = self.0.nearest(object, at, z);
        1.0 + (4.0 * (direction.cross(heading).powi(2) - direction.dot(heading).powi(2))).round() / 8.0
    }
}

impl DensityField {
    pub fn read(bytes: &[u8], plate: &Plate) -> Result<Self, FieldError> {
        let samples = Samples::read(bytes, ["x", "y", "z", "density"], plate, |[.., density]| density)?;
        let asked = samples
            .tree
            .iter()
            .fold([f64::MAX, f64::MIN], |[low, high], sample| [low.min(sample.data), high.max(sample.data)]);
        if asked[1] <= 1.0 {
            return Err(FieldError::NotPercent);
        }
        let [least, greatest] = asked.map(|density| density.clamp(DENSITIES[0], DENSITIES[1]));
        let warning = ([least, greatest] != asked).then(|| {
            format!(
                "the density field asks for {} to {}%, and is printed at {least} to {greatest}%",
                asked[0], asked[1]
            )
        });
        Ok(Self { samples, least, greatest, warning })
    }

    pub fn density(&self, object: usize, at: Point, z: Microns) -> f64 {
        self.samples.nearest(object, at, z).clamp(self.least, self.greatest)
    }
}
