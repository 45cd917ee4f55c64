//! A hole in a bridge would be a circle printed on air. So its first layer is a slot from side to
//! side, its second a square across that slot, and its third an octagon.
//!
//! ```text
//!   ========        ||||||||
//!              =>   ||    ||   =>   a hole that has something to stand on
//!   ========        ||||||||
//! ```

use sfcdecomp_geometry::{Bounds, Contour, Island, Microns, Point, Region, RegionIndex, Vector};
use sfcdecomp_support::{Bridge, Rules, bridges};

/// The layers that are opened. The hole must go on above them, or the roof would be lost.
pub const OPENED_LAYERS: usize = 3;
/// In micrometres: rounding would leave crumbs along the hole's edge.
const OVERCUT: Microns = 5;
/// Holes whose slots run together share one, unless it gets this many times as wide as any of them.
const WIDEST_SLOT: f64 = 2.0;
/// So much of a slot's sides must be bridges, for the square to rest on.
const BRIDGED_SHARE: f64 = 0.8;

/// What to take out of `layers[1]` and the next two. `layers[0]` lies below them, and the last above.
/// Spans of over `longest` micrometres are left alone.
pub fn openings(
    layers: [&Region; OPENED_LAYERS + 2],
    longest: f64,
    rules: &Rules,
) -> Option<[Region; OPENED_LAYERS]> {
    let [below, here, .., above] = layers;
    if here == below || here.islands.iter().all(|island| island.contours.len() == 1) {
        return None;
    }
    let (ground, clearance) = (RegionIndex::new(below), f64::from(rules.line_spacing) / 2.0);
    let hangs = |hole: &&Contour| hole.iter().all(|&point| ground.is_clear_of(point, clearance));
    here.islands.iter().flat_map(|island| &island.contours[1..]).find(hangs)?;

    let [section, above] = [here, above].map(RegionIndex::new);
    let open = |patch: &Island| {
        let holes: Vec<&Contour> = patch.contours[1..].iter().filter(hangs).collect();
        let bounds = patch.bounds().filter(|_| !holes.is_empty())?;
        let (patch, below) =
            (Region::from(patch.clone()), ground.within(bounds.grown(3 * rules.line_spacing)));
        let bridge =
            bridges(&patch.union(&section.intersection(&below)), &below, rules).into_iter().next()?;
        let frame = Frame::of(bounds, &bridge);
        let slots = frame.slots(&holes, clearance);
        let sound = frame.sound(slots, &patch, &bridge, &above, Limits { longest, clearance });
        Some(frame.cuts(&sound).map(|cuts| patch.intersection(&Region::enclosed_by(&cuts)).offset(OVERCUT)))
    };
    let mut all = <[Region; OPENED_LAYERS]>::default();
    for opened in here.minus(below).islands.iter().filter_map(open) {
        all.iter_mut().zip(opened).for_each(|(all, own)| all.islands.extend(own.islands));
    }
    Some(all)
}

struct Limits {
    longest: f64,
    /// The width of a slot's side.
    clearance: f64,
}

/// Measures along a bridge, and across it to the left.
struct Frame {
    origin: Point,
    along: Vector,
    across: Vector,
    /// From before the patch to past it.
    length: [f64; 2],
}

/// A band from side to side of a patch.
struct Slot<'a> {
    across: [f64; 2],
    holes: Vec<&'a Contour>,
}

impl Frame {
    fn of(patch: Bounds, bridge: &Bridge) -> Self {
        let (along, reach) = (bridge.direction, patch.min.distance(patch.max));
        Self { origin: patch.centre(), along, across: along.left(), length: [-reach, reach] }
    }

    /// From right to left, and so far apart that each has its own sides.
    fn slots<'a>(&self, holes: &[&'a Contour], clearance: f64) -> Vec<Slot<'a>> {
        let own = |&hole: &&'a Contour| Slot { across: self.extent(hole, self.across), holes: vec![hole] };
        let mut slots: Vec<Slot> = holes.iter().map(own).collect();
        slots.sort_by(|a, b| a.across[0].total_cmp(&b.across[0]));
        slots.dedup_by(|next, slot| {
            let joins = next.across[0] < slot.across[1] + 2.0 * clearance;
            if joins {
                slot.across[1] = slot.across[1].max(next.across[1]);
                slot.holes.append(&mut next.holes);
            }
            joins
        });
        let is_needed_by =
            |slot: &Slot, hole| width(slot.across) < WIDEST_SLOT * width(self.extent(hole, self.across));
        slots.retain(|slot| slot.holes.iter().any(|&hole| is_needed_by(slot, hole)));
        slots
    }

    /// The slots that are short enough, have a bridge on each side, and are roofed over.
    fn sound<'a>(
        &self,
        slots: Vec<Slot<'a>>,
        patch: &Region,
        bridge: &Bridge,
        above: &RegionIndex,
        Limits { longest, clearance }: Limits,
    ) -> Vec<Slot<'a>> {
        // All slots are cut at once, since the patch may be large, and the pieces are then dealt out.
        let cut = |band: &dyn Fn([f64; 2]) -> [f64; 2]| {
            let bands = slots.iter().map(|slot| self.rectangle(self.length, band(slot.across)));
            patch.intersection(&Region::enclosed_by(&Vec::from_iter(bands)))
        };
        let dealt = |pieces: &Region| {
            let mut shares = vec![Region::default(); slots.len()];
            for piece in &pieces.islands {
                let [from, to] = self.extent(&piece.contours[0], self.across);
                let at = slots.partition_point(|slot| slot.across[0] - clearance < from.midpoint(to));
                shares[at.saturating_sub(1)].islands.push(piece.clone());
            }
            shares
        };
        let gaps = cut(&|across| across);
        let sides =
            [cut(&|[right, _]| [right - clearance, right]), cut(&|[_, left]| [left, left + clearance])];
        let bridged = sides.each_ref().map(|side| dealt(&side.intersection(&bridge.area)));
        let (sides, roofed, gaps) =
            (sides.each_ref().map(dealt), dealt(&above.intersection(&gaps)), dealt(&gaps));
        let is_sound = |at: usize| {
            let area = |[right, left]: &[Vec<Region>; 2]| right[at].area() + left[at].area();
            width(self.extent(gaps[at].contours().flatten(), self.along)) <= longest
                && sides.iter().all(|side| !side[at].is_empty())
                && area(&bridged) > BRIDGED_SHARE * area(&sides)
                && roofed[at].area() > gaps[at].area() / 2.0
        };
        slots.into_iter().enumerate().filter(|&(at, _)| is_sound(at)).map(|(_, slot)| slot).collect()
    }

    /// The slots, the squares and the octagons.
    fn cuts(&self, slots: &[Slot]) -> [Vec<Contour>; OPENED_LAYERS] {
        let holes = || slots.iter().flat_map(|slot| slot.holes.iter().map(move |&hole| (slot, hole)));
        [
            slots.iter().map(|slot| self.rectangle(self.length, slot.across)).collect(),
            holes().map(|(slot, hole)| self.rectangle(self.extent(hole, self.along), slot.across)).collect(),
            holes().map(|(_, hole)| self.octagon(hole)).collect(),
        ]
    }

    fn extent<'a>(&self, points: impl IntoIterator<Item = &'a Point>, heading: Vector) -> [f64; 2] {
        let places = points.into_iter().map(|&point| heading.dot(point - self.origin));
        places.fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place), high.max(place)])
    }

    fn rectangle(&self, [from, to]: [f64; 2], [right, left]: [f64; 2]) -> Contour {
        let corners = [(from, right), (to, right), (to, left), (from, left)];
        corners.map(|(on, aside)| self.origin + (self.along * on + self.across * aside)).to_vec()
    }

    /// The one that just holds `hole`.
    fn octagon(&self, hole: &Contour) -> Contour {
        let reach = |outward: Vector| self.extent(hole, outward)[1];
        let corner = |a: Vector, b: Vector| {
            self.origin + (a * reach(a) + a.left() * ((reach(b) - reach(a) * a.dot(b)) / a.cross(b)))
        };
        let corners = |side: Vector| {
            let slant = (side + side.left()).unit();
            [corner(side, slant), corner(slant, side.left())]
        };
        [self.along, self.across, -self.along, -self.across].into_iter().flat_map(corners).collect()
    }
}

fn width([from, to]: [f64; 2]) -> f64 {
    to - from
}
