//! Values at places in the model, of which the nearest counts: a direction, or a density.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use sfcdecomp_geometry::{Bounds, Point, Vector};
use sfcdecomp_model::{Plate, Pose};

use super::table::rows;
use crate::error::FieldError;
use crate::plan::FieldPlace;

/// A field further than this from the model's box, in micrometres, is in other units or axes.
const FARTHEST: f64 = 5_000.0;
/// In percent.
const DENSITIES: [f64; 2] = [5.0, 50.0];

/// It follows the model wherever the plate has scaled, turned and copied it.
struct Samples<T> {
    /// At places in micrometres, where the first pose has them.
    tree: RTree<GeomWithData<[f64; 3], T>>,
    /// One of each for each object.
    poses: Vec<Pose>,
    shifts: Vec<Vector>,
}

pub struct Fields {
    pub direction: Option<DirectionField>,
    pub density: Option<DensityField>,
}

/// Directions as the file gives them.
pub struct DirectionField(Samples<[f64; 3]>);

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
        let rows = rows(bytes, names, scale)?;
        let (poses, shifts) = (plate.poses(), plate.shifts());
        let is_near = |(pose, &shift): (&Pose, &Vector)| {
            // Samples are placed before any shift.
            let Bounds { min, max } = plate.bounds();
            let [min, max] = [min, max].map(|corner| corner + -shift);
            let limits =
                [[min.x, max.x], [min.y, max.y], [0, plate.height()]].map(|ends| ends.map(f64::from));
            rows.iter().map(|row| pose.placed([row[0], row[1], row[2]])).any(|place| {
                place
                    .iter()
                    .zip(limits)
                    .all(|(at, [low, high])| (low - FARTHEST..high + FARTHEST).contains(at))
            })
        };
        let mut distinct: Vec<_> = poses.iter().zip(&shifts).collect();
        distinct.dedup_by_key(|(pose, _)| *pose);
        if !distinct.into_iter().any(is_near) {
            return Err(FieldError::Elsewhere);
        }
        let sample = |row: [f64; N]| GeomWithData::new(poses[0].placed([row[0], row[1], row[2]]), value(row));
        Ok(Self { tree: RTree::bulk_load(rows.into_iter().map(sample).collect()), poses, shifts })
    }

    fn nearest(&self, place: FieldPlace, at: Point) -> T {
        let FieldPlace { object, origin, z } = place;
        let at = at + (origin - Point::default());
        let (at, first, own) = (at + -self.shifts[object], &self.poses[0], &self.poses[object]);
        let place =
            if own == first { [at.x, at.y, z].map(f64::from) } else { first.placed(own.in_file(at, z)) };
        self.tree.nearest_neighbor(place).map_or_else(T::default, |sample| sample.data)
    }
}

impl DirectionField {
    pub fn read(bytes: &[u8], plate: &Plate) -> Result<Self, FieldError> {
        Samples::read(bytes, ["x", "y", "z", "dx", "dy", "dz"], plate, |[.., dx, dy, dz]| [dx, dy, dz])
            .map(Self)
    }

    /// From 0.5 along the nearest sample's direction to 1.5 across it, in eighths.
    pub fn weight(&self, place: FieldPlace, at: Point, heading: Vector) -> f64 {
        let [dx, dy, dz] = self.0.poses[place.object].turned(self.0.nearest(place, at));
        let length = (dx * dx + dy * dy + dz * dz).sqrt().max(f64::MIN_POSITIVE);
        let direction = Vector::new(dx / length, dy / length);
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

    pub fn density(&self, place: FieldPlace, at: Point) -> f64 {
        self.samples.nearest(place, at).clamp(self.least, self.greatest)
    }
}
