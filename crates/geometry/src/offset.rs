//! Moves a contour's edges sideways, as in a straight skeleton: an edge that shrinks to nothing drops out.
//! The result may still cross itself, but winds positively round just the area that is wanted.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::point::{Contour, Point, Vector};

/// A shorter edge, in micrometres, has no direction to speak of.
const SHORTEST_EDGE: f64 = 3.0;
/// Edges whose normals are this near to opposite would meet too far away.
const OPPOSITE: f64 = 1e-4;

/// An edge, and the corner at its start.
#[derive(Clone, Copy)]
struct Edge {
    /// The way that it moves.
    normal: Vector,
    /// Its corner is at `base + velocity * distance`, from the contour's first point.
    base: Vector,
    velocity: Vector,
    previous: usize,
    next: usize,
    /// The distance at which it vanishes.
    lifetime: f64,
}

struct Front {
    edges: Vec<Edge>,
    /// 1 to grow, -1 to shrink.
    sign: f64,
}

/// To the right by `distance`, or left if negative. A corner whose cosine of turn is under `sharpest` is cut square.
pub fn moved(contour: &[Point], distance: f64, sharpest: f64) -> Contour {
    let (mut front, distance) = (Front::of(contour, distance.signum(), sharpest), distance.abs());
    let mut left = front.edges.len();
    let mut events = BinaryHeap::new();
    let watch = |front: &mut Front, at: usize, now: f64, events: &mut BinaryHeap<_>| {
        let lifetime = front.lifetime(at).max(now);
        front.edges[at].lifetime = lifetime;
        // The bits of positive numbers sort as the numbers do.
        events.extend((lifetime < distance).then(|| Reverse((lifetime.to_bits(), at))));
    };
    if left < 3 {
        return Vec::new();
    }
    if (0..left).any(|at| front.is_fold(front.edges[at].previous, at)) {
        return front.swept(contour[0], 0, 0.0, distance);
    }
    (0..left).for_each(|at| watch(&mut front, at, 0.0, &mut events));
    let mut first = 0;
    while let Some(Reverse((now, at))) = events.pop() {
        let Edge { previous, next, lifetime, .. } = front.edges[at];
        if lifetime.to_bits() != now {
            continue;
        }
        if left == 3 {
            return Vec::new();
        }
        let turns_back = !front.opens(previous, at) && !front.opens(at, next) && front.opens(previous, next);
        if turns_back || front.is_fold(previous, next) {
            return front.swept(contour[0], at, lifetime, distance - lifetime);
        }
        let (corner, velocity) =
            (front.corner(at, lifetime), mitre(front.edges[previous].normal, front.edges[next].normal));
        front.edges[at].lifetime = f64::NAN;
        front.edges[previous].next = next;
        front.edges[next] =
            Edge { base: corner + velocity * -lifetime, velocity, previous, ..front.edges[next] };
        (left, first) = (left - 1, if first == at { next } else { first });
        [previous, next].into_iter().for_each(|at| watch(&mut front, at, lifetime, &mut events));
    }
    front.order(first).map(|at| contour[0] + front.corner(at, distance)).collect()
}

fn mitre(a: Vector, b: Vector) -> Vector {
    (a + b) * (1.0 / (1.0 + a.dot(b)).max(OPPOSITE))
}

impl Front {
    fn of(contour: &[Point], sign: f64, sharpest: f64) -> Self {
        let mut corners: Vec<Vector> = Vec::with_capacity(contour.len());
        let is_apart = |a: Vector, b: Vector| (a + -b).dot(a + -b) >= SHORTEST_EDGE * SHORTEST_EDGE;
        for corner in contour.iter().map(|&point| point - contour[0]) {
            corners.extend(corners.last().is_none_or(|&last| is_apart(last, corner)).then_some(corner));
        }
        while corners.len() > 1 && corners.pop_if(|last| !is_apart(*last, Vector::default())).is_some() {}
        let count = corners.len();
        let normal = |at: usize| {
            (corners[if at + 1 == count { 0 } else { at + 1 }] + -corners[at]).unit().left() * -sign
        };
        let mut front = Self { edges: Vec::with_capacity(count + 8), sign };
        let mut before = count.checked_sub(1).map(normal).unwrap_or_default();
        for (at, &base) in corners.iter().enumerate() {
            let own = normal(at);
            if before.dot(own) < sharpest && before.cross(own) * sign >= 0.0 {
                let ahead = ((before + -own).left() * sign).unit();
                front.push(base, std::mem::replace(&mut before, ahead), ahead);
            }
            front.push(base, std::mem::replace(&mut before, own), own);
        }
        if let Some(last) = front.edges.len().checked_sub(1) {
            (front.edges[0].previous, front.edges[last].next) = (last, 0);
        }
        front
    }

    fn push(&mut self, base: Vector, before: Vector, normal: Vector) {
        let (previous, next) = (self.edges.len().wrapping_sub(1), self.edges.len() + 1);
        self.edges.push(Edge {
            normal,
            base,
            velocity: mitre(before, normal),
            previous,
            next,
            lifetime: 0.0,
        });
    }

    fn corner(&self, at: usize, distance: f64) -> Vector {
        self.edges[at].base + self.edges[at].velocity * distance
    }

    fn lifetime(&self, at: usize) -> f64 {
        let (edge, next) = (&self.edges[at], &self.edges[self.edges[at].next]);
        let along = edge.normal.left() * self.sign;
        let shrinking = along.dot(edge.velocity + -next.velocity);
        if shrinking > 1e-9 { along.dot(next.base + -edge.base) / shrinking } else { f64::INFINITY }
    }

    /// Whether the two edges part as they move, rather than run into each other.
    fn opens(&self, a: usize, b: usize) -> bool {
        self.edges[a].normal.cross(self.edges[b].normal) * self.sign > 0.0
    }

    fn is_fold(&self, a: usize, b: usize) -> bool {
        1.0 + self.edges[a].normal.dot(self.edges[b].normal) < OPPOSITE
    }

    fn order(&self, first: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(first), move |&at| Some(self.edges[at].next).filter(|&next| next != first))
    }

    /// Where two sides have met, as at the end of a slot, there is no corner to follow. From `reached`, each
    /// edge then sweeps a rectangle for the `rest` of the way (Chen and McMains, "Polygon Offsetting by
    /// Computing Winding Numbers").
    fn swept(&self, origin: Point, first: usize, reached: f64, rest: f64) -> Contour {
        let mut points = Vec::new();
        for at in self.order(first) {
            let Edge { previous, next, normal, velocity, .. } = self.edges[at];
            let corner = self.corner(at, reached);
            let room = [previous, next].map(|other| (self.corner(other, reached) + -corner).length() / 2.0);
            let is_mitred =
                self.opens(previous, at) || velocity.cross(normal).abs() * rest <= room[0].min(room[1]);
            if is_mitred && !self.is_fold(previous, at) {
                points.push(origin + (corner + velocity * rest));
            } else {
                points.extend(
                    [self.edges[previous].normal * rest, Vector::default(), normal * rest]
                        .map(|by| origin + (corner + by)),
                );
            }
        }
        points
    }
}
