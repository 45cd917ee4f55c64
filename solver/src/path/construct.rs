//! Routes and bounds that need no search.

use super::cover::Cover;
use super::grid::{EAST, Grid, NORTH, Passage, SOUTH, Side, WEST, opposite};

/// The cheapest zigzag that happens to cover the cell, begun from either end.
pub fn best_zigzag(grid: &Grid) -> Option<Cover> {
    let orders = (0..4).flat_map(|back: Side| {
        let along = if back == EAST || back == WEST { [NORTH, SOUTH] } else { [EAST, WEST] };
        [[back, along[0], along[1], opposite(back)], [back, along[1], along[0], opposite(back)]]
    });
    orders
        .flat_map(|order| {
            [zigzag(grid, [grid.entry, grid.exit], order), zigzag(grid, [grid.exit, grid.entry], order)]
        })
        .flatten()
        .min_by(|a, b| a.cost(grid).total_cmp(&b.cost(grid)))
}

/// Always steps through the first free side in `order`, keeping the far end for last.
fn zigzag(grid: &Grid, [mut at, end]: [usize; 2], order: [Side; 4]) -> Option<Cover> {
    let mut passages = vec![Passage::default(); grid.nodes().len()];
    for remaining in grid.nodes().skip(1).rev() {
        let is_free = |&(_, next): &(Side, usize)| {
            passages[next] == Passage::default() && (next == end) == (remaining == 1)
        };
        let (side, next) =
            order.iter().filter_map(|&side| Some((side, grid.neighbours[at][side]?))).find(is_free)?;
        passages[at] = passages[at].toggled(side);
        passages[next] = passages[next].toggled(opposite(side));
        at = next;
    }
    Some(Cover(passages))
}

/// The better of two bounds: each pixel's cheapest passage, or the cheapest edges and the
/// turns that a rectangle forces.
pub fn lower_bound(grid: &Grid) -> f64 {
    let cheapest = |node| grid.passages(node).map(|p| grid.cost(node, p)).reduce(f64::min).unwrap_or(0.0);
    let by_pixel: f64 = grid.nodes().map(cheapest).sum();

    let span = |axis: usize| {
        let along = || grid.cell.pixels.iter().map(|pixel| pixel[axis]);
        (along().max().unwrap_or(0) - along().min().unwrap_or(0)) as usize + 1
    };
    let pixels = grid.nodes().len();
    // Every row holds a level run or every column an upright one; between two lie two turns.
    let forced_turns = if span(0) * span(1) == pixels { 2 * (span(0).min(span(1)) - 1) } else { 0 };
    let cheapest_edge = grid.edge_costs.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    by_pixel.max((pixels - 1) as f64 * cheapest_edge + forced_turns as f64 * grid.turn_cost)
}
