//! The cheapest axis for each block. A strip start costs only when two neighbours differ, so the
//! problem is a minimum cut, and its LP is integral.

mod min_cut;

use sfcdecomp_proto::{Answer, Axis, Method, Solution, SolvedBy, Strips};

use crate::SolveError;
use crate::mip::{Formulation, Mip, MipFailure, MipSolver};

pub fn solve(strips: &Strips, method: Method, mip: &mut dyn MipSolver) -> Result<Answer, SolveError> {
    let arcs = arcs(strips);
    let (axes, bound, solver) = match method {
        Method::Auto => {
            let (axes, bound) = min_cut::solve(strips, &arcs);
            (Some(axes), bound, SolvedBy::MinCut)
        }
        // The paper's programs are for paths, so they too mean CBC here.
        Method::Cbc | Method::Relaxed | Method::Mtz => {
            let (axes, bound) = by_cbc(strips, &arcs, mip)?;
            (axes, bound, SolvedBy::Cbc)
        }
    };
    Ok(match axes {
        Some(axes) => Answer { cost: strips.cost_of(&axes)?, solution: Solution::Axes(axes), bound, solver },
        None => Answer { solution: Solution::NotFound, cost: bound, bound, solver: SolvedBy::Fallback },
    })
}

/// The pairs that start a strip when the first runs along X and the second along Y.
fn arcs(strips: &Strips) -> Vec<[usize; 2]> {
    let arc = |(axis, earlier, later)| if axis == Axis::X { [later, earlier] } else { [earlier, later] };
    strips.neighbours().into_iter().map(arc).collect()
}

fn by_cbc(
    strips: &Strips,
    arcs: &[[usize; 2]],
    solver: &mut dyn MipSolver,
) -> Result<(Option<Vec<Axis>>, f64), MipFailure> {
    let mut mip = Mip::new(Formulation::Integral, 10);
    // A column says that its block takes the dearer axis. So none has a negative cost, and the dual simplex method
    // can start from nothing.
    let cheaper: Vec<bool> = strips.blocks.iter().map(|block| block.costs[1] < block.costs[0]).collect();
    let mut least = 0.0;
    for block in &strips.blocks {
        let [along_x, along_y] = block.costs;
        least += f64::from(along_x.min(along_y));
        mip.binary(along_x.abs_diff(along_y).into());
    }
    for &[from, to] in arcs {
        let start = mip.continuous(strips.strip_cost.into(), 1.0);
        let [from_y, to_y] = [from, to].map(|block| f64::from(cheaper[block]));
        mip.at_least([(start, 1.0), (to, 2.0 * to_y - 1.0), (from, 1.0 - 2.0 * from_y)], to_y - from_y);
    }
    let outcome = solver.solve(&mip)?;
    let axis = |(&is_y, &is_dearer): (&bool, &f64)| Axis::BOTH[usize::from(is_y != (is_dearer > 0.5))];
    Ok(match outcome.values {
        Some(values) => {
            (Some(cheaper.iter().zip(&values).map(axis).collect()), (least + outcome.bound).round())
        }
        None => (None, 0.0),
    })
}
