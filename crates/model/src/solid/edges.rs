//! Which triangles meet at each edge, and what follows from that alone.

use crate::mesh::Triangle;

/// One triangle's use of an edge.
#[derive(Clone, Copy, Default)]
pub struct Side {
    /// The lesser vertex first.
    pub ends: [u32; 2],
    pub triangle: u32,
    pub backwards: bool,
}

pub struct Edges(Vec<Side>);

impl Edges {
    pub fn of(triangles: &[Triangle]) -> Self {
        let each_side = |visit: &mut dyn FnMut(Side)| {
            for (&[a, b, c], triangle) in triangles.iter().zip(0..) {
                for [from, to] in [[a, b], [b, c], [c, a]].into_iter().filter(|[from, to]| from != to) {
                    visit(Side { ends: [from.min(to), from.max(to)], triangle, backwards: from > to });
                }
            }
        };
        // A counting sort by the lesser vertex, which has only a few edges.
        let vertices = triangles.as_flattened().iter().max().map_or(0, |&last| last as usize + 1);
        let mut places = vec![0u32; vertices + 1];
        each_side(&mut |side| places[side.ends[0] as usize + 1] += 1);
        (0..vertices).for_each(|vertex| places[vertex + 1] += places[vertex]);
        let mut sides = vec![Side::default(); places[vertices] as usize];
        each_side(&mut |side| {
            let place = &mut places[side.ends[0] as usize];
            sides[*place as usize] = side;
            *place += 1;
        });
        sides
            .chunk_by_mut(|a, b| a.ends[0] == b.ends[0])
            .for_each(|fan| fan.sort_by_key(|side| side.ends[1]));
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
