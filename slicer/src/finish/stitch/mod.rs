//! Joins rings that run side by side into one closed trail, along a spanning tree of splices.
//!
//! A splice is a 2-opt exchange. At the end of a strip it costs no extra turn:
//!
//! ```text
//!   |  +------          +---------
//!   |  |         =>
//!   |  +------          +---------
//! ```

mod measured;
mod splice;

use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;
use sfcdecomp_geometry::SegmentIndex;

use super::footing::Footing;
use crate::common::{Recipe, Ring, Trail};
use crate::outline::IslandOutline;
use measured::Gap;
use splice::{Rings, Splice};

/// Two gaps in one ring stay this far apart, in line spacings.
const BETWEEN_GAPS: f64 = 0.2;

/// No splice crosses one of `obstacles`, or is made over the island's air. Few are made where they have no `footing`.
pub fn stitch(
    rings: &[Ring],
    obstacles: &SegmentIndex,
    island: &IslandOutline,
    footing: &Footing,
    recipe: &Recipe,
) -> Vec<Trail> {
    let rings = Rings::new(rings, obstacles, island, footing, recipe);
    let count = rings.all.len();
    let mut tree = Tree {
        rings: &rings,
        joined: UnionFind::new(count),
        splices: Vec::new(),
        by_square: FxHashMap::default(),
        gaps: vec![Vec::new(); count],
    };
    tree.grow((0..count).flat_map(|ring| rings.splices_at_u_turns(ring)).collect());
    // Searching all along a ring is dear, so only those outside the largest group do it.
    for glance in [true, false] {
        let groups: Vec<usize> = (0..count).map(|ring| tree.joined.find(ring)).collect();
        let mut lengths = vec![0.0; count];
        (0..count).for_each(|ring| lengths[groups[ring]] += rings.all[ring].length());
        let largest = (0..count).max_by(|&a, &b| lengths[a].total_cmp(&lengths[b]));
        let strays = (0..count).filter(|&ring| Some(groups[ring]) != largest);
        tree.grow(strays.flat_map(|ring| rings.splices_anywhere(ring, glance, &groups)).collect());
    }
    tree.trails()
}

struct Tree<'a> {
    rings: &'a Rings<'a>,
    joined: UnionFind<usize>,
    splices: Vec<Splice>,
    by_square: FxHashMap<[i32; 2], Vec<usize>>,
    /// For each ring, the splices that open it, and which of their two gaps is in it.
    gaps: Vec<Vec<(usize, usize)>>,
}

impl Tree<'_> {
    fn gap(&self, (splice, side): (usize, usize)) -> Gap {
        self.splices[splice].gaps[side]
    }

    /// Kruskal's rule.
    fn grow(&mut self, mut candidates: Vec<Splice>) {
        candidates.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        for splice in candidates {
            let [a, b] = splice.rings;
            if !self.joined.equiv(a, b) && self.has_room_for(&splice) {
                self.joined.union(a, b);
                self.gaps[a].push((self.splices.len(), 0));
                self.gaps[b].push((self.splices.len(), 1));
                self.by_square.entry(splice.square(self.rings.pitch)).or_default().push(self.splices.len());
                self.splices.push(splice);
            }
        }
    }

    fn has_room_for(&self, splice: &Splice) -> bool {
        let is_free = |side: usize| {
            let (ring, margin) = (splice.rings[side], BETWEEN_GAPS * self.rings.pitch);
            self.gaps[ring]
                .iter()
                .all(|&other| self.rings.all[ring].are_apart(self.gap(other), splice.gaps[side], margin))
        };
        let [x, y] = splice.square(self.rings.pitch);
        let mut nearby = (0..9).filter_map(|k| self.by_square.get(&[x + k % 3 - 1, y + k / 3 - 1])).flatten();
        is_free(0) && is_free(1) && !nearby.any(|&other| self.splices[other].crosses(splice))
    }

    fn trails(mut self) -> Vec<Trail> {
        let mut gaps = std::mem::take(&mut self.gaps);
        gaps.iter_mut()
            .for_each(|gaps| gaps.sort_by(|&a, &b| self.gap(a).start.total_cmp(&self.gap(b).start)));
        let trail_from = |root: usize| {
            let ring = &self.rings.all[root];
            let Some(&first) = gaps[root].first() else {
                return Trail::round(ring.points(), ring.width(), ring.feature());
            };
            let mut trail = Trail::at(ring.at(self.gap(first).end()));
            let mut entered = first;
            loop {
                // Follow this ring to its next gap, then cross to the far end of the gap that faces it.
                let here = self.splices[entered.0].rings[entered.1];
                let (ring, gaps) = (&self.rings.all[here], &gaps[here]);
                let place = gaps.partition_point(|&gap| self.gap(gap).start <= self.gap(entered).start);
                let (splice, side) = gaps[place % gaps.len()];
                trail.extend(
                    &ring.between(self.gap(entered).end(), self.gap((splice, side)).start),
                    ring.width(),
                    ring.feature(),
                );
                entered = (splice, 1 - side);
                let there = &self.rings.all[self.splices[splice].rings[1 - side]];
                let Splice { width, feature, .. } = self.splices[splice];
                trail.extend(&[there.at(self.gap(entered).end())], width, feature);
                if entered == first {
                    return trail;
                }
            }
        };
        (0..gaps.len()).filter(|&ring| self.joined.find(ring) == ring).map(trail_from).collect()
    }
}
