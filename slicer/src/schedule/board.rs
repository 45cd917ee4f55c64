//! The layers whose cells are being solved, and which cell waits for which.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;
use sfcdecomp_proto::Pixel;

use super::ledger::Ledger;
use crate::cells::{PathCell, overlap_factor};
use crate::layer::{Context, PlannedLayer, Posed, Slot};

/// Cells beneath are looked up by squares of two to this power pixels.
const TILE_BITS: u32 = 4;

pub struct Board<'a> {
    context: &'a Context<'a>,
    /// Consecutive layers, lowest first.
    flights: VecDeque<Flight>,
    pub ledger: Ledger,
}

struct Flight {
    layer: PlannedLayer,

    jobs: u64,
    unanswered: usize,
    /// For each cell, those that it overlaps in the layer below, and in the layer above.
    beneath: Vec<Vec<usize>>,
    above: Vec<Vec<usize>>,
    /// For each cell, how many of those beneath are unsolved.
    blockers: Vec<usize>,
    blocked: usize,
}

impl<'a> Board<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self { context, flights: VecDeque::new(), ledger: Ledger::default() }
    }

    /// How many layers' worth of the cells on the board are answered.
    pub fn answered_layers(&self) -> f64 {
        let share = |flight: &Flight| {
            1.0 - (flight.unanswered + flight.blocked) as f64
                / (flight.jobs as usize + flight.blocked).max(1) as f64
        };
        self.flights.iter().map(share).sum()
    }

    /// Takes the next layer up. `posed` is `None` when its cells depend on those beneath.
    pub fn admit(&mut self, layer: PlannedLayer, posed: Option<Posed>) {
        let cells = layer.cells.paths.len();

        let mut flight = Flight {
            layer,
            jobs: 0,
            unanswered: 0,
            beneath: Vec::new(),
            above: vec![Vec::new(); cells],
            blockers: Vec::new(),
            blocked: 0,
        };
        if let (None, Some(below)) = (&posed, self.flights.back_mut()) {
            flight.beneath = overlapping(&flight.layer.cells.paths, &below.layer.cells.paths);
            for (cell, beneath) in flight.beneath.iter().enumerate() {
                beneath.iter().for_each(|&other| below.above[other].push(cell));
                flight.blockers.push(
                    beneath.iter().filter(|&&other| below.layer.cells.paths[other].answer.is_none()).count(),
                );
            }
            flight.blocked = cells;
        }
        let free: Vec<usize> =
            (0..flight.blockers.len()).filter(|&cell| flight.blockers[cell] == 0).collect();
        self.flights.push_back(flight);
        let place = self.flights.len() - 1;
        self.ask(place, posed.unwrap_or_default());
        free.into_iter().for_each(|cell| self.unblock(place, cell));
    }

    fn ask(&mut self, place: usize, posed: Posed) {
        let flight = &mut self.flights[place];
        flight.jobs += posed.len() as u64;
        flight.unanswered += posed.len();
        posed.into_iter().for_each(|(slot, job)| self.ledger.ask((flight.layer.index, slot), job));
    }

    fn unblock(&mut self, place: usize, cell: usize) {
        let below = &self.flights[place - 1].layer.cells.paths;
        let routes: Vec<_> =
            self.flights[place].beneath[cell].iter().map(|&other| below[other].route()).collect();
        let flight = &mut self.flights[place];
        flight.layer.cells.paths[cell]
            .weigh_overlap(&routes, overlap_factor(self.context.settings).unwrap_or(1.0));
        flight.blocked -= 1;
        let posed = flight.layer.pose_path(cell, self.context);
        self.ask(place, vec![posed]);
    }

    /// Hands out every answer that is known, and asks the questions that follow from them.
    pub fn settle(&mut self) {
        while let Some(((layer, slot), answer)) = self.ledger.ready.pop() {
            let place = layer - self.flights[0].layer.index;
            self.flights[place].unanswered -= 1;
            let next_round = self.flights[place].layer.accept(slot, answer, self.context);
            self.ask(place, next_round);
            let Slot::Path(cell) = slot else { continue };
            for waiting in std::mem::take(&mut self.flights[place].above[cell]) {
                self.flights[place + 1].blockers[waiting] -= 1;
                if self.flights[place + 1].blockers[waiting] == 0 {
                    self.unblock(place + 1, waiting);
                }
            }
        }
    }

    /// The lowest layer and its number of jobs, once it is solved and the next has no more use for it.
    pub fn take_solved(&mut self) -> Option<(PlannedLayer, u64)> {
        let lowest = self.flights.front()?;
        let has_dependents = overlap_factor(self.context.settings).is_some()
            && lowest.layer.index + 1 < self.context.stack.layers.len();
        let is_needed = has_dependents && self.flights.get(1).is_none_or(|next| next.blocked > 0);
        let flight =
            self.flights.pop_front_if(|flight| flight.unanswered + flight.blocked == 0 && !is_needed)?;

        Some((flight.layer, flight.jobs))
    }
}

/// For each of `cells`, those of `below` with which it shares a pixel.
fn overlapping(cells: &[PathCell], below: &[PathCell]) -> Vec<Vec<usize>> {
    let mut by_tile = FxHashMap::<Pixel, Vec<_>>::default();
    for (number, leaf) in
        below.iter().enumerate().flat_map(|(number, cell)| cell.leaves.iter().map(move |leaf| (number, leaf)))
    {
        leaf.tiles(TILE_BITS).for_each(|tile| by_tile.entry(tile).or_default().push((number, leaf)));
    }
    let beneath = |cell: &PathCell| {
        let mut numbers = Vec::new();
        for leaf in &cell.leaves {
            let nearby = leaf.tiles(TILE_BITS).filter_map(|tile| by_tile.get(&tile)).flatten();
            numbers.extend(nearby.filter(|(_, other)| other.overlaps(leaf)).map(|&(number, _)| number));
        }
        numbers.sort_unstable();
        numbers.dedup();
        numbers
    };
    cells.iter().map(beneath).collect()
}
