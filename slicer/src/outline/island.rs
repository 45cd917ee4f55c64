use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Island, Microns, Point, Region, Vector, edges, length, signed_area};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::{Overlap, Preset, Settings};
use sfcdecomp_support::INTERFACE_DIRECTION;

use super::{Beads, Surfaces, thin};
use crate::trail::Ring;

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
/// The rim lies this far out and in by turns, so that it does not repeat the one below.
const RIM_STAGGER: f64 = 0.16;
const WIDEST_CHANNEL: f64 = 2.0;
const SHORTEST_NARROWS: f64 = 8.0;
/// Any part this wide holds whole pixels, whichever way it runs.
const ROOM_FOR_PIXELS: f64 = 2.9;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Pattern {
    /// The preset's own, planned in cells.
    Cells,
    /// Straight lines with this heading.
    Straight(Vector),
}

pub struct Zone {
    /// For the `paper` preset's cells, all that is to be covered. Otherwise the area in which
    /// the centres of the lines may lie.
    pub area: Region,
    /// How many rings surround it.
    pub depth: u32,
    pub pattern: Pattern,
    pub pitch: Microns,
    pub feature: Feature,
}

pub struct IslandOutline {
    pub section: Region,
    /// Walls, and the rim round each zone to which its lines attach.
    pub rings: Vec<Ring>,
    /// The centre lines of parts too thin for a wall.
    pub thin_lines: Vec<Vec<Point>>,
    /// The same, of gaps between the outer walls.
    pub gap_lines: Vec<Vec<Point>>,
    pub zones: Vec<Zone>,
    /// Where a line must not turn, for there is nothing beneath it.
    pub air: Region,
    pitch: Microns,
}

/// What is left to cover: all that lies `margin` or more inside `region`.
#[derive(Clone)]
struct Room {
    region: Region,
    margin: Microns,
    depth: u32,
}

impl Room {
    fn area(&self) -> Region {
        self.region.offset(-self.margin)
    }

    /// The area whose outline is the centre of the room's outermost line.
    fn next_ring(&self, width: Microns) -> Region {
        let narrowest = if self.depth == 0 { NARROWEST_OUTER_WALL } else { NARROWEST_RING };
        self.region.inset(self.margin + width / 2, (narrowest * f64::from(width)) as Microns)
    }

    /// Splits off the part that lies in `wanted`, and leaves no slivers behind but those in `spared`.
    fn take(&mut self, wanted: &Region, spared: &Region, pitch: Microns) -> Option<Self> {
        let wanted = &wanted.near(self.region.bounds()?);
        if wanted.is_empty() {
            return None;
        }
        let area = self.area();
        let rest = area.minus(wanted).inset(0, 4 * pitch);
        let mut taken = area.minus(&rest.offset(2)).minus(spared);
        taken.islands.retain(|island| !Region::from(island.clone()).intersection(wanted).is_empty());
        if taken.is_empty() {
            return None;
        }
        (self.region, self.margin) = (area.minus(&taken.offset(2)), 0);
        Some(Self { region: taken, margin: 0, depth: self.depth })
    }
}

impl IslandOutline {
    pub fn new(
        section: Region,
        surfaces: &Surfaces,
        layer: usize,
        beads: Beads,
        settings: &Settings,
    ) -> Self {
        let pitch = beads.fill;
        let mut room = Room { region: section.clone(), margin: 0, depth: 0 };
        let mut island = Self {
            section,
            rings: Vec::new(),
            thin_lines: Vec::new(),
            gap_lines: Vec::new(),
            zones: Vec::new(),
            air: Region::default(),
            pitch,
        };
        let is_paper = settings.preset == Preset::Paper;

        let walls = settings.walls;
        if walls > 0 {
            // The bead's round side, not the room that it fills, is what meets the outline.
            room.margin = beads.bulge / 2;
            let wall = room.next_ring(beads.outer_wall);
            // A rib's single line would be a stroke of its own.
            let keeps_ribs = settings.continuous && wall.area() > f64::from(4 * pitch).powi(2);
            let wall = if keeps_ribs { wall } else { without_ribs(wall, beads.outer_wall) };
            island.add_ring_round(wall, &mut room, beads.outer_wall, Feature::OuterWall);
            let reach = (beads.outer_wall + beads.bulge) / 2;
            island.thin_lines = thin::centre_lines(&island.section, &room.region, reach, beads.outer_wall);
        } else if is_paper {
            island.wall_in_limbs(&mut room);
        } else {
            island.thin_lines = thin::centre_lines(&island.section, &room.next_ring(pitch), pitch / 2, pitch);
        }
        for (number, (bridge, lines)) in surfaces.bridges.iter().enumerate() {
            let later = surfaces.bridges[number + 1..].iter().flat_map(|(_, lines)| lines.islands.clone());
            if let Some(span) = room.take(lines, &Region { islands: later.collect() }, pitch) {
                island.add_bare_zone(span, bridge.direction);
                island.air = island.air.union(&bridge.area);
            }
        }
        for _ in 1..walls {
            let before = (room.depth == 1 && !settings.continuous).then(|| room.clone());
            island.add_ring(&mut room, beads.wall, Feature::InnerWall);
            island.gap_lines.extend(before.iter().flat_map(|before| gap_lines(before, &room, beads.wall)));
        }
        let nothing = Region::default();
        if let Some(carried) = room.take(&surfaces.carried, &nothing, pitch) {
            island.add_bare_zone(carried, INTERFACE_DIRECTION.left());
        }
        let along_x = Vector::new(1.0, 0.0);
        let skin_heading = if layer_axis(settings, layer) == Axis::X { along_x } else { along_x.left() };
        // A rim that moved would change the flow of the wall beside it, so that must be an inner one.
        let stagger = if settings.overlap == Overlap::Min && walls > 1 {
            [-RIM_STAGGER, RIM_STAGGER][layer % 2]
        } else {
            0.0
        };
        for &(ref face, feature) in &surfaces.skins {
            if let Some(skin) = room.take(face, &nothing, pitch) {
                let pitch = if feature == Feature::TopFill { beads.top } else { pitch };
                island.add_rimmed_zone(skin, Pattern::Straight(skin_heading), pitch, feature);
            }
        }
        if is_paper {
            island.add_zone(room.area(), room.depth, Pattern::Cells, pitch, Feature::Fill);
        } else {
            room.margin += island.spacings(stagger);
            island.add_rimmed_zone(room, Pattern::Cells, pitch, Feature::Fill);
        }
        island
    }

    fn add_ring(&mut self, room: &mut Room, width: Microns, feature: Feature) {
        self.add_ring_round(room.next_ring(width), room, width, feature);
    }

    fn add_ring_round(&mut self, region: Region, room: &mut Room, width: Microns, feature: Feature) {
        self.rings.extend(rings_of(&region, room.depth, feature, width));
        *room = Room { region, margin: width / 2, depth: room.depth + 1 };
    }

    /// Lines over air get no rim, which would run along the gap.
    fn add_bare_zone(&mut self, room: Room, heading: Vector) {
        let area = room.next_ring(self.pitch);
        self.add_zone(area, room.depth, Pattern::Straight(heading), self.pitch, Feature::Bridge);
    }

    /// The rim is plain fill even round a top face, since it takes up the slack of the lines' ends.
    fn add_rimmed_zone(&mut self, mut room: Room, pattern: Pattern, pitch: Microns, feature: Feature) {
        self.add_ring(&mut room, pitch, Feature::Fill);
        let mut core = room.region.offset(-pitch);
        if pattern == Pattern::Cells {
            // One ring follows a channel far better than a grid can.
            let channels =
                narrows(&core, WIDEST_CHANNEL, NARROWEST_RING, pitch).inset(0, self.spacings(NARROWEST_RING));
            self.rings.extend(rings_of(&channels, room.depth, feature, pitch));
            core = core.minus(&channels.offset(pitch));
        }
        self.add_zone(core, room.depth, pattern, pitch, feature);
    }

    /// The paper's bare fill would leave out the parts that are too narrow for its pixels.
    fn wall_in_limbs(&mut self, room: &mut Room) {
        let limbs = narrows(&room.region, ROOM_FOR_PIXELS, NARROWEST_RING, self.pitch);
        room.region = room.region.minus(&limbs);
        let mut inside = Room { region: limbs.clone(), margin: 0, depth: 0 };
        self.add_ring(&mut inside, self.pitch, Feature::OuterWall);
        self.thin_lines = thin::centre_lines(&limbs, &inside.region, self.pitch / 2, self.pitch);
    }

    fn spacings(&self, count: f64) -> Microns {
        (count * f64::from(self.pitch)) as Microns
    }

    fn add_zone(&mut self, area: Region, depth: u32, pattern: Pattern, pitch: Microns, feature: Feature) {
        self.zones.extend((!area.is_empty()).then_some(Zone { area, depth, pattern, pitch, feature }));
    }
}

/// The long parts of `area` that are narrower than `width`, less the last `margin` before the rest.
fn narrows(area: &Region, width: f64, margin: f64, pitch: Microns) -> Region {
    let spacings = |count: f64| (count * f64::from(pitch)) as Microns;
    let core = area.offset(-spacings(width / 2.0));
    // Only a narrow part can make the outline much shorter.
    if !core.is_empty()
        && core.contours().count() == area.contours().count()
        && area.perimeter() - core.perimeter() < f64::from(spacings(SHORTEST_NARROWS))
    {
        return Region::default();
    }
    let is_long = |part: &Island| {
        edges(&part.contours[0]).map(|[a, b]| a.distance(b)).sum::<f64>()
            > 2.0 * f64::from(spacings(SHORTEST_NARROWS))
    };
    let mut narrows = area.minus(&core.offset(spacings(width / 2.0 + margin)));
    narrows.islands.retain(|part| core.is_empty() || is_long(part));
    narrows
}

fn without_ribs(wall: Region, width: Microns) -> Region {
    let ribs = narrows(&wall, NARROWEST_RIB, NARROWEST_OUTER_WALL / 2.0, width);
    if ribs.is_empty() {
        return wall;
    }
    wall.minus(&ribs.offset(2)).inset(0, (NARROWEST_OUTER_WALL * f64::from(width)) as Microns)
}

/// Single lines where `room` is too narrow for its ring, which left `rest`.
fn gap_lines(room: &Room, rest: &Room, width: Microns) -> Vec<Vec<Point>> {
    let [half, shortest] = [NARROWEST_GAP / 2.0, SHORTEST_GAP].map(|lines| lines * f64::from(width));
    let core = room.region.offset(-room.margin - half as Microns);
    // Without a gap, both outlines are about as long. That spares most layers the search.
    if (core.perimeter() - rest.region.perimeter()).abs() < shortest {
        return Vec::new();
    }
    let mut lines = thin::centre_lines(&core.offset(half as Microns), &rest.region, width / 2, width);
    lines.retain(|line| length(line) >= shortest);
    lines
}

/// The axis along which a layer's lines prefer to run.
pub fn layer_axis(settings: &Settings, layer: usize) -> Axis {
    if settings.overlap == Overlap::Max { Axis::X } else { Axis::BOTH[layer % 2] }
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
