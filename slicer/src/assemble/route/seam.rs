//! Where a closed trail starts and ends.

use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Bounds, Point, Vector, nearest_on_segment};
use sfcdecomp_settings::SeamPosition;

use super::within;
use crate::common::{Trail, is_on_air, is_outer};

// What a tidy seam is worth, in micrometres of travel. Each outweighs all that follow it.
const ON_SOLID_GROUND: f64 = 4e8;
const OUT_OF_SIGHT: f64 = 2e7;
const IN_A_CORNER: f64 = 2e7;
const ABOVE_THE_LAST: f64 = 2e6;
const IN_A_NOOK: f64 = 20_000.0;
/// A micrometre from the seam below, or from the back, costs so many of travel.
const PULL: f64 = 20.0;
/// A seam within this of one below, in micrometres, continues its line.
const IN_LINE: f64 = 900.0;
/// A corner's turn is measured between the points this far before and after it, in micrometres.
const ARM: f64 = 500.0;
/// The cosines of the turn that draws a seam, and of the slighter one that keeps it: 44 and 38 degrees.
const CORNER: [f64; 2] = [0.72, 0.79];
/// A seam this near a vertex, in pitches, goes to the vertex rather than leave a tiny move.
pub const SNAP: f64 = 0.3;

#[derive(Debug, Clone, Copy)]
pub struct Seam {
    /// The move on which it lies.
    pub step: usize,
    pub point: Point,
}

/// Places the seams of one layer.
pub struct Seamer {
    pub position: SeamPosition,
    pub pitch: f64,
    pub layer: u32,
    /// Where the outer walls of the layer below began, from left to right.
    pub below: Vec<Point>,
}

impl Seamer {
    /// The best place on the way from `from` to `to`.
    pub fn choose(&self, trail: &Trail, from: Point, to: Option<Point>) -> Seam {
        let travel = |point: Point| from.distance(point) + to.map_or(0.0, |to| point.distance(to));
        let targets: Vec<Point> = [Some(from), to].into_iter().flatten().collect();
        if trail.is_outer_wall() {
            return cheapest(self.places_on_wall(trail, targets, travel));
        }
        let mut best = (f64::INFINITY, Seam { step: 0, point: trail.start });
        each_place(trail, &targets, SNAP * self.pitch, |seam| {
            let penalty =
                |worth: f64, is_bad: fn(&Move) -> bool| worth * f64::from(seam.touches(trail, is_bad));
            let travel = travel(seam.point);
            if travel < best.0 {
                let cost = travel
                    + penalty(ON_SOLID_GROUND, |step| is_on_air(step.feature))
                    + penalty(OUT_OF_SIGHT, |step| step.width == 0 || is_outer(step.feature));
                best = if cost < best.0 { (cost, seam) } else { best };
            }
        });
        best.1
    }

    /// The places that are about as good as any for a wall that needs no travel, best first.
    pub fn ranked(&self, wall: &Trail) -> Vec<Seam> {
        // Without a rule, a hole's seams go to its back, which every layer agrees on.
        let mut places = self.places_on_wall(wall, Vec::new(), |point| f64::from(wall.start.y - point.y));
        let least = places.iter().map(|place| place.0).fold(f64::INFINITY, f64::min);
        places.retain(|place| place.0 < least + ABOVE_THE_LAST / 2.0);
        places.sort_by(|a, b| a.0.total_cmp(&b.0));
        places.into_iter().map(|place| place.1).collect()
    }

    fn places_on_wall(
        &self,
        wall: &Trail,
        mut targets: Vec<Point>,
        travel: impl Fn(Point) -> f64,
    ) -> Vec<(f64, Seam)> {
        let below = self.beneath(wall);
        let chance = (self.position == SeamPosition::Random).then(|| by_chance(wall, self.layer));
        targets.extend(below.iter().chain(&chance));
        let turns = turns(wall);
        let cost = |seam: Seam| {
            let drift = below.iter().map(|below| below.distance(seam.point)).reduce(f64::min);
            let is_in_line = drift.is_some_and(|drift| drift < IN_LINE);
            let turn =
                if seam.point == wall.point(seam.step) { turns[seam.step] } else { Vector::new(1.0, 0.0) };
            let is_corner = turn.x < CORNER[usize::from(is_in_line)];
            let tidiness = match (self.position, chance) {
                (_, Some(chance)) => PULL * chance.distance(seam.point),
                (SeamPosition::Rear, _) => -PULL * f64::from(seam.point.y) * 100.0,
                _ if is_corner => -IN_A_CORNER - IN_A_NOOK * f64::from(turn.y < 0.0),
                _ => 0.0,
            };
            let alignment = match drift {
                Some(drift) if is_in_line => PULL * drift + IN_A_NOOK * turn.x - ABOVE_THE_LAST,
                _ => 0.0,
            };
            let hangs = seam.touches(wall, |step| is_on_air(step.feature));
            travel(seam.point) + tidiness + alignment + ON_SOLID_GROUND * f64::from(hangs)
        };
        let mut places = Vec::with_capacity(wall.moves.len() + 8);
        each_place(wall, &targets, SNAP * self.pitch, |seam| places.push((cost(seam), seam)));
        places
    }

    /// The seams below that `wall` could line up with.
    fn beneath(&self, wall: &Trail) -> Vec<Point> {
        let is_wanted = self.position == SeamPosition::Aligned;
        let bounds = Bounds::around(wall.moves.iter().map(|step| step.to)).filter(|_| is_wanted);
        bounds.map(|all| within(&self.below, all.grown(IN_LINE as i32)).collect()).unwrap_or_default()
    }
}

impl Seam {
    pub fn nearest(trail: &Trail, to: Point) -> Self {
        let mut places = Vec::new();
        each_place(trail, &[to], 0.0, |seam| places.push((seam.point.distance(to), seam)));
        cheapest(places)
    }

    /// Whether the seam's own move, or one next to it, is of a kind.
    fn touches(self, trail: &Trail, is_of_kind: impl Fn(&Move) -> bool) -> bool {
        let (count, moves) = (trail.moves.len(), &trail.moves);
        let is_lead = |step: &Move| step.width == 0 || step.feature == Feature::OuterWall;
        let next = &moves[if self.step + 1 == count { 0 } else { self.step + 1 }];
        is_of_kind(&moves[self.step])
            || is_of_kind(&moves[self.step.checked_sub(1).unwrap_or(count - 1)])
            || (is_lead(next) && is_of_kind(next))
    }
}

/// Each vertex, and the points nearest to `targets` that lie more than `snap` from one.
fn each_place(trail: &Trail, targets: &[Point], snap: f64, mut visit: impl FnMut(Seam)) {
    for (step, [a, b]) in trail.segments().enumerate() {
        let run = b - a;
        for &target in
            targets.iter().filter(|&&target| (run.dot(target - a) > 0.0) & (run.dot(target - b) < 0.0))
        {
            let point = a.towards(b, nearest_on_segment(target, [a, b]));
            if point.distance(a).min(point.distance(b)) > snap {
                visit(Seam { step, point });
            }
        }
        visit(Seam { step, point: a });
    }
}

fn cheapest(places: impl IntoIterator<Item = (f64, Seam)>) -> Seam {
    places.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)).expect("a trail has a move").1
}

/// At the start of each move, the cosine and the sine of the turn to the left.
fn turns(wall: &Trail) -> Vec<Vector> {
    let lengths: Vec<f64> = wall.segments().map(|[a, b]| a.distance(b)).collect();
    let count = lengths.len();
    let arm = |mut vertex: usize, ahead: usize| {
        let (corner, mut left) = (wall.point(vertex), ARM);
        for _ in 0..count {
            let next = (vertex + ahead).checked_sub(count).unwrap_or(vertex + ahead);
            let length = lengths[if ahead == 1 { vertex } else { next }];
            if length >= left {
                return (wall.point(vertex).towards(wall.point(next), left / length) - corner).unit();
            }
            (vertex, left) = (next, left - length);
        }
        Vector::default()
    };
    let turn = |vertex: usize| {
        let (into, out) = (-arm(vertex, count - 1), arm(vertex, 1));
        Vector::new(into.dot(out), into.cross(out))
    };
    (0..count).map(turn).collect()
}

/// The golden ratio spreads the layers' seams evenly round the wall, and the same way in every run.
fn by_chance(wall: &Trail, layer: u32) -> Point {
    let mut left = (f64::from(layer) * 0.618_034).fract() * wall.length();
    for [a, b] in wall.segments() {
        if left < a.distance(b) {
            return a.towards(b, left / a.distance(b));
        }
        left -= a.distance(b);
    }
    wall.start
}
