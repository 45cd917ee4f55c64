//! How each preset lays its grid over a zone, cuts it into cells, and weighs their edges.

use std::ops::Range;

use sfcdecomp_geometry::{Bounds, Island, Lattice, Microns, Region, Vector, microns};
use sfcdecomp_proto::{Axis, Pixel};
use sfcdecomp_settings::{Corner, EdgeWeights, Overlap, Preset, Settings};

use super::curve::Tree;
use super::field::DirectionField;
use super::join::{join, shorten_idle_moves};
use super::path_cell::PathCell;
use super::raster::Raster;
use super::strip_grid::StripGrid;
use crate::outline::{Pattern, Zone, layer_axis};

/// The paper's weights for an edge that repeats the layer below, to seek it and to shun it.
const SOUGHT: f64 = 0.5;
const SHUNNED: f64 = 1.5;
/// Successive layers of `fast` lie at 90 degrees, give or take twice the largest of these.
const TILTS: [f64; 7] = [0.0, 15.0, -15.0, 7.5, -7.5, 22.5, -22.5];
/// The ways in which pixels can pair into blocks.
const PHASES: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 1.0], [0.0, 1.0], [1.0, 0.0]];
/// For each effort, how many phases are tried upright, and how many tilts in how many phases.
const PLACEMENTS: [[usize; 3]; 5] = [[1, 0, 0], [2, 2, 1], [4, 6, 1], [4, 6, 2], [4, 6, 4]];
/// How many blocks the seams of `weave` move from layer to layer.
const SEAM_STRIDE: i32 = 5;
/// Its curve starts in each of these by turns.
const CORNERS: [Corner; 4] = [Corner::FrontLeft, Corner::FrontRight, Corner::BackLeft, Corner::BackRight];
/// Straight lines may close up or spread by this share, so that they fill their face evenly.
const STRETCH: f64 = 0.04;

/// All the cells of one layer.
#[derive(Default)]
pub struct Cells {
    pub paths: Vec<PathCell>,
    pub grids: Vec<StripGrid>,
}

/// A zone's share of its layer's [`Cells`].
pub enum Fill {
    /// Open routes, printed in order.
    Paths(Lattice, Range<usize>),
    /// Closed routes, to be cut to the zone and stitched.
    Tours(Lattice, Range<usize>),
    /// Placements of which the cheapest is printed.
    Strips(Range<usize>),
    Straight(Box<StripGrid>),
}

/// The weight of an edge that the layer below printed, when cells must wait to learn those.
pub fn overlap_factor(settings: &Settings) -> Option<f64> {
    match (settings.preset, settings.overlap) {
        (Preset::Paper | Preset::Weave, Overlap::Max) => Some(SOUGHT),
        (Preset::Paper, Overlap::Min) => Some(SHUNNED),
        // These place their grids so that the overlap follows by itself.
        _ => None,
    }
}

/// Cuts the zones of one object in one layer.
pub struct Cutter<'a> {
    pub settings: &'a Settings,
    pub bounds: Bounds,
    pub layer: usize,
    pub z: Microns,
    pub object: usize,
    pub field: Option<&'a DirectionField>,
}

impl Cutter<'_> {
    pub fn cut(&self, zone: &Zone, cells: &mut Cells) -> Fill {
        let first = [cells.paths.len(), cells.grids.len()];
        let lattice = self.lattice(zone.pitch);
        match (zone.pattern, self.settings.preset) {
            (Pattern::Straight(heading), _) => {
                let lattice = evenly_over(&zone.area, Lattice { heading, ..lattice });
                Fill::Straight(Box::new(StripGrid::straight(
                    lattice,
                    &Raster::blocks_over(&zone.area, &lattice),
                )))
            }
            (Pattern::Cells, Preset::Paper) => {
                let leaves = self.tree(&lattice, 1, 0).leaves(&Raster::pixels_inside(&zone.area, &lattice));
                let mut joined = join(&leaves, self.settings.max_cell_area as usize);
                shorten_idle_moves(&mut joined);
                cells.paths.extend(
                    joined
                        .into_iter()
                        .map(|leaves| self.weighed(PathCell::path(leaves, self.alpha()), &lattice)),
                );
                Fill::Paths(lattice, first[0]..cells.paths.len())
            }
            (Pattern::Cells, Preset::Weave) => {
                let start = CORNERS[(self.settings.start_corner as usize + self.layer) % CORNERS.len()];
                let tree = Tree { start, ..self.tree(&lattice, 2, SEAM_STRIDE * self.layer as i32 % 16) };
                let joined = join(
                    &tree.leaves(&Raster::blocks_over(&zone.area, &lattice)),
                    self.settings.max_cell_area as usize / 4,
                );
                cells.paths.extend(
                    joined.iter().map(|blocks| self.weighed(PathCell::tour(blocks, self.alpha()), &lattice)),
                );
                Fill::Tours(lattice, first[0]..cells.paths.len())
            }
            (Pattern::Cells, Preset::Fast) => {
                cells.grids.extend(
                    placements(self.settings, lattice).map(|lattice| self.strip_grid(&zone.area, lattice)),
                );
                Fill::Strips(first[1]..cells.grids.len())
            }
        }
    }

    /// Every other layer lies half a pixel aside, so that no line repeats one below.
    fn lattice(&self, pitch: Microns) -> Lattice {
        let staggers = self.settings.preset != Preset::Paper
            && self.settings.overlap == Overlap::Min
            && self.layer % 2 == 1;
        Lattice { origin: self.bounds.min, heading: Vector::new(1.0, 0.0), pitch: pitch.into() }
            .shifted([if staggers { -0.5 } else { 0.0 }; 2])
    }

    /// A quadtree of squares `unit` pixels wide, whose root starts `lead` squares before the model.
    fn tree(&self, lattice: &Lattice, unit: i32, lead: i32) -> Tree {
        let far = lattice.locate(self.bounds.max);
        Tree {
            curve: self.settings.curve,
            start: self.settings.start_corner,
            origin: [-lead; 2],
            side: (far.x.max(far.y) / f64::from(unit)).ceil() as i32 + lead,
            max_leaf_area: self.settings.max_leaf_area.min(self.settings.max_cell_area) as usize
                / unit.pow(2) as usize,
        }
    }

    fn strip_grid(&self, area: &Region, lattice: Lattice) -> StripGrid {
        let has_preference = self.field.is_none() && self.settings.overlap != Overlap::None;
        let weight = |block: Pixel, axis: Axis| {
            let crossing =
                if has_preference && axis != layer_axis(self.settings, self.layer) { SHUNNED } else { 1.0 };
            crossing * self.weight(&lattice, block.map(|k| 2 * k), axis)
        };
        StripGrid::new(
            lattice,
            &Raster::blocks_over(area, &lattice),
            self.alpha(),
            self.settings.max_cell_area as usize,
            weight,
        )
    }

    /// Unless it is set, the value that makes a route's cost proportional to its print time.
    fn alpha(&self) -> f64 {
        let Settings { fill_speed: speed, acceleration, line_spacing: pitch, .. } = *self.settings;
        let corner = self.settings.corner_speed.min(speed);
        // A U-turn brakes, crosses one pitch from corner to corner, and speeds up again.
        let peak = (corner * corner + acceleration * pitch).sqrt().min(speed);
        let lost = |top: f64| (top - corner).powi(2) / (acceleration * top);
        let turn_seconds = (lost(speed) + lost(peak) + pitch / peak - pitch / speed) / 2.0;
        self.settings.alpha.unwrap_or(pitch / speed / (pitch / speed + turn_seconds))
    }

    fn weighed(&self, mut cell: PathCell, lattice: &Lattice) -> PathCell {
        if self.field.is_some() || self.settings.edge_weights == EdgeWeights::Random {
            cell.weigh(|pixel, axis| self.weight(lattice, pixel, axis));
        }
        cell
    }

    /// The user's weight for the edge that leaves `pixel` along `axis`.
    fn weight(&self, lattice: &Lattice, pixel: Pixel, axis: Axis) -> f64 {
        let by_field = self.field.map_or(1.0, |field| {
            let [from, to] = [pixel, axis.step(pixel, 1)].map(|end| lattice.centre(end));
            field.weight(self.object, from.towards(to, 0.5), self.z, (to - from).unit())
        });
        let by_chance = match self.settings.edge_weights {
            EdgeWeights::Uniform => 1.0,
            EdgeWeights::Random => {
                let parts =
                    [self.settings.seed, self.layer as u32, pixel[0] as u32, pixel[1] as u32, axis as u32];
                0.5 + (parts.into_iter().fold(0, scramble) % 17) as f64 / 16.0
            }
        };
        by_field * by_chance
    }
}

fn placements(settings: &Settings, upright: Lattice) -> impl Iterator<Item = Lattice> + use<> {
    let [phases, tilts, tilted_phases] = placement_counts(settings);
    TILTS[..=tilts].iter().flat_map(move |&degrees| {
        let (sin, cos) = libm::sincos(degrees.to_radians());
        let phases = &PHASES[..if degrees == 0.0 { phases } else { tilted_phases }];
        phases.iter().map(move |&phase| Lattice { heading: Vector::new(cos, sin), ..upright }.shifted(phase))
    })
}

fn placement_counts(settings: &Settings) -> [usize; 3] {
    // Lines can only repeat the layer below on the same grid.
    let effort = if settings.overlap == Overlap::Max { 1 } else { settings.effort };
    PLACEMENTS[usize::from(effort).clamp(1, PLACEMENTS.len()) - 1]
}

/// About how many pixels or blocks the cells of `island` will hold in memory.
pub fn load(island: &Island, settings: &Settings) -> usize {
    let pixel = f64::from(microns(settings.line_spacing)).powi(2);
    if settings.preset != Preset::Fast {
        return (island.area() / pixel) as usize;
    }
    let [phases, tilts, tilted_phases] = placement_counts(settings);
    let size = island.bounds().map_or(Vector::default(), |bounds| bounds.max - bounds.min);
    (size.x * size.y / (4.0 * pixel)) as usize * (phases + tilts * tilted_phases)
}

/// A step of SplitMix64. A hash rather than a stream, so that no order of work can change a weight.
fn scramble(state: u64, value: u32) -> u64 {
    let z = state.wrapping_add(u64::from(value) + 0x9e37_79b9_7f4a_7c15);
    let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}

/// Moves and stretches `lattice` so that an even number of lines reaches from edge to edge.
fn evenly_over(area: &Region, lattice: Lattice) -> Lattice {
    let rows = || area.contours().flatten().map(|&point| lattice.locate(point).y);
    let (first, last) = (rows().fold(f64::MAX, f64::min), rows().fold(f64::MIN, f64::max));
    let gaps = 2.0 * ((last - first) / 2.0).floor() + 1.0;
    // A hair narrow, so that rounding cannot put the first or last line outside.
    let stretch = ((last - first - 0.02) / gaps).clamp(1.0 - STRETCH, 1.0 + STRETCH);
    let first_line = (first + last - gaps * stretch) / 2.0;
    Lattice { pitch: lattice.pitch * stretch, ..lattice.shifted([0.0, first_line - stretch / 2.0]) }
}
