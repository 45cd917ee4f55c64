//! Which triangles meet at each edge, and what follows from that alone.

use crate::mesh::Triangle;

/// One triangle's use of an edge.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Side {
    /// The lesser vertex first.
    pub ends: [u32; 2],
    pub triangle: u32,
    pub backwards: bool,
}

pub struct Edges(Vec<Side>);

impl Edges {
    pub fn of(triangles: &[Triangle]) -> Self {
        let mut sides = Vec::with_capacity(3 * triangles.len());
        for (&[a, b, c], triangle) in triangles.iter().zip(0..) {
            let side = |[from, to]: [u32; 2]| Side {
                ends: [from.min(to), from.max(to)],
                triangle,
                backwards: from > to,
            };
            sides.extend([[a, b], [b, c], [c, a]].into_iter().filter(|[from, to]| from != to).map(side));
        }
        sides.sort_unstable_by_key(|side| u64::from(side.ends[0]) << 32 | u64::from(side.ends[1]));
        Self(sides)
    }

    /// Each edge, as its sides.
    pub fn iter(&self) -> impl Iterator<Item = &[Side]> {
        self.0.chunk_by(|a, b| a.ends == b.ends)
    }
}

/// Whether faces meet in pairs at every edge, whichever way they are wound.
pub fn is_closed(triangles: &[Triangle]) -> bool {
    Edges::of(triangles).iter().all(|sides| sides.len() % 2 == 0)
}

/// Disjoint sets, in which each member either agrees with its set's root or is opposed to it.
pub struct Sets(Vec<(u32, bool)>);

impl Sets {
    pub fn new(members: usize) -> Self {
        Self((0..members as u32).map(|member| (member, false)).collect())
    }

    /// The root, and whether `member` is opposed to it.
    pub fn find(&mut self, mut member: u32) -> (u32, bool) {
        let mut opposed = false;
        loop {
            let (parent, to_parent) = self.0[member as usize];
            if parent == member {
                return (member, opposed);
            }
            let (grandparent, onwards) = self.0[parent as usize];
            self.0[member as usize] = (grandparent, to_parent != onwards);
            opposed ^= to_parent != onwards;
            member = grandparent;
        }
    }

    pub fn join(&mut self, a: u32, b: u32, opposed: bool) {
        let ((a, a_opposed), (b, b_opposed)) = (self.find(a), self.find(b));
        if a != b {
            self.0[a.max(b) as usize] = (a.min(b), opposed ^ a_opposed ^ b_opposed);
        }
    }
}
