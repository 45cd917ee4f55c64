use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Island, Microns, Point, Region, Vector, edges, microns, signed_area};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::{Overlap, Preset, Settings};

use super::{Surfaces, thin};
use crate::trail::Ring;

/// A ring is left out where its two sides would come closer than this, in line spacings. Its
/// neighbours widen instead.
pub const NARROWEST_RING: f64 = 0.35;
/// The outer wall has no neighbour to stand in for it.
const NARROWEST_OUTER_WALL: f64 = 0.2;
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
    pub feature: Feature,
}

pub struct IslandOutline {
    pub section: Region,
    /// Walls, and the rim round each zone to which its lines attach.
    pub rings: Vec<Ring>,
    /// The centre lines of parts too thin for a wall.
    pub thin_lines: Vec<Vec<Point>>,
    pub zones: Vec<Zone>,
    /// Where a line must not turn, for there is nothing beneath it.
    pub air: Region,
    pitch: Microns,
}

/// What is left to cover: all that lies `margin` or more inside `region`.
struct Room {
    region: Region,
    margin: Microns,
    depth: u32,
}

impl Room {
    fn area(&self) -> Region {
        self.region.offset(-self.margin)
    }

    /// Splits off the part that lies in `wanted`, and leaves no slivers behind.
    fn take(&mut self, wanted: &Region, pitch: Microns) -> Option<Self> {
        let wanted = &wanted.near(self.region.bounds()?);
        if wanted.is_empty() {
            return None;
        }
        let area = self.area();
        let rest = area.minus(wanted).inset(0, 4 * pitch);
        let mut taken = area.minus(&rest.offset(2));
        taken.islands.retain(|island| !Region::from(island.clone()).intersection(wanted).is_empty());
        if taken.is_empty() {
            return None;
        }
        (self.region, self.margin) = (area.minus(&taken.offset(2)), 0);
        Some(Self { region: taken, margin: 0, depth: self.depth })
    }
}

impl IslandOutline {
    pub fn new(section: Region, surfaces: &Surfaces, layer: usize, settings: &Settings) -> Self {
        let pitch = microns(settings.line_spacing);
        let mut room = Room { region: section.clone(), margin: 0, depth: 0 };
        let mut island = Self {
            section,
            rings: Vec::new(),
            thin_lines: Vec::new(),
            zones: Vec::new(),
            air: Region::default(),
            pitch,
        };
        let is_paper = settings.preset == Preset::Paper;

        let walls = settings.walls;
        if walls > 0 {
            island.add_ring(&mut room, Feature::OuterWall);
            island.thin_lines = thin::centre_lines(&island.section, &room.region, pitch);
        } else if is_paper {
            island.wall_in_limbs(&mut room);
        } else {
            island.thin_lines = thin::centre_lines(&island.section, &island.next_ring(&room), pitch);
        }
        for (bridge, lines) in &surfaces.bridges {
            if let Some(span) = room.take(lines, pitch) {
                island.add_zone(
                    island.next_ring(&span),
                    span.depth,
                    Pattern::Straight(bridge.direction),
                    Feature::Bridge,
                );
                island.air = island.air.union(&bridge.area);
            }
        }
        for _ in 1..walls {
            island.add_ring(&mut room, Feature::InnerWall);
        }
        let along_x = Vector::new(1.0, 0.0);
        let skin_heading = if layer_axis(settings, layer) == Axis::X { along_x } else { along_x.left() };
        // A rim that moved would change the flow of the wall beside it, so that must be an inner one.
        let stagger = if settings.overlap == Overlap::Min && walls > 1 {
            [-RIM_STAGGER, RIM_STAGGER][layer % 2]
        } else {
            0.0
        };
        for (face, feature) in &surfaces.skins {
            if let Some(skin) = room.take(face, pitch) {
                island.add_rimmed_zone(skin, Pattern::Straight(skin_heading), *feature);
            }
        }
        if is_paper {
            island.add_zone(room.area(), room.depth, Pattern::Cells, Feature::Fill);
        } else {
            room.margin += island.spacings(stagger);
            island.add_rimmed_zone(room, Pattern::Cells, Feature::Fill);
        }
        island
    }

    /// The area whose outline is the centre of the room's outermost line.
    fn next_ring(&self, room: &Room) -> Region {
        let narrowest = if room.depth == 0 { NARROWEST_OUTER_WALL } else { NARROWEST_RING };
        room.region.inset(room.margin + self.pitch / 2, self.spacings(narrowest))
    }

    fn add_ring(&mut self, room: &mut Room, feature: Feature) {
        let region = self.next_ring(room);
        self.rings.extend(rings_of(&region, room.depth, feature, self.pitch));
        *room = Room { region, margin: self.pitch / 2, depth: room.depth + 1 };
    }

    fn add_rimmed_zone(&mut self, mut room: Room, pattern: Pattern, feature: Feature) {
        self.add_ring(&mut room, feature);
        let mut core = room.region.offset(-self.pitch);
        if pattern == Pattern::Cells {
            // One ring follows a channel far better than a grid can.
            let channels =
                self.narrows(&core, WIDEST_CHANNEL, NARROWEST_RING).inset(0, self.spacings(NARROWEST_RING));
            self.rings.extend(rings_of(&channels, room.depth, feature, self.pitch));
            core = core.minus(&channels.offset(self.pitch));
        }
        self.add_zone(core, room.depth, pattern, feature);
    }

    /// The long parts of `area` that are narrower than `width`, less the last `margin` before the rest.
    fn narrows(&self, area: &Region, width: f64, margin: f64) -> Region {
        let is_long = |part: &Island| {
            edges(&part.contours[0]).map(|[a, b]| a.distance(b)).sum::<f64>()
                > 2.0 * f64::from(self.spacings(SHORTEST_NARROWS))
        };
        let wide = area.offset(-self.spacings(width / 2.0)).offset(self.spacings(width / 2.0 + margin));
        let mut narrows = area.minus(&wide);
        narrows.islands.retain(|part| wide.is_empty() || is_long(part));
        narrows
    }

    /// The paper's bare fill would leave out the parts that are too narrow for its pixels.
    fn wall_in_limbs(&mut self, room: &mut Room) {
        let limbs = self.narrows(&room.region, ROOM_FOR_PIXELS, NARROWEST_RING);
        room.region = room.region.minus(&limbs);
        let mut inside = Room { region: limbs.clone(), margin: 0, depth: 0 };
        self.add_ring(&mut inside, Feature::OuterWall);
        self.thin_lines = thin::centre_lines(&limbs, &inside.region, self.pitch);
    }

    fn spacings(&self, count: f64) -> Microns {
        (count * f64::from(self.pitch)) as Microns
    }

    fn add_zone(&mut self, area: Region, depth: u32, pattern: Pattern, feature: Feature) {
        self.zones.extend((!area.is_empty()).then_some(Zone { area, depth, pattern, feature }));
    }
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
        Ring { points, feature }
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
