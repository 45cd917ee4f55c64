//! Where a line over sparse infill may turn: on the walls and shells of the layer below, or on its lines.

use sfcdecomp_geometry::{Point, SegmentIndex, Vector, nearest_on_segment};

use crate::common::{Recipe, Sparse};
use crate::outline::Hollow;

// In line spacings.
/// A corner this far past the side of a bead still rests on it.
const OVERHANG: f64 = 0.35;
/// One that is moved onto a bead goes this much further, for flow may have shifted that.
const FIRMLY: f64 = 0.12;
/// No corner is moved further aside.
const LONGEST_STEP: f64 = 0.55;

pub struct Footing(Vec<Ground>);

/// One hollow of the layer below.
struct Ground {
    /// Its outline.
    hollow: SegmentIndex,
    sparse: Sparse,
    pitch: f64,
}

impl Footing {
    pub fn new(hollows_below: &[Hollow], recipe: &Recipe) -> Self {
        let pitch = f64::from(recipe.beads.fill);
        let ground = |Hollow { region, sparse }: &Hollow| {
            let loose = region.offset_closely(-(OVERHANG * pitch) as i32);
            let hollow = (!loose.is_empty()).then(|| SegmentIndex::new(loose.edges(), 6.0 * pitch))?;
            Some(Ground { hollow, sparse: *sparse, pitch })
        };
        Self(hollows_below.iter().filter_map(ground).collect())
    }

    pub fn is_needed(&self) -> bool {
        !self.0.is_empty()
    }

    /// Whether a corner there would have nothing beneath it.
    pub fn is_loose(&self, point: Point) -> bool {
        self.under(point).is_some_and(|ground| ground.way_to_line(point).is_some())
    }

    /// `corner`, or a place close by where it rests.
    pub fn rested(&self, corner: Point) -> Point {
        self.under(corner).map_or(corner, |ground| ground.rested(corner))
    }

    fn under(&self, point: Point) -> Option<&Ground> {
        self.0.iter().find(|ground| ground.hollow.encloses(point))
    }
}

impl Ground {
    fn rested(&self, corner: Point) -> Point {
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
        let sparse = self.sparse;
        let (way, reach) =
            (sparse.way_to_line_below(point), f64::from(sparse.width) / 2.0 + OVERHANG * self.pitch);
        (way.length() > reach).then(|| way + way.unit() * -reach)
    }
}
