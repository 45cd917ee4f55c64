//! A quick proof that no two edges of some contours meet.

use crate::point::{Bounds, Point};

/// Edges in a row that all head into one quadrant, and so cannot meet each other.
struct Chain {
    bounds: Bounds,
    /// Its edges, from left to right.
    edges: std::ops::Range<usize>,
}

#[derive(Clone, Copy)]
struct Edge {
    /// The left end first.
    ends: [Point; 2],
    /// Its own number, and that of the edge that follows it in its contour.
    numbers: [usize; 2],
}

pub fn any_meet(contours: &[&[Point]]) -> bool {
    let mut edges: Vec<Edge> = Vec::with_capacity(contours.iter().map(|contour| contour.len()).sum());
    let mut chains: Vec<Chain> = Vec::new();
    let mut close = |edges: &mut Vec<Edge>, first: usize, heading: [i32; 2]| {
        let (a, b) = (edges[first].ends[0], edges[edges.len() - 1].ends[1]);
        if heading[0] < 0 {
            edges[first..].reverse();
            edges[first..].iter_mut().for_each(|edge| edge.ends.reverse());
        }
        let bounds = Bounds {
            min: Point::new(a.x.min(b.x), a.y.min(b.y)),
            max: Point::new(a.x.max(b.x), a.y.max(b.y)),
        };
        chains.push(Chain { bounds, edges: first..edges.len() });
    };
    for &contour in contours {
        let (start, mut first, mut heading) = (edges.len(), edges.len(), [0, 0]);
        for (at, &a) in contour.iter().enumerate() {
            let next = if at + 1 == contour.len() { 0 } else { at + 1 };
            let b = contour[next];
            let [x, y] = [(b.x - a.x).signum(), (b.y - a.y).signum()];
            if x * heading[0] < 0 || y * heading[1] < 0 {
                close(&mut edges, first, heading);
                (first, heading) = (edges.len(), [0, 0]);
            }
            heading = [if x == 0 { heading[0] } else { x }, if y == 0 { heading[1] } else { y }];
            edges.push(Edge { ends: [a, b], numbers: [start + at, start + next] });
        }
        close(&mut edges, first, heading);
    }
    chains.sort_unstable_by_key(|chain| chain.bounds.min.x);
    chains.iter().enumerate().any(|(at, chain)| {
        let mut later = chains[at + 1..].iter().take_while(|other| other.bounds.min.x <= chain.bounds.max.x);
        later.any(|other| {
            chain.bounds.intersects(other.bounds)
                && chains_meet(&edges[chain.edges.clone()], &edges[other.edges.clone()])
        })
    })
}

/// `theirs` starts no further left.
fn chains_meet(ours: &[Edge], mut theirs: &[Edge]) -> bool {
    for edge in &ours[ours.partition_point(|edge| edge.ends[1].x < theirs[0].ends[0].x)..] {
        while theirs.first().is_some_and(|other| other.ends[1].x < edge.ends[0].x) {
            theirs = &theirs[1..];
        }
        if theirs.is_empty() {
            return false;
        }
        if theirs.iter().take_while(|other| other.ends[0].x <= edge.ends[1].x).any(|other| edge.meets(other))
        {
            return true;
        }
    }
    false
}

impl Edge {
    /// For edges that overlap along X.
    #[inline]
    fn meets(&self, other: &Self) -> bool {
        let ([a, b], [c, d]) = (self.ends, other.ends);
        if a.y.max(b.y) < c.y.min(d.y) || c.y.max(d.y) < a.y.min(b.y) {
            return false;
        }
        if self.numbers[1] == other.numbers[0] || other.numbers[1] == self.numbers[0] {
            // Neighbours share an end, and meet elsewhere only by doubling back.
            let shared = if a == c || a == d { a } else { b };
            let [ours, theirs] =
                [if shared == a { b } else { a }, if shared == c { d } else { c }].map(|far| far - shared);
            return ours.cross(theirs) == 0.0 && ours.dot(theirs) > 0.0;
        }
        let reaches =
            |p: Point, q: Point, r: Point, s: Point| (q - p).cross(r - p) * (q - p).cross(s - p) <= 0.0;
        reaches(a, b, c, d) && reaches(c, d, a, b)
    }
}
