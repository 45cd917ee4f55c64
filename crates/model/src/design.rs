//! The settings that a project gives an object, its parts, its modifiers and its height ranges.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use sfcdecomp_geometry::Region;

use crate::error::{ModelError, within};

/// In one layer of one object.
const MAX_AREAS: usize = 64;

/// By the names of the slicer that saved them.
pub type Overrides = BTreeMap<String, String>;

#[derive(Debug, Default, Clone)]
pub(crate) struct Design {
    pub own: Arc<Overrides>,
    pub ranges: Arc<[HeightRange]>,
    /// One for each of the object's parts, if it is a project's.
    pub parts: Vec<Arc<Overrides>>,
    /// One for each of its modifiers.
    pub modifiers: Vec<Arc<Overrides>>,
    /// In OrcaSlicer's family a range wins over a part, and in PrusaSlicer's a part over a range.
    pub ranges_win: bool,
}

#[derive(Debug, Clone)]
pub(crate) struct HeightRange {
    /// In millimetres above the bed, before `scale`.
    pub z: Range<f64>,
    pub overrides: Overrides,
}

/// Where some overrides hold. It may reach past its object.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Area {
    pub region: Region,
    pub overrides: Overrides,
}

impl Design {
    pub fn is_plain(&self) -> bool {
        self.own.is_empty() && self.ranges.is_empty() && self.modifiers.is_empty() && self.has_plain_parts()
    }

    pub fn has_plain_parts(&self) -> bool {
        self.parts.iter().all(|part| part.is_empty())
    }

    /// Shares out `all` at height `z`. `parts` and `modifiers` are their sections, and the later of them wins.
    pub fn areas(
        &self,
        all: Region,
        z: f64,
        parts: &[Region],
        modifiers: &[Region],
    ) -> Result<Vec<Area>, ModelError> {
        let none = Overrides::new();
        let range =
            self.ranges.iter().rfind(|range| range.z.contains(&z)).map_or(&none, |range| &range.overrides);
        let plain = stacked([&self.own, range]);
        let mut areas = vec![Area { region: all, overrides: plain.clone() }];
        for (region, part) in parts.iter().zip(&self.parts) {
            let overrides =
                if self.ranges_win { stacked([&self.own, part, range]) } else { stacked([&plain, part]) };
            areas = painted(areas, region, |_| overrides.clone())?;
        }
        for (region, modifier) in modifiers.iter().zip(&self.modifiers) {
            areas = painted(areas, region, |under| stacked([under, modifier]))?;
        }
        Ok(areas)
    }
}

/// The later win.
fn stacked<const N: usize>(layers: [&Overrides; N]) -> Overrides {
    layers.into_iter().flat_map(Overrides::clone).collect()
}

/// Areas that come out alike are joined.
fn painted(
    areas: Vec<Area>,
    region: &Region,
    paint: impl Fn(&Overrides) -> Overrides,
) -> Result<Vec<Area>, ModelError> {
    if region.is_empty() {
        return Ok(areas);
    }
    let mut by_overrides = BTreeMap::<Overrides, Region>::new();
    for area in areas {
        let inside = (paint(&area.overrides), area.region.intersection(region));
        for (overrides, piece) in [inside, (area.overrides, area.region.minus(region))] {
            if !piece.is_empty() {
                let all = by_overrides.entry(overrides).or_default();
                *all = all.union(&piece);
            }
        }
    }
    within(by_overrides.len(), MAX_AREAS, "areas with different settings in one layer of an object")?;
    Ok(by_overrides.into_iter().map(|(overrides, region)| Area { region, overrides }).collect())
}
