//! The frontier DP. Pixels are placed row by row, and a state says how the route's loose ends
//! pair up across the frontier between placed and waiting pixels.
//!
//! ```text
//!   . . . . . .      waiting
//!   . . .(. )        ( and ) are two ends of one piece;
//!   ( )*-# # #       * leads to the entry or the exit
//!   # # # # # #      placed
//! ```
//!
//! Forgetting the pairing allows cycles and leaves a bit for each edge, so that relaxation fits a
//! dense table. Its cost-to-go then guides a best-first search over true states, which is exact
//! and visits few of them.

mod pairing;
mod relaxation;
mod sweep;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashSet;

use super::cover::Cover;
use super::grid::{Grid, Passage};
use pairing::Pairing;
use relaxation::CostToGo;
use sweep::Sweep;

const STATES_PER_EFFORT: usize = 100_000;

pub enum Finding {
    Optimal(Cover),
    NoRoute,
    /// The cell is too wide, or the search too long.
    GaveUp,
}

#[derive(Clone, Copy)]
struct State {
    placed: usize,
    pairing: Pairing,
    /// The used edges into the next row, the oldest in the lowest bit.
    plugs: usize,
    cost: u64,
    parent: usize,
    passage: Passage,
}

pub fn search(grid: &Grid, effort: u32) -> Finding {
    let Some(sweep) = Sweep::narrowest(grid) else { return Finding::GaveUp };
    relaxation::with_cost_to_go(&sweep, |to_go| {
        best_first(&sweep, to_go, STATES_PER_EFFORT * effort as usize)
    })
}

fn best_first(sweep: &Sweep, to_go: &CostToGo, max_states: usize) -> Finding {
    let start = State {
        placed: 0,
        pairing: Pairing::default(),
        plugs: 0,
        cost: 0,
        parent: 0,
        passage: Passage::default(),
    };
    let mut states = vec![start];
    let mut expanded = FxHashSet::default();
    // Ties go to the newest state, which dives straight to a route when the bound is tight.
    let mut queue = BinaryHeap::from([(Reverse(0), 0)]);
    while let Some((_, parent)) = queue.pop() {
        let state = states[parent];
        let Some(step) = sweep.steps.get(state.placed) else {
            return Finding::Optimal(trace(sweep, &states, parent));
        };
        if states.len() > max_states {
            return Finding::GaveUp;
        }
        if !expanded.insert((state.placed, state.pairing)) {
            continue;
        }
        let placed = state.placed + 1;
        for choice in step.choices_after(state.pairing.arrivals(step)) {
            let plugs = step.plugs_after(state.plugs, choice);
            let Some(rest) = to_go.at(placed, plugs) else { continue };
            let Some(pairing) = state.pairing.after(step, choice, placed == sweep.steps.len()) else {
                continue;
            };
            let cost = state.cost + choice.cost;
            queue.push((Reverse(cost + rest), states.len()));
            states.push(State { placed, pairing, plugs, cost, parent, passage: choice.passage });
        }
    }
    Finding::NoRoute
}

fn trace(sweep: &Sweep, states: &[State], mut at: usize) -> Cover {
    let mut passages = vec![Passage::default(); sweep.steps.len()];
    for step in sweep.steps.iter().rev() {
        passages[step.node] = states[at].passage;
        at = states[at].parent;
    }
    Cover(passages)
}
