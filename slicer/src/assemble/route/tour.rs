//! A short way through stops that can each be visited in several ways.

use std::cmp::Ordering;

use rstar::RTree;
use rstar::primitives::{GeomWithData, Rectangle};
use sfcdecomp_geometry::{Bounds, Point};

const PASSES: usize = 6;
/// Reversals and moves span at most this many stops, which keeps a pass linear.
const HORIZON: usize = 48;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Visit {
    pub enter: Point,
    pub leave: Point,
}

impl Visit {
    pub fn at(point: Point) -> Self {
        Self { enter: point, leave: point }
    }

    pub fn reversed(self) -> Self {
        Self { enter: self.leave, leave: self.enter }
    }
}

/// The stops in order, from `from` and on towards `to`. With several stops, all must be reversible.
pub fn tour(from: Point, to: Option<Point>, stops: &[Vec<Visit>]) -> Vec<(usize, Visit)> {
    let mut tour = Tour {
        from,
        to,
        stops,
        circles: stops.iter().map(|visits| circle(visits)).collect(),
        order: Vec::with_capacity(stops.len()),
    };
    tour.add_nearest_first();
    for _ in 0..PASSES {
        if !(tour.move_stops() | tour.reverse_stretches()) {
            break;
        }
    }
    tour.order
}

struct Tour<'a> {
    from: Point,
    to: Option<Point>,
    stops: &'a [Vec<Visit>],
    /// Round each stop, which rules out most of them at a glance.
    circles: Vec<(Point, f64)>,
    order: Vec<(usize, Visit)>,
}

fn circle(visits: &[Visit]) -> (Point, f64) {
    let bounds = Bounds::around(visits.iter().flat_map(|visit| [visit.enter, visit.leave]));
    bounds.map_or((Point::default(), 0.0), |bounds| {
        (bounds.centre(), bounds.min.distance(bounds.max) / 2.0 + 1.0)
    })
}

fn hop(from: Point, to: Option<Point>) -> f64 {
    to.map_or(0.0, |to| from.distance(to))
}

/// The travel that `visit` adds to the hop from `from` to `to`.
fn detour(from: Point, visit: Visit, to: Option<Point>) -> f64 {
    from.distance(visit.enter) + hop(visit.leave, to) - hop(from, to)
}

impl Tour<'_> {
    /// The two ends of the hop that leads to `place`.
    fn hop_to(&self, place: usize) -> (Point, Option<Point>) {
        let from = place.checked_sub(1).map_or(self.from, |before| self.order[before].1.leave);
        (from, self.order.get(place).map(|(_, visit)| visit.enter).or(self.to))
    }

    /// The cheapest way to visit `stop` during a hop, if it adds less than `limit`.
    fn best_visit(
        &self,
        stop: usize,
        (from, to): (Point, Option<Point>),
        limit: f64,
    ) -> Option<(f64, Visit)> {
        let (centre, radius) = self.circles[stop];
        if detour(from, Visit::at(centre), to) - 2.0 * radius >= limit {
            return None;
        }
        let offers = self.stops[stop].iter().map(|&visit| (detour(from, visit, to), visit));
        offers.filter(|&(cost, _)| cost < limit).min_by(|a, b| a.0.total_cmp(&b.0))
    }

    fn add_nearest_first(&mut self) {
        let place = |Point { x, y }: Point| [x, y].map(f64::from);
        let entry = |(stop, visits): (usize, &Vec<Visit>)| {
            let Bounds { min, max } = Bounds::around(visits.iter().map(|visit| visit.enter))?;
            Some(GeomWithData::new(Rectangle::from_corners(place(min), place(max)), stop))
        };
        let mut waiting = RTree::bulk_load(self.stops.iter().enumerate().filter_map(entry).collect());
        loop {
            let (from, _) = self.hop_to(self.order.len());
            let (mut least, mut nearest) = ((f64::INFINITY, 0), None);
            for (entry, squared) in waiting.nearest_neighbor_iter_with_distance_2(place(from)) {
                if squared.sqrt() > least.0 {
                    break;
                }
                if let Some((cost, visit)) = self.best_visit(entry.data, (from, None), f64::INFINITY)
                    && (cost, entry.data) < least
                {
                    (least, nearest) = ((cost, entry.data), Some((*entry, visit)));
                }
            }
            let Some((entry, visit)) = nearest else { return };
            waiting.remove(&entry);
            self.order.push((entry.data, visit));
        }
    }

    /// Takes out each stop and puts it back where, and how, it adds least.
    fn move_stops(&mut self) -> bool {
        let mut improved = false;
        for place in 0..self.order.len() {
            let (stop, visit) = self.order[place];
            let hop_without_it = |other: usize| match other.cmp(&place) {
                Ordering::Less => self.hop_to(other),
                Ordering::Equal => (self.hop_to(place).0, self.hop_to(place + 1).1),
                Ordering::Greater => self.hop_to(other + 1),
            };
            let (from, to) = hop_without_it(place);
            let mut best = (detour(from, visit, to) - 1.0, visit, place);
            for other in place.saturating_sub(HORIZON)..self.order.len().min(place + HORIZON + 1) {
                if let Some((cost, visit)) = self.best_visit(stop, hop_without_it(other), best.0) {
                    (best, improved) = ((cost, visit, other), true);
                }
            }
            let (_, visit, other) = best;
            self.order[place].1 = visit;
            if other < place {
                self.order[other..=place].rotate_right(1);
            } else {
                self.order[place..=other].rotate_left(1);
            }
        }
        improved
    }

    /// 2-opt.
    fn reverse_stretches(&mut self) -> bool {
        let mut improved = false;
        for first in 0..self.order.len() {
            for last in first + 1..self.order.len().min(first + HORIZON) {
                let (from, to) = (self.hop_to(first).0, self.hop_to(last + 1).1);
                let stretch = Visit { enter: self.order[first].1.enter, leave: self.order[last].1.leave };
                if detour(from, stretch.reversed(), to) < detour(from, stretch, to) - 1.0 {
                    self.order[first..=last].reverse();
                    self.order[first..=last].iter_mut().for_each(|(_, visit)| *visit = visit.reversed());
                    improved = true;
                }
            }
        }
        improved
    }
}
