//! Tells whether, on some side, an island would start in the air.

use std::collections::BTreeSet;

use sfcdecomp_geometry::{Contour, Island, Microns, Region, microns};

use super::Stance;
use crate::error::ModelError;
use crate::mesh::{Mesh, Object, Position, minus};
use crate::motion::FARTHEST;
use crate::solid::{Check, Repairs, Solid, Turned};

/// An island this near to the layer below rests on it.
const TOUCH: Microns = 100;
/// Layers are cut this far above their middles, so that a face there is not split by rounding.
const ABOVE_THE_MIDDLE: Microns = 7;

/// How high the layers are.
#[derive(Clone, Copy)]
pub struct Layers {
    pub first: Microns,
    pub rest: Microns,
}

impl Layers {
    /// The height at which a layer is cut.
    fn cut(self, layer: i32) -> Microns {
        let height = if layer == 0 { self.first } else { self.rest };
        self.first + layer * self.rest - height / 2 + ABOVE_THE_MIDDLE
    }

    /// The first that is cut above `z`.
    fn over(self, z: Microns) -> i32 {
        if z < self.cut(0) { 0 } else { ((z - self.cut(1)).div_euclid(self.rest) + 2).max(1) }
    }
}

/// The objects, mended as they will be printed.
pub struct Islands {
    objects: Vec<Volumes<Solid>>,
    layers: Layers,
}

struct Volumes<T> {
    parts: Vec<T>,
    negatives: Vec<T>,
}

impl Islands {
    /// Stances turn the objects about `centre`.
    pub fn of(
        objects: &[Object],
        centre: Position,
        layers: Layers,
        check: Check,
    ) -> Result<Self, ModelError> {
        let place = |position| {
            minus(position, centre).map(|length| microns(length.clamp(-FARTHEST / 1e3, FARTHEST / 1e3)))
        };
        let mut solids = |meshes: &[Mesh]| -> Result<Vec<Solid>, ModelError> {
            meshes
                .iter()
                .map(|mesh| Solid::new(mesh.clone(), place, &mut Repairs::default(), check))
                .collect()
        };
        let volumes = |object: &Object| {
            Ok(Volumes { parts: solids(&object.parts)?, negatives: solids(&object.negatives)? })
        };
        Ok(Self { objects: objects.iter().map(volumes).collect::<Result<_, ModelError>>()?, layers })
    }

    pub fn start_in_air(&self, stance: &Stance, check: Check) -> Result<bool, ModelError> {
        let objects: Vec<_> = self.objects.iter().map(|object| object.turned(stance)).collect();
        let section = |layer: i32| {
            let sections = objects.iter().map(|object| object.section(self.layers.cut(layer)));
            Region { islands: sections.flat_map(|section| section.islands).collect() }
        };
        let mut is_above_base = false;
        for layer in self.suspects(&objects, microns(stance.height)) {
            check()?;
            let here = section(layer);
            if is_above_base && !here.is_empty() && any_in_air(&here, &section(layer - 1)) {
                return Ok(true);
            }
            is_above_base |= !here.is_empty();
        }
        Ok(false)
    }

    /// The layers in which an island can start: just over a dip, or anywhere if something is cut away.
    fn suspects(&self, objects: &[Volumes<Turned>], height: Microns) -> BTreeSet<i32> {
        if objects.iter().any(|object| !object.negatives.is_empty()) {
            return (0..self.layers.over(height)).collect();
        }
        let dips = objects.iter().flat_map(|object| &object.parts).flat_map(Turned::dips);
        let over: BTreeSet<i32> = dips.map(|z| self.layers.over(z)).collect();
        // The very tip of a needle may round to nothing.
        over.into_iter().flat_map(|layer| [layer, layer + 1]).collect()
    }
}

fn any_in_air(here: &Region, below: &Region) -> bool {
    let held = below.offset(TOUCH);
    let is_in_air = |island: &Island| {
        let near = island.bounds().map(|bounds| held.near(bounds)).unwrap_or_default();
        // One corner mostly settles it.
        !near.contains(island.contours[0][0]) && near.intersection(&island.clone().into()).is_empty()
    };
    here.islands.iter().any(is_in_air)
}

impl Volumes<Solid> {
    fn turned(&self, stance: &Stance) -> Volumes<Turned<'_>> {
        let [parts, negatives] = [&self.parts, &self.negatives].map(|solids| {
            solids.iter().map(|solid| Turned::new(solid, stance.turn, stance.floor * 1e3)).collect()
        });
        Volumes { parts, negatives }
    }
}

impl Volumes<Turned<'_>> {
    fn section(&self, z: Microns) -> Region {
        let [parts, negatives] = [&self.parts, &self.negatives].map(|solids| {
            let contours: Vec<Contour> = solids.iter().flat_map(|solid| solid.contours(z)).collect();
            Region::enclosed_by(&contours)
        });
        parts.minus(&negatives)
    }
}
