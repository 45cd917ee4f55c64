//! What a layer cannot carry by itself.

use std::cell::LazyCell;

use sfcdecomp_geometry::{Island, Microns, Region, RegionIndex};

use crate::Rules;
use crate::bridge::Spans;

/// Forgives rounding and simplified outlines, so that a chamfer at just the limit is no overhang.
const TOLERANCE: Microns = 25;
/// An island up to this many line spacings square that starts in the air is a tip.
const TIP_SIZE: f64 = 8.0;

/// The parts of `section` that hang too far beyond `below` and are no bridge, and every island that
/// starts in the air, however small.
pub fn overhangs(section: &Region, below: &Region, rules: &Rules) -> Region {
    let lean = rules.overhang_degrees.clamp(0.0, 89.0).to_radians().tan();
    let step = (f64::from(rules.layer_height) * lean) as Microns + TOLERANCE;
    let square = f64::from(rules.line_spacing).powi(2);
    let without_specks = |mut region: Region| {
        region.islands.retain(|island| island.area() >= square / 2.0);
        region
    };
    let mut hanging = without_specks(section.minus(&below.offset(step)));
    if !hanging.is_empty() && rules.longest_bridge > 0 {
        let patches = section.minus(below).islands.into_iter().filter(|air| air.area() >= square);
        let [section, below, hangs] = [section, below, &hanging].map(RegionIndex::new);
        let patches = patches.filter(|air| air.bounds().is_some_and(|bounds| hangs.is_near(bounds)));
        let spans = patches.flat_map(|air| Spans::all(air.into(), &section, &below, rules));
        let islands = spans.flat_map(|spans| spans.area(rules.longest_bridge.into()).islands).collect();
        hanging = without_specks(hanging.minus(&Region { islands }));
    }
    let tips = tips(section, below, rules);
    if tips.is_empty() { hanging } else { hanging.union(&tips) }
}

/// The small islands of `section` that have nothing at all under them.
pub fn tips(section: &Region, below: &Region, rules: &Rules) -> Region {
    let below = LazyCell::new(|| RegionIndex::new(below));
    let is_tip = |island: &&Island| {
        island.area() < (TIP_SIZE * f64::from(rules.line_spacing)).powi(2)
            && !below.contains(island.contours[0][0])
            && below.intersection(&(*island).clone().into()).is_empty()
    };
    Region { islands: section.islands.iter().filter(is_tip).cloned().collect() }
}
