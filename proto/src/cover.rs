use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::cell::{CellError, MAX_CELL_PIXELS, Pixel, RouteError, check_weight, distinct_squares};

/// The problem of graded infill: closed routes on a lattice that share no point, at the least cost of
/// edges, turns and forgone prizes. It is the paper's program, but that a point may be left out.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cover {
    pub stops: Vec<Stop>,
    pub edge_cost: u32,
    pub turn_cost: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    pub at: Pixel,
    /// What it costs to leave the point out. `None` forbids that.
    pub prize: Option<u32>,
    /// Whether a route may turn here between Y and the edge towards -X, and towards +X. Where it may do
    /// neither, it may pass only along X.
    pub turns: [bool; 2],
}

impl Cover {
    pub fn check(&self) -> Result<(), CellError> {
        distinct_squares(self.stops.iter().map(|stop| stop.at), 4 * MAX_CELL_PIXELS)?;
        let prizes = self.stops.iter().filter_map(|stop| stop.prize);
        check_weight(prizes.fold(self.edge_cost.max(self.turn_cost), u32::max).into())
    }

    /// The cost of `loops`, each of which lists all its points, provided that they keep the rules.
    pub fn cost_of(&self, loops: &[Vec<Pixel>]) -> Result<f64, RouteError> {
        let mut unvisited: FxHashMap<Pixel, &Stop> = self.stops.iter().map(|stop| (stop.at, stop)).collect();
        let mut cost = 0.0;
        for route in loops {
            for (at, &point) in route.iter().enumerate() {
                let stop =
                    unvisited.remove(&point).filter(|_| route.len() >= 4).ok_or(RouteError::Coverage)?;
                let [before, after] = [route.len() - 1, 1].map(|ahead| route[(at + ahead) % route.len()]);
                if point[0].abs_diff(after[0]).saturating_add(point[1].abs_diff(after[1])) != 1 {
                    return Err(RouteError::Jump(point, after));
                }
                let turns = before[0] != after[0] && before[1] != after[1];
                let is_barred = match turns {
                    true => !stop.turns[usize::from(before[0].max(after[0]) > point[0])],
                    false => before[0] == after[0] && stop.turns == [false; 2],
                };
                if is_barred {
                    return Err(RouteError::Turn(point));
                }
                cost += f64::from(self.edge_cost + u32::from(turns) * self.turn_cost);
            }
        }
        unvisited
            .values()
            .try_fold(cost, |cost, stop| Ok(cost + f64::from(stop.prize.ok_or(RouteError::Coverage)?)))
    }
}
