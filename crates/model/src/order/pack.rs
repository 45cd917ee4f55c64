//! Fills plate after plate from the front, the largest first, in a few ways, and keeps the way with the fewest.

use std::cmp::Reverse;

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, Region, Vector, edges, millimetres};

use super::board::{Board, Mask};
use crate::error::ModelError;
use crate::solid::Check;
use crate::turn::Turn;

/// Half of the least gap between two objects' brims or supports.
const HALF_GAP: Microns = 1_000;
const FINEST_CELL: Microns = 500;
const MOST_CELLS: Microns = 512;
/// Outlines are simplified by this much, and grown by as much.
const TOLERANCE: Microns = 210;
/// In rows: what another turn must gain, since copies with one turn are sliced once.
const NEW_TURN: usize = 4;
/// A plate counts as full once so many kinds have found no place on it.
const MOST_MISSES: usize = 128;
/// No further way is tried after so many searches for a place.
const MOST_SEARCHES: usize = 20_000;
const BISECTIONS: usize = 7;
/// 3 degrees: the step of the turns for what fits no other way.
const STEP: Vector = Vector::new(0.998_629_534_754_573_8, 0.052_335_956_242_943_835);

#[derive(Clone, Copy)]
pub struct Spot {
    pub group: usize,
    pub turn: Turn,
    /// Of the origin of the group's outline.
    pub at: Point,
}

/// A group, in each turn that fits on an empty plate.
pub struct Kind {
    group: usize,
    count: u32,
    poses: Vec<(Turn, Mask)>,
    /// How many of them, the first, lie square.
    square: usize,
}

impl Kind {
    /// None if no turn fits.
    pub fn new(group: usize, outline: &Region, squaring: Turn, count: u32, packer: &Packer) -> Option<Self> {
        // Grown first too, so that simplifying loses no thin part.
        let grown = outline.offset(TOLERANCE).simplified(TOLERANCE).offset_closely(packer.reach + HALF_GAP);
        let pose = |heading: Vector| {
            let turn = squaring.then(Turn::about_z(heading));
            let mask = Mask::of(&grown.mapped(|point| turn.of_point(point)), packer.cell)?;
            packer.empty.find(&mask, 0).map(|_| (turn, mask))
        };
        let quarters = |heading: Vector| [heading, heading.left(), -heading, -heading.left()];
        let most = packer.turns;
        let mut poses: Vec<_> =
            quarters(Vector::new(1.0, 0.0)).into_iter().filter_map(pose).take(most).collect();
        let square = poses.len();
        poses.extend(quarters(Vector::new(1.0, 1.0).unit()).into_iter().filter_map(pose).take(most - square));
        if poses.is_empty() {
            let steps = std::iter::successors(Some(STEP), |&last| Some(last * STEP.x + last.left() * STEP.y));
            poses.extend(steps.take(120).filter_map(pose).take(most.min(4)));
        }
        let square = if square == 0 { poses.len() } else { square };
        (square > 0).then_some(Self { group, count, poses, square })
    }
}

#[derive(Clone, Copy)]
struct Way {
    /// The larger goes first.
    size: fn(&Mask) -> usize,
    /// Added to the row of a place; the lowest wins.
    rise: fn(&Mask) -> usize,
    is_slanted: bool,
}

pub struct Packer {
    room: Contour,
    empty: Board,
    cell: Microns,
    reach: Microns,
    /// The most for one group.
    turns: usize,
}

impl Packer {
    pub fn new(room: Contour, reach: Microns, turns: usize) -> Self {
        let size = size(&room);
        let cell = FINEST_CELL.max(size.x.max(size.y) as Microns / MOST_CELLS + 1);
        Self { empty: Board::new(&room, cell), room, cell, reach, turns: turns.max(1) }
    }

    /// `length` is in millimetres.
    pub fn may_take(&self, length: f64) -> bool {
        length <= millimetres(size(&self.room).length())
    }

    pub fn pack(&self, kinds: &[Kind], check: Check) -> Result<Vec<Vec<Spot>>, ModelError> {
        let area: usize = kinds.iter().map(|kind| kind.poses[0].1.area * kind.count as usize).sum();
        let fewest = area.div_ceil(self.empty.free.max(1));
        let sizes: [fn(&Mask) -> usize; 3] =
            [|mask| mask.width * mask.height, |mask| mask.area, |mask| mask.width.max(mask.height)];
        let rises: [fn(&Mask) -> usize; 3] = [|mask| mask.height, |mask| mask.middle, |_| 0];
        let ways = [false, true].into_iter().flat_map(|is_slanted| {
            rises.into_iter().flat_map(move |rise| sizes.map(|size| Way { size, rise, is_slanted }))
        });
        let (mut best, mut searches) = (None::<Vec<_>>, 0);
        for way in ways {
            let plates = self.fill_plates(kinds, way, &mut searches, check)?;
            let kept = best.take().filter(|best| best.len() <= plates.len()).unwrap_or(plates);
            if best.insert(kept).len() <= fewest || searches > MOST_SEARCHES {
                break;
            }
        }
        Ok(best.unwrap_or_default())
    }

    fn fill_plates(
        &self,
        kinds: &[Kind],
        way: Way,
        searches: &mut usize,
        check: Check,
    ) -> Result<Vec<Vec<Spot>>, ModelError> {
        let mut waiting: Vec<(&Kind, u32)> = kinds.iter().map(|kind| (kind, kind.count)).collect();
        waiting.sort_by_key(|(kind, _)| Reverse((way.size)(&kind.poses[0].1)));
        let mut plates = Vec::new();
        while !waiting.is_empty() {
            let (mut board, mut spots, mut misses) = (self.empty.clone(), Vec::new(), 0);
            for (kind, left) in &mut waiting {
                check()?;
                let poses = if way.is_slanted { &kind.poses } else { &kind.poses[..kind.square] };
                // A board only fills, so each pose's search goes on from its last place.
                let mut places = vec![Some([0, 0]); poses.len()];
                let mut is_used = vec![false; poses.len()];
                is_used[0] = true;
                while *left > 0 && misses < MOST_MISSES {
                    *searches += poses.len();
                    for (place, (_, mask)) in places.iter_mut().zip(poses) {
                        *place = place.and_then(|[_, row]| board.find(mask, row));
                    }
                    let rank = |&(at, [_, row]): &(usize, [usize; 2])| {
                        row + (way.rise)(&poses[at].1) + if is_used[at] { 0 } else { NEW_TURN }
                    };
                    let found = places.iter().enumerate().filter_map(|(at, place)| Some((at, (*place)?)));
                    let Some((at, place)) = found.min_by_key(rank) else {
                        misses += 1;
                        break;
                    };
                    spots.push(Spot {
                        group: kind.group,
                        turn: poses[at].0,
                        at: board.take(&poses[at].1, place),
                    });
                    (is_used[at], *left) = (true, *left - 1);
                }
            }
            waiting.retain(|&(_, left)| left > 0);
            plates.push(spots);
        }
        Ok(plates)
    }

    /// Moves a plate's objects, with the turns that they have, as far from the room's edge as they still fit.
    pub fn gather(&self, kinds: &[Kind], spots: &mut [Spot], check: Check) -> Result<(), ModelError> {
        let mask = |spot: &Spot| {
            let kind = kinds.iter().find(|kind| kind.group == spot.group)?;
            kind.poses.iter().find(|(turn, _)| *turn == spot.turn).map(|(_, mask)| mask)
        };
        let masks: Vec<&Mask> = spots.iter().filter_map(mask).collect();
        let (size, room) = (size(&self.room), Region::enclosed_by([&self.room]));
        let (mut fits, mut fails) = (0, size.x.min(size.y) as Microns / 2);
        for _ in 0..BISECTIONS {
            check()?;
            let inset = (fits + fails) / 2;
            let inner: Contour = room.offset(-inset).contours().flatten().copied().collect();
            let mut board = Board::new(&inner, self.cell);
            let mut place = |mask: &&Mask| board.find(mask, 0).map(|place| board.take(mask, place));
            if let Some(places) = masks.iter().map(&mut place).collect::<Option<Vec<_>>>() {
                spots.iter_mut().zip(places).for_each(|(spot, at)| spot.at = at);
                fits = inset;
            } else {
                fails = inset;
            }
        }
        self.centre(&masks, spots);
        Ok(())
    }

    /// Only if the boxes of all then lie in the room.
    fn centre(&self, masks: &[&Mask], spots: &mut [Spot]) {
        let corners = |(spot, mask): (&Spot, &&Mask)| {
            let min = spot.at + -mask.pivot;
            Bounds {
                min,
                max: min + Vector::new(mask.width as f64, mask.height as f64) * f64::from(self.cell),
            }
            .contour()
        };
        let corners: Contour = spots.iter().zip(masks).flat_map(corners).collect();
        let [Some(room), Some(all)] =
            [&self.room, &corners].map(|points| Bounds::around(points.iter().copied()))
        else {
            return;
        };
        let shift = room.centre() - all.centre();
        let is_inside =
            |&corner: &Point| edges(&self.room).all(|[a, b]| (b - a).cross(corner + shift - a) >= 0.0);
        if corners.iter().all(is_inside) {
            spots.iter_mut().for_each(|spot| spot.at = spot.at + shift);
        }
    }
}

fn size(room: &[Point]) -> Vector {
    Bounds::around(room.iter().copied()).map_or(Vector::default(), |Bounds { min, max }| max - min)
}
