//! Sparse infill is the solid presets' routes on a coarse lattice that stays put from layer to layer.

use sfcdecomp_geometry::{Microns, Point, Region};
use sfcdecomp_proto::{Axis, Pixel};
use sfcdecomp_settings::Preset;

use super::cutter::Cutter;
use super::graded::{Grading, Need};
use super::plan::{Coarse, Plan};
use super::strip::Strip;
use super::strip_grid::StripGrid;
use super::weights::Weights;
use crate::common::{Raster, Sparse, SparseZone};

/// Under a lid, an edge across the layer's axis weighs so many times as much: the lid must find lines to span.
const UNDER_A_LID: f64 = 20.0;
/// In pitches: to the next line, and along it to a point of the lattice.
const LID_REACH: f64 = 1.2;

impl Cutter<'_> {
    pub(super) fn cut_sparse(&self, area: &Region, zone: &SparseZone, plan: &mut Plan) -> Coarse {
        let SparseZone { sparse: Sparse { lattice, axis, period, .. }, roofed, deep } = zone;
        let step = lattice.pitch as Microns;
        let mut coarse = Coarse::new(*lattice, Raster::centres_inside(area, lattice));
        // A lid ends on the next line, even where that passes between the walls with no point of the lattice.
        let under_lid = roofed.offset((LID_REACH * lattice.pitch) as Microns);
        let with_lids = if roofed.is_empty() { area } else { &area.union(&under_lid) };
        let roofed = Raster::centres_inside(&under_lid, lattice);
        let is_roofed = |[x, y]: Pixel| {
            [[0, 0], [0, 1], [1, 0], [1, 1]].iter().any(|[i, j]| roofed.get([2 * x + i, 2 * y + j]))
        };
        if zone.sparse.is_graded() {
            let (grading, deep) = (
                Grading { period: *period, axis: *axis, alpha: self.alpha(lattice) },
                Raster::centres_inside(deep, lattice),
            );
            let need = |pixel: Pixel| match self.share_of_field(lattice.centre(pixel)) {
                _ if roofed.get(pixel) => Need::Compulsory,
                Some(share) if (grading.rank(pixel) + 0.5 / f64::from(*period)) < share => Need::Wanted,
                None if !deep.get(pixel) => Need::Wanted,
                _ => Need::Spare,
            };
            let first = plan.covers.len();
            plan.covers.extend(grading.cells(&Raster::centres_inside(with_lids, lattice), need));
            (coarse.covers, coarse.grading) = (first..plan.covers.len(), Some(grading));
        } else if self.recipe.preset == Preset::Weave {
            // Tours turn within their blocks, so those must reach past the outline.
            let mut blocks = Raster::blocks_over(&area.offset(step), lattice);
            let lidded: Vec<Pixel> =
                blocks.squares().filter(|&block| blocks.get(block) && is_roofed(block)).collect();
            lidded.iter().for_each(|&block| blocks.set(block, false));
            coarse.strips = strips_along(*axis, lidded);
            coarse.tours = self.tours(&blocks, lattice, plan);
        } else {
            let blocks = Raster::blocks_over(with_lids, lattice);
            let weights = Weights::of(self, *lattice, &blocks);
            let weight = |block: Pixel, along: Axis| {
                if along != *axis && is_roofed(block) {
                    UNDER_A_LID
                } else {
                    weights.of_block(block, along, Some(*axis))
                }
            };
            coarse.grid = Some(plan.grids.len());
            plan.grids.push(StripGrid::new(
                *lattice,
                &blocks,
                self.alpha(lattice),
                self.recipe.max_cell_area,
                weight,
            ));
        }
        coarse
    }

    /// The density that a field asks for at a point, as a share of the greatest that it asks for.
    fn share_of_field(&self, at: Point) -> Option<f64> {
        let (field, place) = self.fields.density.as_ref().zip(self.recipe.in_fields)?;
        Some(field.density(place, at) / field.greatest)
    }
}

fn strips_along(axis: Axis, mut blocks: Vec<Pixel>) -> Vec<Strip> {
    blocks.sort_by_key(|block| (block[axis.other() as usize], block[axis as usize]));
    blocks
        .chunk_by(|a, b| axis.step(*a, 1) == *b)
        .map(|run| Strip::between(run[0], run[run.len() - 1], axis))
        .collect()
}
