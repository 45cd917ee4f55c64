//! One island, from the outside in: walls, then a zone for each kind of fill.

use serde::{Deserialize, Serialize};
use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Microns, Point, Region, Vector};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::Preset;
use sfcdecomp_support::INTERFACE_DIRECTION;

use super::rings::{NARROWEST_RING, Room, gap_lines, narrows, rings_of, without_ribs};
use super::shells::Cores;
use super::surfaces::Surfaces;
use super::{placement, thin};
use crate::common::{Pattern, Recipe, Ring, SparseZone, Zone};
use crate::sections::Slab;

// In line spacings.
const WIDEST_CHANNEL: f64 = 2.0;
const WALL_OVERLAP: f64 = 0.4;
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
    /// The same, of gaps between the outer walls.
    pub gap_lines: Vec<Vec<Point>>,
    /// Where a line must not turn, for there is nothing beneath it.
    pub air: Region,
    /// What the sparse infill lies in.
    pub hollow: Region,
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
    cores: Option<&Cores>,
    zones: &mut Vec<Zone>,
) -> IslandOutline {
    let (section, recipe) = (Region::from(slab.here.islands[number].clone()), &slab.recipe);
    let mut room = Room { region: section.clone(), margin: 0, depth: 0 };
    let island = IslandOutline { section, ..IslandOutline::default() };
    let mut planner = Planner { number, island, recipe, zones, pitch: recipe.beads.fill };
    planner.add_outer_wall(&mut room);
    planner.add_bridges(&mut room, surfaces);
    planner.add_inner_walls(&mut room);
    planner.add_carried(&mut room, surfaces);
    if let Some(cores) = cores {
        planner.add_infill(&mut room, cores);
    }
    planner.add_faces(&mut room, surfaces);
    planner.add_fill(room, slab.shells.is_none());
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
        for (number, (bridge, lines)) in surfaces.bridges.iter().enumerate() {
            let later = surfaces.bridges[number + 1..].iter().flat_map(|(_, lines)| lines.islands.clone());
            if let Some(span) = room.take(lines, &Region { islands: later.collect() }, self.pitch) {
                self.add_bare_zone(span, bridge.direction);
                self.island.air = self.island.air.union(&bridge.area);
            }
        }
    }

    fn add_inner_walls(&mut self, room: &mut Room) {
        let width = self.recipe.beads.wall;
        for _ in 1..self.recipe.walls {
            let before = (room.depth == 1 && !self.recipe.continuous).then(|| room.clone());
            self.add_ring(room, width, Feature::InnerWall);
            self.island.gap_lines.extend(before.iter().flat_map(|before| gap_lines(before, room, width)));
        }
    }

    fn add_carried(&mut self, room: &mut Room, surfaces: &Surfaces) {
        if let Some(carried) = room.take(&surfaces.carried, &Region::default(), self.pitch) {
            self.add_bare_zone(carried, INTERFACE_DIRECTION.left());
        }
    }

    /// Leaves `room` with what is to be solid.
    fn add_infill(&mut self, room: &mut Room, cores: &Cores) {
        let shells = cores.shells;
        let (sparse, depth, pitch) = (shells.sparse, room.depth, self.pitch);
        let inside = cores.split(room.region.offset_closely(-room.margin));
        // The lines' ends press into the wall, which is what holds them. Without one they keep to the outline.
        let wall = if depth > 1 { self.recipe.beads.wall } else { self.recipe.beads.outer_wall };
        let overlap = |width: Microns| {
            if depth == 0 { 0 } else { (WALL_OVERLAP * f64::from(width.min(wall))) as Microns }
        };
        let inset = |width: Microns| width / 2 - overlap(width);
        let along =
            if sparse.axis == Axis::X { sparse.lattice.heading } else { sparse.lattice.heading.left() };
        self.add_lines(inside.lid.inset(inset(pitch), pitch / 3), depth, along, pitch, Feature::Bridge);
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
        self.island.hollow = inside.sparse;
        *room = Room { region: inside.solid, margin: 0, depth };
    }

    fn add_faces(&mut self, room: &mut Room, surfaces: &Surfaces) {
        let nothing = Region::default();
        let heading = if self.recipe.axis == Axis::X { Vector::new(1.0, 0.0) } else { Vector::new(0.0, 1.0) };
        for &(ref face, feature) in &surfaces.skins {
            if let Some(mut skin) = room.take(face, &nothing, self.pitch) {
                let width = if feature == Feature::TopFill { self.recipe.beads.top } else { self.pitch };
                // The rim is plain fill even round a top face, since it takes up the slack of the lines' ends.
                self.add_ring(&mut skin, width, Feature::Fill);
                self.add_lines(skin.region.offset(-width), skin.depth, heading, width, feature);
            }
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

    fn add_ring(&mut self, room: &mut Room, width: Microns, feature: Feature) {
        self.add_ring_round(room.next_ring(width), room, width, feature);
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
