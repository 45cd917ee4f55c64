//! Closed lines at even distances from an outline, and the places where they do not fit.

use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Island, Microns, Point, Region, RegionIndex, girth, length, signed_area};

use super::thin;
use crate::common::Ring;

/// A ring is left out where its two sides would come closer than this, in line spacings. Its
/// neighbours widen instead.
pub const NARROWEST_RING: f64 = 0.35;
/// The outer wall has no neighbour to stand in for it, so it runs on through a short neck.
const NARROWEST_OUTER_WALL: f64 = 0.2;
/// Along a rib, both its sides would be starved if they came closer: one line takes their place.
const NARROWEST_RIB: f64 = 0.6;
/// Between outer walls, a gap this wide and this long gets a line of its own.
const NARROWEST_GAP: f64 = 0.7;
const SHORTEST_GAP: f64 = 5.0;
/// Further in, the lines beside it make room for that line.
const NARROWEST_INNER_GAP: f64 = 0.45;
/// A strip narrower than this goes to the zone beside it, but only so far from that.
pub const SLIVER: Microns = 4;
const SHORTEST_NARROWS: f64 = 8.0;

/// What is left to cover: all that lies `margin` or more inside `region`.
#[derive(Clone)]
pub struct Room {
    pub region: Region,
    pub margin: Microns,
    pub depth: u32,
}

impl Room {
    pub fn area(&self) -> Region {
        self.region.offset(-self.margin)
    }

    /// The area whose outline is the centre of the room's outermost line.
    pub fn next_ring(&self, width: Microns) -> Region {
        let narrowest = if self.depth == 0 { NARROWEST_OUTER_WALL } else { NARROWEST_RING };
        self.region.inset(self.margin + width / 2, (narrowest * f64::from(width)) as Microns)
    }

    /// Splits off the part that lies in `wanted`, and leaves no slivers beside it.
    pub fn take(&mut self, wanted: &Region, pitch: Microns) -> Option<Self> {
        self.split_off(self.part_for(wanted, pitch))
    }

    /// What lies in `wanted`, with the slivers beside it.
    pub fn part_for(&self, wanted: &Region, pitch: Microns) -> Region {
        let wanted = self.region.bounds().map(|bounds| wanted.near(bounds)).unwrap_or_default();
        if wanted.is_empty() {
            return wanted;
        }
        let area = self.area();
        let rest = area.minus(&wanted).inset(0, SLIVER * pitch);
        // A thin wall is one sliver from end to end.
        let mut part = area.minus(&rest.offset(2)).intersection(&wanted.offset(SLIVER * pitch));
        let wanted = RegionIndex::new(&wanted);
        part.islands.retain(|island| !wanted.intersection(&island.clone().into()).is_empty());
        part
    }

    pub fn split_off(&mut self, part: Region) -> Option<Self> {
        if part.is_empty() {
            return None;
        }
        (self.region, self.margin) = (self.area().minus(&part.offset(2)), 0);
        Some(Self { region: part, margin: 0, depth: self.depth })
    }
}

/// The long parts of `area` that are narrower than `width`, less the last `margin` before the rest.
pub fn narrows(area: &Region, width: f64, margin: f64, pitch: Microns) -> Region {
    let spacings = |count: f64| (count * f64::from(pitch)) as Microns;
    let core = area.offset(-spacings(width / 2.0));
    // Only a narrow part can make the outline much shorter.
    if !core.is_empty()
        && core.contours().count() == area.contours().count()
        && area.perimeter() - core.perimeter() < f64::from(spacings(SHORTEST_NARROWS))
    {
        return Region::default();
    }
    let is_long = |part: &Island| girth(&part.contours[0]) > 2.0 * f64::from(spacings(SHORTEST_NARROWS));
    let mut narrows = area.minus(&core.offset(spacings(width / 2.0 + margin)));
    narrows.islands.retain(|part| core.is_empty() || is_long(part));
    narrows
}

pub fn without_ribs(wall: Region, width: Microns) -> Region {
    let ribs = narrows(&wall, NARROWEST_RIB, NARROWEST_OUTER_WALL / 2.0, width);
    if ribs.is_empty() {
        return wall;
    }
    wall.minus(&ribs.offset(2)).inset(0, (NARROWEST_OUTER_WALL * f64::from(width)) as Microns)
}

/// Single lines where `room` is too narrow for its ring, which left `rest`.
pub fn gap_lines(room: &Room, rest: &Room, width: Microns) -> Vec<Vec<Point>> {
    let narrowest = if room.depth > 1 { NARROWEST_INNER_GAP } else { NARROWEST_GAP };
    let [half, shortest] = [narrowest / 2.0, SHORTEST_GAP].map(|lines| lines * f64::from(width));
    let core = room.region.offset(-room.margin - half as Microns);
    // Without a gap, both outlines are about as long. That spares most layers the search.
    if (core.perimeter() - rest.region.perimeter()).abs() < shortest {
        return Vec::new();
    }
    let mut lines = thin::centre_lines(&core.offset(half as Microns), &rest.region, width / 2, width);
    lines.retain(|line| length(line) >= shortest);
    lines
}

/// The contours of `region` as rings, which run the other way at each further depth.
pub fn rings_of(region: &Region, depth: u32, feature: Feature, pitch: Microns) -> Vec<Ring> {
    // The outer wall is the part's surface; the lines within may give up some detail.
    let shortest_edge = f64::from(pitch) * if feature == Feature::OuterWall { 0.1 } else { 0.25 };
    let ring = |contour: &Contour| {
        let mut points = without_short_edges(contour, shortest_edge);
        if depth % 2 == 1 {
            points.reverse();
        }
        Ring { points, width: pitch, feature }
    };
    region.contours().map(ring).filter(|ring| ring.points.len() > 2).collect()
}

/// Firmware stutters on tiny moves. Each short edge loses the end that shapes the contour less.
fn without_short_edges(contour: &[Point], shortest: f64) -> Contour {
    let mut points = contour.to_vec();
    let mut at = 0;
    while at < points.len() && points.len() > 3 {
        let count = points.len();
        let [before, a, b, after] = [count - 1, 0, 1, 2].map(|k| points[(at + k) % count]);
        if a.distance(b) >= shortest {
            at += 1;
        } else if signed_area(&[before, a, b]).abs() < signed_area(&[a, b, after]).abs() {
            points.remove(at);
        } else {
            points.remove((at + 1) % count);
        }
    }
    points
}
