//! Where a window or a screw's hole cuts into a bore, a section has the bore's wall as part of its outline.
//! Such walls are found by following each hole up and down from the layers in which it is closed.

use sfcdecomp_geometry::{Microns, Point, Region, SegmentIndex, Vector, edges, nearest_on_segment};

/// A wall goes on if it moves by at most so many layer heights, and turns by an angle of at least this cosine.
const GREATEST_LEAN: f64 = 2.5;
const SAME_HEADING: f64 = 0.9;
/// An edge must lie beside the wall below rather than past its end, or a bore would creep round its own mouth.
const GREATEST_SLANT: f64 = 0.3;
/// In micrometres.
const ROUNDING: f64 = 12.0;
/// Walls are a bore for as long as two of them face each other, by this cosine. One flat wall is none.
const FACING: f64 = -0.5;

pub type Walls = Vec<[Point; 2]>;

struct Bore {
    /// Where it was last closed.
    closed: Walls,
    /// In the last layer, if it was open there.
    open: Walls,
}

/// For each of an object's `sections`, the edges of its outlines that are walls of a bore.
pub fn open_walls(sections: &[&Region], layer_height: Microns) -> Vec<Walls> {
    let reach = GREATEST_LEAN * f64::from(layer_height);
    let (upwards, downwards) = (follow(sections.iter(), reach), follow(sections.iter().rev(), reach));
    upwards.into_iter().zip(downwards.into_iter().rev()).map(|(up, down)| [up, down].concat()).collect()
}

fn follow<'a>(sections: impl Iterator<Item = &'a &'a Region>, reach: f64) -> Vec<Walls> {
    let mut bores = Vec::new();
    let step = |section: &&Region| {
        bores = opened(std::mem::take(&mut bores), section, reach);
        let open = bores.iter().flat_map(|bore| &bore.open).copied().collect();
        let holes = section.islands.iter().flat_map(|island| &island.contours[1..]);
        bores.extend(holes.map(|hole| Bore { closed: edges(hole).collect(), open: Walls::new() }));
        open
    };
    sections.map(step).collect()
}

/// Those of the last layer's `bores` that go on in the outlines of `section`.
fn opened(mut bores: Vec<Bore>, section: &Region, reach: f64) -> Vec<Bore> {
    let (mut walls, mut owners) = (Walls::new(), Vec::new());
    for (number, bore) in bores.iter_mut().enumerate() {
        walls.extend(bore.closed.iter().copied().chain(bore.open.drain(..)));
        owners.resize(walls.len(), number);
    }
    let index = SegmentIndex::new(walls, 8.0 * reach);
    for edge @ [a, b] in section.islands.iter().flat_map(|island| edges(&island.contours[0])) {
        let middle = a.towards(b, 0.5);
        let carries_on = |&id: &usize| {
            let wall @ [c, d] = index.segments()[id];
            let away = middle - c.towards(d, nearest_on_segment(middle, wall));
            heading(edge).dot(heading(wall)) > SAME_HEADING
                && away.length() <= reach
                && away.dot(heading(wall)).abs() <= GREATEST_SLANT * away.length() + ROUNDING
        };
        if let Some(id) = index.near([middle; 2], reach).find(carries_on) {
            bores[owners[id]].open.push(edge);
        }
    }
    bores.retain(|bore| face_each_other(&bore.open));
    bores
}

fn face_each_other(walls: &Walls) -> bool {
    let headings = || walls.iter().copied().map(heading);
    let farthest = |from: Vector| headings().min_by(|a, b| a.dot(from).total_cmp(&b.dot(from)));
    let extreme = headings().next().and_then(farthest);
    extreme.is_some_and(|extreme| headings().any(|other| other.dot(extreme) < FACING))
}

fn heading([a, b]: [Point; 2]) -> Vector {
    (b - a).unit()
}
