//! The sides that a shape might lie on, each as the direction that would point down.

use std::collections::BTreeMap;

use super::{Face, Shape};
use crate::mesh::{Position, cross, dot, minus};
use crate::turn::unit;

const FLAT_SIDES: usize = 24;
/// Normals that round alike, in so many steps to a unit, count as one flat side.
const STEPS: f64 = 100.0;
/// The cosine of a fiftieth of a degree.
const SAME: f64 = 1.0 - 6e-8;

/// `first`, then the largest flat sides, then those that the shape comes to rest on if it is dropped.
pub fn likely(shape: &Shape, first: Position) -> Vec<Position> {
    let mut flats: BTreeMap<[i8; 3], (f64, &Face)> = BTreeMap::new();
    for face in shape.faces.iter().filter(|face| face.area > 0.0) {
        let key = face.normal.map(|part| (part / face.area * STEPS + STEPS + 0.5) as u8 as i8);
        let (area, largest) = flats.entry(key).or_insert((0.0, face));
        *area += face.area;
        if face.area > largest.area {
            *largest = face;
        }
    }
    let mut flats: Vec<_> = flats.into_values().collect();
    flats.sort_by(|a, b| b.0.total_cmp(&a.0));
    let flats: Vec<Position> = flats.iter().take(FLAT_SIDES).map(|(_, face)| unit(face.normal)).collect();

    let mut corners: Vec<Position> = shape.faces.iter().flat_map(|face| face.corners).collect();
    corners.sort_unstable_by_key(|corner| corner.map(f64::to_bits));
    corners.dedup();
    let around =
        (0..27).filter(|&at| at != 13).map(|at| [at % 3, at / 3 % 3, at / 9].map(|k| f64::from(k - 1)));
    let drops = flats.iter().take(6).flat_map(|&flat| [flat, flat.map(|part| -part)]).chain(around.map(unit));
    let mut sides = vec![first];
    for side in flats.iter().copied().chain(drops.filter_map(|down| resting(&corners, down))) {
        if sides.iter().all(|&known| dot(known, side) < SAME) {
            sides.push(side);
        }
    }
    sides
}

/// Tips the shape over its lowest corner, and then over an edge, until it lies on a face of its hull.
fn resting(corners: &[Position], down: Position) -> Option<Position> {
    let lowest = *corners.iter().max_by(|a, b| dot(**a, down).total_cmp(&dot(**b, down)))?;
    // `towards` is level, and the side that sinks.
    let tip = |down: Position, towards: Position| {
        let slope = |corner: &Position| {
            let offset = minus(*corner, lowest);
            let run = dot(offset, towards);
            (run > 1e-3).then(|| (-dot(offset, down) / run, offset))
        };
        let (slope, offset) = corners.iter().filter_map(slope).min_by(|a, b| a.0.total_cmp(&b.0))?;
        Some((unit([0, 1, 2].map(|axis| down[axis] + slope * towards[axis])), offset))
    };
    let (down, edge) = tip(down, unit(cross(down, cross(down, lowest))))?;
    let across = unit(cross(down, edge));
    let sense = -dot(across, lowest).signum();
    Some(tip(down, across.map(|part| part * sense))?.0)
}
