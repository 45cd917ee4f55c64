//! One island, from the outside in: walls, then a zone for each kind of fill.

use serde::{Deserialize, Serialize};
use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Microns, Point, Region, RegionIndex, SegmentIndex, Vector};
use sfcdecomp_settings::Preset;
use sfcdecomp_support::INTERFACE_DIRECTION;

use super::anchors::{Anchored, take_apart};
use super::rings::{NARROWEST_RING, Room, SLIVER, gap_lines, narrows, rings_of, without_ribs};
use super::shells::Cores;
use super::surfaces::Surfaces;
use super::{placement, thin};
use crate::common::{MoreWalls, Pattern, Recipe, Ring, Slab, SparseZone, Zone, clipped};

// In line spacings.
const WIDEST_CHANNEL: f64 = 2.0;
const WALL_OVERLAP: f64 = 0.4;
/// Lines that must keep their width cannot spread into the wedges at their ends, so they press into the rim.
const RIM_OVERLAP: f64 = 0.35;
const SHORTEST_WALL: f64 = 2.0;
/// Any part this wide holds whole pixels, whichever way it runs.
const ROOM_FOR_PIXELS: f64 = 2.9;

/// Graded infill wants its full density this far inside the walls, in micrometres.
const DENSE_DEPTH: Microns = 2_000;

#[derive(Default, Serialize, Deserialize)]
pub struct IslandOutline {
    pub section: Region,
    /// Walls, and the rim round each zone to which its lines attach.
    pub rings: Vec<Ring>,
    /// The centre lines of parts too thin for a wall.
    pub thin_lines: Vec<Vec<Point>>,
    /// The same, of gaps between the outer walls, and of walls that go only part of the way round.
    pub gap_lines: Vec<Vec<Point>>,
    /// Where a line must not turn, for there is nothing beneath it.
    pub air: Region,
    /// What the sparse infill lies in.
    pub hollow: Region,
    /// What hides a part of its top faces.
    pub cover: Region,
    /// Where a gap between its lines would show.
    pub seen: Region,
}

struct Planner<'a> {
    number: usize,
    island: IslandOutline,
    recipe: &'a Recipe,
    zones: &'a mut Vec<Zone>,
    pitch: Microns,
}

/// Adds the zones of island `number` to `zones`.
pub fn plan(
    number: usize,
    slab: &Slab,
    surfaces: &Surfaces,
    cores: &[Cores],
    zones: &mut Vec<Zone>,
) -> IslandOutline {
    let (section, recipe) = (Region::from(slab.here.islands[number].clone()), &slab.recipe);
    let mut room = Room { region: section.clone(), margin: 0, depth: 0 };
    let island = IslandOutline { section, ..IslandOutline::default() };
    let mut planner = Planner { number, island, recipe, zones, pitch: recipe.beads.fill };
    planner.add_outer_wall(&mut room);
    planner.add_bridges(&mut room, surfaces);
    planner.add_inner_walls(&mut room);
    planner.add_more_walls(&mut room, &slab.more_walls);
    planner.add_carried(&mut room, surfaces);
    for cores in cores {
        planner.add_infill(&mut room, cores, surfaces);
    }
    planner.add_faces(&mut room, surfaces, &slab.above);
    planner.add_fill(room, slab.shells.is_empty());
    if recipe.plugs_gaps {
        planner.note_seen(if slab.below.is_none() { &slab.here } else { &surfaces.uncovered });
    }
    planner.island
}

impl Planner<'_> {
    fn add_outer_wall(&mut self, room: &mut Room) {
        let (Recipe { beads, walls, preset, continuous, .. }, pitch) = (*self.recipe, self.pitch);
        if walls > 0 {
            // The bead's round side, not the room that it fills, is what meets the outline.
            room.margin = beads.bulge / 2;
            let wall = room.next_ring(beads.outer_wall);
            // A rib's single line would be a stroke of its own.
            let keeps_ribs = continuous && wall.area() > f64::from(4 * pitch).powi(2);
            let wall = if keeps_ribs { wall } else { without_ribs(wall, beads.outer_wall) };
            self.add_ring_round(wall, room, beads.outer_wall, Feature::OuterWall);
            let reach = (beads.outer_wall + beads.bulge) / 2;
            self.island.thin_lines =
                thin::centre_lines(&self.island.section, &room.region, reach, beads.outer_wall);
        } else if preset == Preset::Paper {
            // The paper's bare fill would leave out the parts that are too narrow for its pixels.
            let limbs = narrows(&room.region, ROOM_FOR_PIXELS, NARROWEST_RING, pitch);
            room.region = room.region.minus(&limbs);
            let mut inside = Room { region: limbs.clone(), margin: 0, depth: 0 };
            self.add_ring(&mut inside, pitch, Feature::OuterWall);
            self.island.thin_lines = thin::centre_lines(&limbs, &inside.region, pitch / 2, pitch);
        } else {
            self.island.thin_lines =
                thin::centre_lines(&room.region, &room.next_ring(pitch), pitch / 2, pitch);
        }
    }

    fn add_bridges(&mut self, room: &mut Room, surfaces: &Surfaces) {
        let Some(bounds) = room.region.bounds() else { return };
        let (mut waiting, pitch) = (Vec::from_iter(surfaces.bridges.iter()), self.pitch);
        waiting.retain(|span| span.bounds.intersects(bounds));
        // As far as a mitre of the slivers that a bridge takes in.
        let reach = 2 * SLIVER * pitch;
        let lines = |spans: &[&Anchored]| Region {
            islands: spans.iter().flat_map(|span| span.lines.islands.clone()).collect(),
        };
        // Each cut is a pass over the whole island, so all that lie well apart are cut at once.
        while !waiting.is_empty() {
            let apart = take_apart(&mut waiting, reach);
            let mut part = room.part_for(&lines(&apart), pitch).minus(&lines(&waiting));
            // Where two lines do not fit, the inner walls go on across.
            part.islands.retain(|island| !Region::from(island.clone()).offset(-pitch).is_empty());
            let Some(taken) = room.split_off(part) else { continue };
            let (index, mut air) = (RegionIndex::new(&taken.region), Region::default());
            for Anchored { bridge, bounds, .. } in apart {
                let region = index.within(bounds.grown(reach));
                air.islands.extend(bridge.area.islands.iter().filter(|_| !region.is_empty()).cloned());
                self.add_bare_zone(Room { region, margin: 0, depth: taken.depth }, bridge.direction);
            }
            self.island.air = self.island.air.union(&air);
        }
    }

    fn add_inner_walls(&mut self, room: &mut Room) {
        for _ in 1..self.recipe.walls {
            self.add_ring(room, self.recipe.beads.wall, Feature::InnerWall);
        }
    }

    /// They follow the others, and end where their region does. So no wall is seen that the outline does not have.
    fn add_more_walls(&mut self, room: &mut Room, more_walls: &[MoreWalls]) {
        let (width, mut taken) = (self.recipe.beads.wall, Region::default());
        for MoreWalls { region, count } in more_walls {
            let (mut inner, border) =
                (room.clone(), SegmentIndex::new(region.edges(), 16.0 * f64::from(width)));
            for _ in 0..*count {
                inner = Room { region: inner.next_ring(width), margin: width / 2, depth: inner.depth + 1 };
                for Ring { points, .. } in rings_of(&inner.region, inner.depth, Feature::InnerWall, width) {
                    let ring = [&points[..], &points[..1]].concat();
                    self.island.gap_lines.extend(clipped(&ring, &border, SHORTEST_WALL * f64::from(width)));
                }
            }
            taken = taken.union(&room.area().minus(&inner.area()).intersection(region));
        }
        room.split_off(taken);
    }

    fn add_carried(&mut self, room: &mut Room, surfaces: &Surfaces) {
        if let Some(carried) = room.take(&surfaces.carried, self.pitch) {
            self.add_bare_zone(carried, INTERFACE_DIRECTION.left());
        }
    }

    /// Leaves `room` with what is to be solid.
    fn add_infill(&mut self, room: &mut Room, cores: &Cores, surfaces: &Surfaces) {
        let shells = cores.shells;
        let (sparse, depth, pitch) = (shells.sparse, room.depth, self.pitch);
        let inside = cores.split(room.region.offset_closely(-room.margin), &surfaces.top);
        // The lines' ends press into the wall, which is what holds them. Without one they keep to the outline.
        let wall = if depth > 1 { self.recipe.beads.wall } else { self.recipe.beads.outer_wall };
        let overlap = |width: Microns| {
            if depth == 0 { 0 } else { (WALL_OVERLAP * f64::from(width.min(wall))) as Microns }
        };
        let inset = |width: Microns| width / 2 - overlap(width);
        let lid = inside.lid.inset(inset(pitch), pitch / 3);
        self.add_lines(lid, depth, inside.lid_heading, pitch, Feature::Bridge);
        let area = inside.sparse.offset_closely(-inset(sparse.width));
        if !area.is_empty() {
            let deep = if sparse.is_graded() {
                inside.sparse.offset(-DENSE_DEPTH).intersection(&shells.coming_roof)
            } else {
                Region::default()
            };
            let pattern = Pattern::Sparse(SparseZone { sparse, roofed: inside.roofed, deep });
            self.zones.push(Zone {
                island: self.number,
                area,
                depth,
                pattern,
                width: sparse.width,
                feature: Feature::Sparse,
            });
        }
        self.island.hollow.islands.extend(inside.sparse.islands);
        *room = Room { region: inside.solid, margin: 0, depth };
    }

    fn add_faces(&mut self, room: &mut Room, surfaces: &Surfaces, above: &Region) {
        let Recipe { beads, is_even, .. } = *self.recipe;
        let faces = [
            (&surfaces.top, Feature::TopFill, beads.top, surfaces.top_heading),
            (&surfaces.bottom, Feature::Fill, beads.fill, self.recipe.heading()),
        ];
        for (face, feature, width, heading) in faces {
            let Some(mut skin) = room.take(face, self.pitch) else { continue };
            if let Some(bounds) = skin.region.bounds().filter(|_| feature == Feature::TopFill) {
                self.island.cover = above.near(bounds);
            }
            // The rim is plain fill even round a top face, since it takes up the slack of the lines' ends.
            self.add_ring(&mut skin, width, Feature::Fill);
            let keeps_width = is_even || feature == Feature::TopFill;
            let overlap = if keeps_width { (RIM_OVERLAP * f64::from(width)) as Microns } else { 0 };
            self.add_lines(skin.region.offset(overlap - width), skin.depth, heading, width, feature);
        }
    }

    fn add_fill(&mut self, mut room: Room, staggers: bool) {
        let pitch = self.pitch;
        if self.recipe.preset == Preset::Paper {
            return self.add_cells(room.area(), room.depth);
        }
        room.margin += if staggers { self.recipe.rim_shift } else { 0 };
        self.add_ring(&mut room, pitch, Feature::Fill);
        let core = room.region.offset(-pitch);
        // One ring follows a channel far better than a grid can.
        let narrowest = (NARROWEST_RING * f64::from(pitch)) as Microns;
        let channels = narrows(&core, WIDEST_CHANNEL, NARROWEST_RING, pitch).inset(0, narrowest);
        self.island.rings.extend(rings_of(&channels, room.depth, Feature::Fill, pitch));
        self.add_cells(core.minus(&channels.offset(pitch)), room.depth);
    }

    fn note_seen(&mut self, seen: &Region) {
        let IslandOutline { section, hollow, air, .. } = &self.island;
        let seen = section.bounds().map(|bounds| seen.near(bounds)).unwrap_or_default();
        if !seen.is_empty() {
            let within = section.offset(-self.recipe.beads.outer_wall / 2).intersection(&seen);
            self.island.seen = within.minus(&hollow.offset(self.pitch)).minus(air);
        }
    }

    fn add_ring(&mut self, room: &mut Room, width: Microns, feature: Feature) {
        // Further in, the lines beside a gap may widen to close it.
        let fills_gaps =
            self.recipe.is_even && room.depth > 0 || feature == Feature::InnerWall && room.depth == 1;
        let before = (fills_gaps && !self.recipe.continuous).then(|| room.clone());
        self.add_ring_round(room.next_ring(width), room, width, feature);
        self.island.gap_lines.extend(before.iter().flat_map(|before| gap_lines(before, room, width)));
    }

    fn add_ring_round(&mut self, region: Region, room: &mut Room, width: Microns, feature: Feature) {
        self.island.rings.extend(rings_of(&region, room.depth, feature, width));
        *room = Room { region, margin: width / 2, depth: room.depth + 1 };
    }

    /// Lines over air get no rim, which would run along the gap.
    fn add_bare_zone(&mut self, room: Room, heading: Vector) {
        self.add_lines(room.next_ring(self.pitch), room.depth, heading, self.pitch, Feature::Bridge);
    }

    fn add_lines(&mut self, area: Region, depth: u32, heading: Vector, width: Microns, feature: Feature) {
        if !area.is_empty() {
            let pattern = Pattern::Straight(placement::for_lines(&area, width, heading));
            self.zones.push(Zone { island: self.number, area, depth, pattern, width, feature });
        }
    }

    fn add_cells(&mut self, area: Region, depth: u32) {
        if !area.is_empty() {
            let (pattern, width) =
                (Pattern::Cells(placement::for_cells(&area, self.pitch, self.recipe)), self.pitch);
            self.zones.push(Zone {
                island: self.number,
                area,
                depth,
                pattern,
                width,
                feature: Feature::Fill,
            });
        }
    }
}
