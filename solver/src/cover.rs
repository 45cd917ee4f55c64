//! A cover by closed routes as an integer program: a column for each way through a point, and the two
//! ends of an edge agree on whether it is used. Loops are allowed, so nothing needs cutting off.

use std::collections::BTreeMap;

use sfcdecomp_proto::{Answer, Cover, Pixel, Solution, SolvedBy};

use crate::SolveError;
use crate::mip::{Formulation, Mip, MipSolver};

const NODES_AN_EFFORT: u32 = 50;
const WEST: Pixel = [-1, 0];
const EAST: Pixel = [1, 0];
const SOUTH: Pixel = [0, -1];
const NORTH: Pixel = [0, 1];

pub fn solve(cover: &Cover, effort: u32, solver: &mut dyn MipSolver) -> Result<Answer, SolveError> {
    let stops: BTreeMap<Pixel, _> = cover.stops.iter().map(|stop| (stop.at, stop)).collect();
    let mut mip = Mip::new(Formulation::Tight, NODES_AN_EFFORT * effort);
    // For each column, its point and the two neighbours that it joins.
    let mut ways: Vec<(Pixel, [Pixel; 2])> = Vec::new();
    let mut edges: BTreeMap<[Pixel; 2], Vec<(usize, f64)>> = BTreeMap::new();
    let mut all_prizes = 0.0;
    for (&at, stop) in &stops {
        let (first, prize, [west, east]) = (mip.width(), f64::from(stop.prize.unwrap_or(0)), stop.turns);
        let straight = [([WEST, EAST], true), ([SOUTH, NORTH], west || east)];
        let turning =
            [([WEST, SOUTH], west), ([WEST, NORTH], west), ([EAST, SOUTH], east), ([EAST, NORTH], east)];
        for (number, (steps, is_allowed)) in straight.into_iter().chain(turning).enumerate() {
            let ends = steps.map(|[dx, dy]| [at[0] + dx, at[1] + dy]);
            if is_allowed && ends.iter().all(|end| stops.contains_key(end)) {
                let turn = if number < straight.len() { 0 } else { cover.turn_cost };
                let column = mip.binary(f64::from(cover.edge_cost + turn) - prize);
                for end in ends {
                    edges
                        .entry([at.min(end), at.max(end)])
                        .or_default()
                        .push((column, if at < end { 1.0 } else { -1.0 }));
                }
                ways.push((at, ends));
            }
        }
        let own = (first..mip.width()).map(|column| (column, 1.0));
        match stop.prize {
            None => mip.exactly(own, 1.0),
            Some(_) if own.len() > 1 => mip.at_most(own, 1.0),
            Some(_) => {}
        }
        all_prizes += prize;
    }
    edges.into_values().for_each(|terms| mip.exactly(terms, 0.0));
    let unsolved = Answer { solution: Solution::NotFound, cost: 0.0, bound: 0.0, solver: SolvedBy::Fallback };
    if ways.is_empty() {
        let empty =
            |cost| Answer { solution: Solution::Loops(Vec::new()), cost, bound: cost, solver: SolvedBy::Cbc };
        return Ok(cover.cost_of(&[]).map_or(unsolved, empty));
    }
    let outcome = solver.solve(&mip)?;
    let Some(values) = outcome.values else { return Ok(unsolved) };
    let loops =
        loops(ways.into_iter().zip(values).filter(|&(_, value)| value > 0.5).map(|(way, _)| way).collect());
    let cost = cover.cost_of(&loops)?;
    let bound = (all_prizes + outcome.bound).round().clamp(0.0, cost);
    Ok(Answer { solution: Solution::Loops(loops), cost, bound, solver: SolvedBy::Cbc })
}

fn loops(mut ways: BTreeMap<Pixel, [Pixel; 2]>) -> Vec<Vec<Pixel>> {
    let mut loops = Vec::new();
    while let Some((start, [mut at, _])) = ways.pop_first() {
        let mut route = vec![start];
        while let Some([a, b]) = ways.remove(&at) {
            let next = if Some(&a) == route.last() { b } else { a };
            route.push(std::mem::replace(&mut at, next));
        }
        loops.push(route);
    }
    loops
}
