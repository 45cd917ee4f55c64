//! Where the edges of some contours cross.

use std::borrow::Cow;
use std::ops::Range;

use crate::point::{Bounds, Point};

/// Contours laid end to end, each closed by its first point. Edge `k` leads from point `k` to the next.
#[derive(Default, Clone)]
pub struct Loops {
    pub points: Vec<Point>,
    /// Each contour's edges.
    pub contours: Vec<Range<usize>>,
    /// So many of the first are the subject's, and the rest the clip's.
    pub subjects: usize,
}

/// Each of two edges passes through the inside of the other.
pub struct Crossing {
    pub edges: [usize; 2],
    /// How far along each, from 0 to 1.
    pub shares: [f64; 2],
}

#[derive(Default)]
struct Found {
    crossings: Vec<Crossing>,
    /// Points that lie on an edge.
    touching: Vec<usize>,
}

const STRIDE: i32 = 16;
const NUDGES: [[i32; 2]; 2] = [[1, 1], [-1, 0]];

/// So many chains are searched in one sweep. More are dealt into bands, from south to north.
const MOST_IN_ONE_SWEEP: usize = 200;

/// Edges in a row that all head into one quadrant, and so cannot meet each other.
#[derive(Clone, Copy)]
struct Chain {
    bounds: Bounds,
    /// Its leftmost edge, and the step to the next on the right.
    first: i32,
    step: i32,
    count: i32,
    contour: u32,
}

/// Positive if `c` lies to the left of the way from `a` to `b`. Exact.
#[inline]
pub fn side(a: Point, b: Point, c: Point) -> i64 {
    let [ab_x, ab_y] = [i64::from(b.x) - i64::from(a.x), i64::from(b.y) - i64::from(a.y)];
    ab_x * (i64::from(c.y) - i64::from(a.y)) - ab_y * (i64::from(c.x) - i64::from(a.x))
}

/// The chains that reach into a strip, from `south` to the next band's.
struct Band {
    south: i32,
    chains: Vec<Chain>,
}

/// They keep the chains' order, and are so high that most chains lie in just one.
fn bands(chains: &[Chain]) -> Vec<Band> {
    let Some(all) = chains.iter().map(|chain| chain.bounds).reduce(Bounds::union) else { return Vec::new() };
    let height = |bounds: Bounds| u64::from(bounds.max.y.abs_diff(bounds.min.y));
    let count = chains.len() as u64;
    let usual = chains.iter().map(|chain| height(chain.bounds)).sum::<u64>() / count;
    let step = (4 * usual).max(height(all) / count.isqrt()).next_power_of_two();
    let band_of = |y: i32| (u64::from(y.abs_diff(all.min.y)) >> step.ilog2()) as usize;
    let souths = (all.min.y..=all.max.y).step_by(step as usize);
    let mut bands: Vec<Band> = souths.map(|south| Band { south, chains: Vec::new() }).collect();
    for chain in chains {
        let met = &mut bands[band_of(chain.bounds.min.y)..=band_of(chain.bounds.max.y)];
        met.iter_mut().for_each(|band| band.chains.push(*chain));
    }
    bands
}

impl Loops {
    pub fn of<'a>(
        subject: impl Iterator<Item = &'a [Point]>,
        clip: impl Iterator<Item = &'a [Point]>,
    ) -> Self {
        let mut loops = Self { points: Vec::with_capacity(1024), ..Self::default() };
        subject.for_each(|contour| loops.push(contour));
        loops.subjects = loops.contours.len();
        clip.for_each(|contour| loops.push(contour));
        loops
    }

    /// It then starts at its rightmost point, and repeats none. A contour of fewer than three is left out.
    fn push(&mut self, contour: &[Point]) {
        let start = self.points.len();
        let Some((rightmost, &first)) = contour.iter().enumerate().max_by_key(|&(_, point)| *point) else {
            return;
        };
        self.points.push(first);
        let mut last = first;
        for part in [&contour[rightmost..], &contour[..=rightmost]] {
            self.points.extend(part.iter().filter(|&&point| std::mem::replace(&mut last, point) != point));
        }
        match start..self.points.len() - 1 {
            edges if edges.len() > 2 => self.contours.push(edges),
            _ => self.points.truncate(start),
        }
    }

    /// `None` if any edges run along each other. Where one only touches another, a point of a copy is moved a micrometre.
    pub fn crossings(&self) -> Option<(Cow<'_, Self>, Vec<Crossing>)> {
        let mut loops = Cow::Borrowed(self);
        let mut nudges = NUDGES.into_iter();
        loop {
            let Found { crossings, mut touching } = loops.search()?;
            if touching.is_empty() {
                return Some((loops, crossings));
            }
            let [x, y] = nudges.next()?;
            let Self { mut points, contours, subjects } = loops.into_owned();
            touching.sort_unstable();
            touching.dedup();
            for at in touching {
                // A contour's last point stands for its first.
                let own = &contours[contours.partition_point(|edges| edges.end < at)];
                let point = &mut points[if at == own.end { own.start } else { at }];
                *point = Point::new(point.x + x, point.y + y);
            }
            let [subject, clip] = [&contours[..subjects], &contours[subjects..]]
                .map(|all| all.iter().map(|edges| &points[edges.clone()]));
            loops = Cow::Owned(Self::of(subject, clip));
        }
    }

    fn search(&self) -> Option<Found> {
        let mut chains = self.chains();
        chains.sort_unstable_by_key(|chain| chain.bounds.min.x);
        let mut found = Found::default();
        if chains.len() <= MOST_IN_ONE_SWEEP {
            self.sweep(&chains, i32::MIN, &mut found)?;
        } else {
            bands(&chains).iter().try_for_each(|band| self.sweep(&band.chains, band.south, &mut found))?;
        }
        Some(found)
    }

    /// From west to east. Two chains that both reach further `south` have met in an earlier band.
    fn sweep(&self, chains: &[Chain], south: i32, found: &mut Found) -> Option<()> {
        for (at, chain) in chains.iter().enumerate() {
            let Bounds { min, max } = chain.bounds;
            let least = if min.y < south { south } else { i32::MIN };
            for other in chains[at + 1..].iter().take_while(|other| other.bounds.min.x <= max.x) {
                if (least..=max.y).contains(&other.bounds.min.y) & (min.y <= other.bounds.max.y) {
                    self.cross_chains(chain, other, found)?;
                }
            }
        }
        Some(())
    }

    fn chains(&self) -> Vec<Chain> {
        const WEST: u8 = 0b0010;
        let mut chains = Vec::with_capacity(self.points.len() / 4);
        for (edges, contour) in self.contours.iter().zip(0..) {
            let mut close = |edges: Range<usize>, ways: u8| {
                let bounds = Bounds::between(self.points[edges.start], self.points[edges.end]);
                let (first, step) = if ways & WEST == 0 { (edges.start, 1) } else { (edges.end - 1, -1) };
                chains.push(Chain { bounds, first: first as i32, step, count: edges.len() as i32, contour });
            };
            // A bit each for east, west, north and south.
            let (mut first, mut ways) = (edges.start, 0);
            for ([a, b], edge) in self.points[edges.start..=edges.end].array_windows().zip(edges.start..) {
                let own = u8::from(b.x > a.x)
                    | u8::from(b.x < a.x) << 1
                    | u8::from(b.y > a.y) << 2
                    | u8::from(b.y < a.y) << 3;
                if (ways | own) & (ways | own) >> 1 & 0b0101 != 0 {
                    close(first..edge, ways);
                    (first, ways) = (edge, 0);
                }
                ways |= own;
            }
            close(first..edges.end, ways);
        }
        chains
    }

    /// Walks both from left to right, and always leaves the edge that ends first.
    fn cross_chains(&self, ours: &Chain, theirs: &Chain, found: &mut Found) -> Option<()> {
        let edge = |chain: &Chain, at: i32| {
            let edge = (chain.first + chain.step * at) as usize;
            (edge, Bounds::between(self.points[edge], self.points[edge + 1]))
        };
        let (mut at, mut behind) = (0, 0);
        // A long chain may pass many short ones.
        while at + STRIDE < ours.count && edge(ours, at + STRIDE).1.max.x < theirs.bounds.min.x {
            at += STRIDE;
        }
        while at < ours.count && edge(ours, at).1.max.x < theirs.bounds.min.x {
            at += 1;
        }
        while at < ours.count && behind < theirs.count {
            let (own, bounds) = edge(ours, at);
            let ahead = behind..theirs.count;
            for next in ahead {
                let (other, beside) = edge(theirs, next);
                if beside.min.x > bounds.max.x {
                    break;
                }
                // Our next edge starts where this one ends.
                behind += i32::from(beside.max.x < bounds.max.x);
                if (beside.min.y <= bounds.max.y)
                    & (bounds.min.y <= beside.max.y)
                    & (bounds.min.x <= beside.max.x)
                {
                    let contour = (ours.contour == theirs.contour).then_some(ours.contour as usize);
                    self.cross_edges([own, other], contour, found)?;
                }
            }
            at += 1;
        }
        Some(())
    }

    /// For edges whose boxes meet. `contour` is the one that holds both, if any does.
    fn cross_edges(&self, edges: [usize; 2], contour: Option<usize>, found: &mut Found) -> Option<()> {
        let [a, b, c, d] = [edges[0], edges[0] + 1, edges[1], edges[1] + 1].map(|at| self.points[at]);
        let [from_c, from_d] = [side(a, b, c), side(a, b, d)];
        let apart = edges[0].abs_diff(edges[1]);
        if contour.is_some_and(|contour| apart == 1 || apart + 1 == self.contours[contour].len()) {
            // Neighbours share an end, and meet elsewhere only by doubling back.
            return (from_c != from_d || (b - a).dot(d - c) > 0.0).then_some(());
        }
        if from_c.signum() * from_d.signum() > 0 {
            return Some(());
        }
        let [from_a, from_b] = [side(c, d, a), side(c, d, b)];
        if from_a.signum() * from_b.signum() > 0 {
            return Some(());
        }
        let share = |from: i64, to: i64| from as f64 / (from as f64 - to as f64);
        let ends = [(from_a, edges[0]), (from_b, edges[0] + 1), (from_c, edges[1]), (from_d, edges[1] + 1)];
        // Of two points that coincide, all their edges must choose the same.
        match ends.into_iter().filter(|&(from, _)| from == 0).map(|(_, point)| point).max() {
            Some(point) => found.touching.push(point),
            None => found
                .crossings
                .push(Crossing { edges, shares: [share(from_a, from_b), share(from_c, from_d)] }),
        }
        (from_c != from_d).then_some(())
    }
}
