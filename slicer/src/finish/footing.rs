//! Where a line over sparse infill may turn: on the walls and shells of the layer below, or on its lines.

use sfcdecomp_geometry::{Point, Region, SegmentIndex, Vector, nearest_on_segment};

use crate::common::{Recipe, Sparse};

// In line spacings.
/// A corner this far past the side of a bead still rests on it.
const OVERHANG: f64 = 0.35;
/// One that is moved onto a bead goes this much further, for flow may have shifted that.
const FIRMLY: f64 = 0.12;
/// No corner is moved further aside.
const LONGEST_STEP: f64 = 0.55;

pub struct Footing {
    /// The outline of the hollow below.
    hollow: SegmentIndex,
    sparse: Option<Sparse>,
    pitch: f64,
}

impl Footing {
    pub fn new(hollow_below: &Region, sparse: Option<Sparse>, recipe: &Recipe) -> Self {
        let pitch = f64::from(recipe.beads.fill);
        let loose = hollow_below.offset_closely(-(OVERHANG * pitch) as i32);
        Self { hollow: SegmentIndex::new(loose.edges(), 6.0 * pitch), sparse, pitch }
    }

    pub fn is_needed(&self) -> bool {
        !self.hollow.segments().is_empty()
    }

    /// Whether a corner there would have nothing beneath it.
    pub fn is_loose(&self, point: Point) -> bool {
        self.hollow.encloses(point) && self.way_to_line(point).is_some()
    }

    /// `corner`, or a place close by where it rests.
    pub fn rested(&self, corner: Point) -> Point {
        if !self.hollow.encloses(corner) {
            return corner;
        }
        let longest = LONGEST_STEP * self.pitch;
        let to_edge = |id: usize| {
            let [a, b] = self.hollow.segments()[id];
            a.towards(b, nearest_on_segment(corner, [a, b])) - corner
        };
        let is_short = |step: &Vector| step.length() <= longest;
        let to_edge = self
            .hollow
            .near([corner; 2], longest)
            .map(to_edge)
            .min_by(|a, b| a.dot(*a).total_cmp(&b.dot(*b)));
        // A wall is the surer ground: beside it, scraps of lines are left out.
        let step = to_edge.filter(is_short).or_else(|| self.way_to_line(corner).filter(is_short));
        step.map_or(corner, |step| corner + (step + step.unit() * (FIRMLY * self.pitch)))
    }

    /// Until it rests on a main strip of the layer below; `None` if it does. Tours and fields may leave gaps in those.
    fn way_to_line(&self, point: Point) -> Option<Vector> {
        let sparse = self.sparse?;
        let (way, reach) =
            (sparse.way_to_line_below(point), f64::from(sparse.width) / 2.0 + OVERHANG * self.pitch);
        (way.length() > reach).then(|| way + way.unit() * -reach)
    }
}
