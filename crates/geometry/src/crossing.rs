//! A quick proof that no two edges of some contours meet.

use crate::point::{Bounds, Point};

/// Edges in a row that all head into one quadrant, so that the ends of any stretch span its box.
struct Chain<'a> {
    contour: &'a [Point],
    edges: [usize; 2],
}

pub fn any_meet(contours: &[&[Point]]) -> bool {
    let mut chains: Vec<(Bounds, Chain)> = Vec::new();
    for &contour in contours {
        let whole = Chain { contour, edges: [0, contour.len()] };
        let (mut first, mut heading) = (0, [0, 0]);
        for at in 0..contour.len() {
            let (a, b) = (whole.point(at), whole.point(at + 1));
            let own = [(b.x - a.x).signum(), (b.y - a.y).signum()];
            if own[0] * heading[0] < 0 || own[1] * heading[1] < 0 {
                let chain = Chain { contour, edges: [std::mem::replace(&mut first, at), at] };
                chains.push((chain.bounds(), chain));
                heading = [0, 0];
            }
            heading = [0, 1].map(|k| if own[k] == 0 { heading[k] } else { own[k] });
        }
        let chain = Chain { contour, edges: [first, contour.len()] };
        chains.push((chain.bounds(), chain));
    }
    chains.sort_unstable_by_key(|(bounds, _)| bounds.min.x);
    chains.iter().enumerate().any(|(at, (bounds, chain))| {
        let mut later = chains[at + 1..].iter().take_while(|(other, _)| other.min.x <= bounds.max.x);
        later.any(|(near, other)| bounds.intersects(*near) && chain.meets(other))
    })
}

impl Chain<'_> {
    fn point(&self, at: usize) -> Point {
        *self.contour.get(at).unwrap_or(&self.contour[0])
    }

    fn bounds(&self) -> Bounds {
        let [a, b] = self.edges.map(|at| self.point(at));
        Bounds { min: Point::new(a.x.min(b.x), a.y.min(b.y)), max: Point::new(a.x.max(b.x), a.y.max(b.y)) }
    }

    fn meets(&self, other: &Self) -> bool {
        let ([first, last], [from, to]) = (self.edges, other.edges);
        if !self.bounds().intersects(other.bounds()) {
            return false;
        }
        if last - first < to - from {
            return other.meets(self);
        }
        if last - first > 1 {
            let middle = first.midpoint(last);
            return [[first, middle], [middle, last]]
                .into_iter()
                .any(|edges| Self { edges, ..*self }.meets(other));
        }
        let ([a, b], [c, d]) = (self.edges.map(|at| self.point(at)), other.edges.map(|at| other.point(at)));
        let follows = |end: usize, start: usize| end == start || (end == self.contour.len() && start == 0);
        if std::ptr::eq(self.contour, other.contour) && (follows(last, from) || follows(to, first)) {
            // Neighbours meet anywhere else only by doubling back.
            return (b - a).cross(d - c) == 0.0 && (b - a).dot(d - c) < 0.0;
        }
        let reaches =
            |p: Point, q: Point, r: Point, s: Point| (q - p).cross(r - p) * (q - p).cross(s - p) <= 0.0;
        reaches(a, b, c, d) && reaches(c, d, a, b)
    }
}
