use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Microns, Region, SegmentIndex};
use sfcdecomp_proto::Pixel;
use sfcdecomp_settings::{Preset, Settings};

use super::{Context, GridFigures, PlannedIsland, PlannedLayer};
use crate::cells::{Cells, Fill, StripGrid, distance};
use crate::fit::{fit_flow, mark_hanging, project};
use crate::outline::{Beads, NARROWEST_RING, Zone, rings_of};
use crate::route::Part;
use crate::stitch::stitch;
use crate::trail::{Ring, Trail};

/// A lone loop of fill that is shorter than this, in pitches, is left to its neighbours' flow.
const SHORTEST_LONE_LOOP: f64 = 4.0;

/// A layer's trails, not yet in order.
pub struct FinishedLayer {
    pub index: usize,
    pub parts: Vec<Part>,
    pub islands: u64,
    pub figures: GridFigures,
    /// In square micrometres.
    pub too_thin: f64,
    pub unsupported: f64,
}

impl PlannedLayer {
    pub fn finish(self, context: &Context) -> FinishedLayer {
        let mut layer = FinishedLayer {
            index: self.index,
            parts: Vec::new(),
            islands: self.islands.len() as u64,
            figures: GridFigures::default(),
            too_thin: 0.0,
            unsupported: self.surfaces.unsupported,
        };
        for island in self.islands {
            let (mut trails, in_order) =
                island.trails(&self.cells, self.beads, context.settings, &mut layer.figures);
            layer.too_thin += fit_flow(
                &mut trails,
                &island.outline.section,
                context.stack.layers[self.index].height,
                self.beads,
                context.settings,
            );
            if let Some(ground) = &self.surfaces.ground {
                let has_wide_air = !self.surfaces.overhang.is_empty() || !self.surfaces.bridges.is_empty();
                mark_hanging(&mut trails, ground, has_wide_air, self.beads.bulge);
            }
            let in_order = trails.split_off(trails.len() - in_order);
            layer.parts.extend(Part::island(island.object, island.outline.section, trails, in_order));
        }
        for (object, line) in context.stack.support_lines(self.index) {
            let feature = if line.interface { Feature::SupportInterface } else { Feature::Support };
            let trail = Trail::through(&line.points, context.stack.support_pitch, feature);
            layer.parts.extend(Part::loose(Some(object), trail));
        }
        layer.figures.sort();
        layer
    }
}

impl PlannedIsland {
    /// All trails, and how many at the end of the list must keep their order.
    fn trails(
        &self,
        cells: &Cells,
        beads: Beads,
        settings: &Settings,
        figures: &mut GridFigures,
    ) -> (Vec<Trail>, usize) {
        let pitch = beads.fill;
        let mut rings = self.outline.rings.clone();
        let mut in_order = Vec::new();
        for (zone, fill) in self.outline.zones.iter().zip(&self.fills) {
            match fill {
                Fill::Paths(lattice, range) => {
                    let routes = figures.add_cells(&cells.paths[range.clone()], lattice);
                    let strokes =
                        routes.chunk_by(|a, b| distance(a[a.len() - 1], b[0]) == 1).map(<[_]>::concat);
                    in_order.extend(project(&strokes.collect::<Vec<_>>(), &zone.area, lattice));
                }
                Fill::Tours(lattice, range) => {
                    let routes = figures.add_cells(&cells.paths[range.clone()], lattice);
                    let on_bed =
                        |route: &Vec<Pixel>| route.iter().map(|&pixel| lattice.centre(pixel)).collect();
                    rings.extend(cut_to(zone, &routes.iter().map(on_bed).collect::<Vec<_>>()));
                }
                Fill::Strips(range) => {
                    let placements =
                        cells.grids[range.clone()].iter().map(|grid| (grid, grid.cost_above_plain_edges()));
                    let Some((best, _)) = placements.min_by(|a, b| a.1.total_cmp(&b.1)) else { continue };
                    figures.add_cost(best.cost_and_bound());
                    rings.extend(strip_rings(best, zone, figures));
                }
                Fill::Straight(grid) => rings.extend(strip_rings(grid, zone, figures)),
            }
        }
        let is_stitched = |ring: &Ring| match ring.feature {
            Feature::OuterWall => settings.continuous,
            Feature::InnerWall => settings.preset != Preset::Paper,
            _ => true,
        };
        let (stitched, alone): (Vec<_>, Vec<_>) = rings.into_iter().partition(is_stitched);
        let mut trails: Vec<Trail> =
            alone.iter().map(|ring| Trail::round(&ring.points, ring.width, ring.feature)).collect();
        trails.extend(
            self.outline
                .thin_lines
                .iter()
                .map(|line| Trail::through(line, beads.outer_wall, Feature::ThinWall)),
        );
        trails.extend(
            self.outline.gap_lines.iter().map(|line| Trail::through(line, beads.wall, Feature::InnerWall)),
        );
        if !stitched.is_empty() {
            let obstacles = self.outline.section.edges().chain(trails.iter().flat_map(Trail::segments));
            let joined = stitch(
                &stitched,
                &SegmentIndex::new(obstacles, 6.0 * f64::from(pitch)),
                &self.outline.air,
                pitch,
            );
            let has_neighbours = !alone.is_empty() || joined.len() > 1;
            let is_scrap = |trail: &Trail| {
                trail.length() < SHORTEST_LONE_LOOP * f64::from(pitch) && !trail.has(Feature::OuterWall)
            };
            trails.extend(joined.into_iter().filter(|trail| !(has_neighbours && is_scrap(trail))));
        }
        trails.retain(|trail| !trail.moves.is_empty());
        let ordered = in_order.len();
        trails.extend(in_order);
        (trails, ordered)
    }
}

fn strip_rings(grid: &StripGrid, zone: &Zone, figures: &mut GridFigures) -> Vec<Ring> {
    let strips = grid.strips();
    figures.add_strips(grid, strips.iter().map(|strip| strip.route()));
    cut_to(zone, &strips.into_iter().map(|strip| grid.contour(strip)).collect::<Vec<_>>())
}

/// Cuts closed routes to the zone. Where one leaves it, it follows the zone's outline instead,
/// so the grid's staircase never reaches the part and no route is broken.
fn cut_to(zone: &Zone, routes: &[Contour]) -> Vec<Ring> {
    let pitch = zone.pitch;
    let inside = Region::oddly_enclosed_by(routes).intersection(&zone.area);
    rings_of(
        &inside.inset(0, (NARROWEST_RING * f64::from(pitch)) as Microns),
        zone.depth,
        zone.feature,
        pitch,
    )
}
