//! The places where two rings could be spliced, and what each would cost.

use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Microns, Point, SegmentIndex, Vector, edges, millimetres, segments_cross};

use super::measured::{Gap, Measured};
use crate::common::{CORNER, Recipe, Ring};
use crate::finish::footing::Footing;
use crate::outline::IslandOutline;

// Lengths are in line spacings.
const LONGEST_LINK: f64 = 2.8;
const LONGEST_GAP: f64 = 3.0;
const NARROWEST_SPLICE: f64 = 0.3;
/// A wider one would leave a void between its links.
const WIDEST_SPLICE: f64 = 1.8;
/// Links that leave it at 45 degrees lie one spacing apart.
const SLANTED_GAP: f64 = 1.4;
const SEARCH_STEP: f64 = 3.0;
/// A link that lands this near a vertex goes to the vertex, rather than leave a tiny move.
const SNAP: f64 = 0.15;

const PLACES_AT_A_GLANCE: usize = 10;

// Costs are in right-angle turns.
const COST_OF_LENGTH: f64 = 0.25;
/// A splice takes away a U-turn, so on a top face it goes to the end that shows.
const COST_OF_HIDDEN_END: f64 = 1.0;
/// Two strips of a top face that open into each other leave a jog or a void, where the rim would hide the joint.
const COST_WITHIN_FACE: f64 = 8.0;
/// For each line spacing of void between the links, where lines cannot widen to close it.
const COST_OF_VOID: f64 = 10.0;
const COST_OF_LOOSE_END: f64 = 6.0;
const COST_OF_INNER_WALL: f64 = 10.0;
/// A gap in a sparse line may take away a point that the next layer turns on.
const COST_WITHIN_INFILL: f64 = 30.0;
const COST_OF_OUTER_WALL: f64 = 100.0;
/// For each millimetre from the back, which lines up an outer wall's gaps from layer to layer.
const PULL_ON_OUTER_GAPS: f64 = 0.5;
/// Just enough that equal strips all open on the same side.
const PULL_ON_LINKS: Vector = Vector::new(0.04, 0.04);

/// A gap in each of two rings. The start of each is linked to the end of the other.
pub struct Splice {
    pub rings: [usize; 2],
    pub gaps: [Gap; 2],
    links: [[Point; 2]; 2],
    pub width: Microns,
    pub feature: Feature,
    pub cost: f64,
    is_loose: bool,
}

impl Splice {
    /// Splices whose links cross lie in the same square of this grid, or in neighbouring ones.
    pub fn square(&self, pitch: f64) -> [i32; 2] {
        let (corner, side) = (self.links[0][0], (2.0 * (LONGEST_LINK + LONGEST_GAP) * pitch) as i32);
        [corner.x.div_euclid(side), corner.y.div_euclid(side)]
    }

    pub fn crosses(&self, other: &Self) -> bool {
        self.links.iter().any(|&ours| other.links.iter().any(|&theirs| segments_cross(ours, theirs)))
    }
}

pub struct Rings<'a> {
    pub all: Vec<Measured<'a>>,
    pub pitch: f64,
    is_even: bool,
    air: SegmentIndex,
    cover: SegmentIndex,
    footing: &'a Footing,
    obstacles: &'a SegmentIndex,
    index: SegmentIndex,
    /// The ring and the edge of each segment in the index.
    owners: Vec<(usize, usize)>,
}

impl<'a> Rings<'a> {
    pub fn new(
        rings: &'a [Ring],
        obstacles: &'a SegmentIndex,
        island: &IslandOutline,
        footing: &'a Footing,
        recipe: &Recipe,
    ) -> Self {
        let pitch = f64::from(recipe.beads.fill);
        let [air, cover] =
            [&island.air, &island.cover].map(|area| SegmentIndex::new(area.edges(), 8.0 * pitch));
        let index = SegmentIndex::new(rings.iter().flat_map(|ring| edges(&ring.points)), 3.0 * pitch);
        let owners = rings
            .iter()
            .enumerate()
            .flat_map(|(id, ring)| (0..ring.points.len()).map(move |edge| (id, edge)));

        Self {
            obstacles,
            all: rings.iter().map(Measured::new).collect(),
            pitch,
            is_even: recipe.is_even,
            air,
            cover,
            footing,
            index,
            owners: owners.collect(),
        }
    }

    /// Where the ring goes out and comes back, both lines can simply run on.
    pub fn splices_at_u_turns(&self, id: usize) -> impl Iterator<Item = Splice> + '_ {
        let ring = &self.all[id];
        let count = ring.points().len();
        (0..count).filter_map(move |corner| {
            let outward = ring.heading(corner + count - 1);
            let gap_to = |other: usize| ring.gap(ring.places[corner], ring.places[ring.wrapped(other)]);
            let mut nearby = (corner + 1..corner + count)
                .take_while(|&other| gap_to(other).length <= LONGEST_GAP * self.pitch);
            let other = nearby.find(|&other| ring.heading(other).dot(outward) < -0.98)?;
            self.splice(id, gap_to(other), outward, |other| other != id).filter(|splice| !splice.is_loose)
        })
    }

    /// A `glance` tries only some places, and none that is loose. Only rings of other `groups` count.
    pub fn splices_anywhere(
        &self,
        id: usize,
        glance: bool,
        groups: &[usize],
    ) -> impl Iterator<Item = Splice> {
        let ring = &self.all[id];
        let at_corners = glance && ring.feature() == Feature::Sparse;
        // The gaps of an outer wall show, so it gets the best.
        let tries = match at_corners {
            true => self.tries_at_corners(ring),
            false => self.tries_along(ring, glance && ring.feature() != Feature::OuterWall),
        };
        let is_wanted = move |other: usize| {
            groups[other] != groups[id] && !(at_corners && self.all[other].feature() == Feature::Sparse)
        };
        tries.into_iter().filter_map(move |(gap, direction)| {
            self.splice(id, gap, direction, is_wanted).filter(|splice| !(glance && splice.is_loose))
        })
    }

    /// Square to the ring on both sides: next to each corner, and at steps along it.
    fn tries_along(&self, ring: &Measured, only_some: bool) -> Vec<(Gap, Vector)> {
        let (width, step) = (self.pitch.min(ring.length() / 4.0), SEARCH_STEP * self.pitch);
        let starts = ring.places.array_windows().flat_map(|&[from, to]| {
            (0..=((to - from) / step) as u32)
                .map(move |done| from + f64::from(done) * step)
                .chain([to - width])
        });
        let places = 2 * ring.points().len() + (ring.length() / step) as usize;
        // An odd stride meets both ends of edges.
        let stride = if only_some { (places / PLACES_AT_A_GLANCE) | 1 } else { 1 };
        let both_sides = |start: f64| {
            let gap = ring.gap(start, start + width);
            let aside = (ring.at(gap.end()) - ring.at(gap.start)).unit().left();
            [(gap, aside), (gap, -aside)]
        };
        starts.step_by(stride).flat_map(both_sides).collect()
    }

    /// Either line of a corner runs straight on. The nozzle slows there anyway.
    fn tries_at_corners(&self, ring: &Measured) -> Vec<(Gap, Vector)> {
        let (width, count) = ((SLANTED_GAP * self.pitch).min(ring.length() / 4.0), ring.points().len());
        let headings = (0..count).map(|at| (ring.places[at], ring.heading(at + count - 1), ring.heading(at)));
        let corners = headings.filter(|(_, before, after)| before.dot(*after) < CORNER);
        corners
            .flat_map(|(at, before, after)| {
                [(ring.gap(at, at + width), before), (ring.gap(at - width, at), -after)]
            })
            .collect()
    }

    /// The ring that a ray meets first, and the place.
    fn landing(&self, from: Point, direction: Vector) -> Option<(usize, f64)> {
        let hit = self.index.cast(from, direction, LONGEST_LINK * self.pitch)?;
        let (id, edge) = self.owners[hit.segment];
        let (start, end) = (self.all[id].places[edge], self.all[id].places[edge + 1]);
        let place = start + (end - start) * hit.share;
        let vertex = if hit.share < 0.5 { start } else { end };
        Some((id, if (vertex - place).abs() < SNAP * self.pitch { vertex } else { place }))
    }

    fn splice(
        &self,
        id: usize,
        gap: Gap,
        direction: Vector,
        is_wanted: impl Fn(usize) -> bool,
    ) -> Option<Splice> {
        let ours = &self.all[id];
        let (leave, rejoin) = (ours.at(gap.start), ours.at(gap.end()));
        let (other, arrival) = self.landing(leave, direction).filter(|&(other, _)| is_wanted(other))?;
        let (_, departure) = self.landing(rejoin, direction).filter(|&(ring, _)| ring == other)?;
        let theirs = &self.all[other];
        let their_gap = theirs.gap(departure, arrival);
        let links = [[leave, theirs.at(arrival)], [theirs.at(departure), rejoin]];
        let across = direction.cross(rejoin - leave).abs();
        let apart = across.min(links[0][1].distance(links[1][0]));
        let is_sound = apart >= NARROWEST_SPLICE * self.pitch
            && across <= WIDEST_SPLICE * self.pitch
            && their_gap.length <= (LONGEST_GAP * self.pitch).min(theirs.length() / 2.0)
            && !links.iter().any(|&link| self.obstacles.crosses(link))
            && !links.as_flattened().iter().any(|&end| self.air.encloses(end));
        if !is_sound {
            return None;
        }
        let [out, back] = links.map(|[from, to]| (to - from).unit());
        let lengths = gap.length + their_gap.length + links.iter().map(|[a, b]| a.distance(*b)).sum::<f64>();
        let loose_ends = links.as_flattened().iter().filter(|&&end| self.footing.is_loose(end)).count();
        let both_are = |feature: Feature| f64::from(ours.feature() == feature && theirs.feature() == feature);
        let cost = self.cost_of_opening(ours, gap, [out, back])?
            + self.cost_of_opening(theirs, their_gap, [back, out])?
            + COST_OF_LENGTH * lengths / self.pitch
            + COST_OF_VOID * f64::from(self.is_even) * (across / self.pitch - 1.0).max(0.0)
            + COST_OF_LOOSE_END * loose_ends as f64
            + COST_WITHIN_INFILL * both_are(Feature::Sparse)
            + COST_WITHIN_FACE * both_are(Feature::TopFill)
            + COST_OF_HIDDEN_END
                * f64::from(ours.feature() == Feature::TopFill && self.cover.encloses(leave))
            + PULL_ON_LINKS.dot(direction);
        let is_wall = |ring: &Measured| matches!(ring.feature(), Feature::OuterWall | Feature::InnerWall);
        let inner = if is_wall(ours) && theirs.feature() != Feature::OuterWall { theirs } else { ours };
        let feature =
            if inner.feature() == Feature::OuterWall { Feature::InnerWall } else { inner.feature() };
        Some(Splice {
            rings: [id, other],
            gaps: [gap, their_gap],
            links,
            width: inner.width(),
            feature,
            cost,
            is_loose: loose_ends > 0,
        })
    }

    /// The turns added by leaving the ring with one heading and rejoining it with the other, and
    /// the harm to a wall. `None` when a link would double back along the ring.
    fn cost_of_opening(&self, ring: &Measured, gap: Gap, [leaving, rejoining]: [Vector; 2]) -> Option<f64> {
        let step = SNAP * self.pitch;
        let heading = |from: f64| ring.course(from, step);
        let (before, after) = (heading(gap.start - step), heading(gap.end()));
        if before.dot(leaving).min(rejoining.dot(after)) < -0.95 {
            return None;
        }
        // A printer loses nearly as much time to a turn of 60 degrees as to any sharper one.
        let turn = |a: Vector, b: Vector| (a + -b).length().min(1.0);
        let removed = turn(before, heading(gap.start)) + turn(heading(gap.end() - step), after);
        let harm = match ring.feature() {
            Feature::OuterWall => {
                COST_OF_OUTER_WALL + PULL_ON_OUTER_GAPS * millimetres(ring.back - ring.at(gap.start).y)
            }
            Feature::InnerWall => COST_OF_INNER_WALL,
            _ => 0.0,
        };
        Some(turn(before, leaving) + turn(rejoining, after) - removed + harm)
    }
}
