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
    let mut mip = Mip::new(Formulation::Tight, 10);
    let mut all_along_x = 0.0;
    for block in &strips.blocks {
        let [along_x, along_y] = block.costs.map(f64::from);
        all_along_x += along_x;
        mip.binary(along_y - along_x);
    }
    for &[from, to] in arcs {
        let start = mip.continuous(strips.strip_cost.into(), 1.0);
        mip.at_least([(start, 1.0), (to, -1.0), (from, 1.0)], 0.0);
    }
    let outcome = solver.solve(&mip)?;
    let axis = |&along_y: &f64| Axis::BOTH[usize::from(along_y > 0.5)];
    Ok(match outcome.values {
        Some(values) => (
            Some(values[..strips.blocks.len()].iter().map(axis).collect()),
            (all_along_x + outcome.bound).round(),
        ),
        None => (None, 0.0),
    })
}
