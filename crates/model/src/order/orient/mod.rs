//! Finds the side on which an object needs the least support and stands firmly. Lengths are in millimetres.

mod columns;
mod islands;
mod sides;

use sfcdecomp_geometry::{Point, convex_hull, edges, millimetres};

use super::on_plane;
use crate::error::ModelError;
use crate::mesh::{Object, Position, cross, dot, extent, minus};
use crate::solid::Check;
use crate::turn::{Turn, unit, width};
use columns::Columns;
use islands::Islands;
pub use islands::Layers;

const DOWN: Position = [0.0, 0.0, -1.0];
/// So many sides, the best by a rough count, have their supports measured.
const FINALISTS: usize = 14;
/// A face this near the bed is in the first layer.
const ON_BED: f64 = 0.15;
/// It stands firmly if it can lean this far, as a slope, before it tips,
const FIRM_SLOPE: f64 = 0.1;
/// and touches the bed with this share of the square of its volume's cube root.
const FIRM_CONTACT: f64 = 0.08;
/// These are in shares of the object's volume: the price of not standing firmly at all,
const WOBBLE: f64 = 0.2;
/// of touching the bed less than on its best side, and of being tall,
const SMALL_BASE: f64 = 0.012;
const TALL: f64 = 0.004;
/// and what a turn must gain.
const WORTH_TURNING: f64 = 0.02;

/// How supports are made.
pub struct Overhangs {
    /// From the vertical.
    pub degrees: f64,
    pub longest_bridge: f64,
    /// The share of a support that is plastic.
    pub density: f64,
    /// The thickness of its dense layers.
    pub dense: f64,
}

struct Face {
    corners: [Position; 3],
    /// Outwards, and as long as the face's area.
    normal: Position,
    area: f64,
}

struct Shape {
    /// Measured from the centre.
    faces: Vec<Face>,
    /// Of mass.
    centre: Position,
    volume: f64,
    longest: f64,
}

/// A shape on one side.
struct Stance {
    turn: Turn,
    floor: f64,
    height: f64,
    contact: f64,
    /// From 0 for firm to 1.
    wobble: f64,
    /// The plastic of supports, were they all to stand on the bed.
    rough_support: f64,
}

/// None if the objects lie well as they are. `room` is what the printer takes.
pub fn best_turn(
    objects: &[Object],
    overhangs: &Overhangs,
    layers: Layers,
    room: Position,
    check: Check,
) -> Result<Option<Turn>, ModelError> {
    let Some(shape) = Shape::of(objects) else { return Ok(None) };
    // Rounded, since sines differ in their last digits from one library to another.
    let steep = (overhangs.degrees.to_radians().sin() * 1e6).round() / 1e6 + 1e-4;
    let mut stances = Vec::new();
    for down in sides::likely(&shape, DOWN) {
        check()?;
        stances.push(shape.stance(down, steep, overhangs));
    }
    let widest = stances.iter().map(|stance| stance.contact).fold(f64::MIN_POSITIVE, f64::max);
    let unease = |stance: &Stance| {
        let shares = WOBBLE * stance.wobble
            + SMALL_BASE * (1.0 - stance.contact / widest)
            + TALL * stance.height / shape.longest;
        shape.volume * shares
    };
    // Where supports stand on the object or bridges need none, the rough count is far too high.
    let promise = |stance: &Stance| {
        if stance.height > room[2] { f64::INFINITY } else { unease(stance) + stance.rough_support / 4.0 }
    };
    stances[1..].sort_by(|a, b| promise(a).total_cmp(&promise(b)));

    let cheapest = |finalists: &[usize], check: Check| {
        let (mut lowest, mut best) = (f64::INFINITY, None);
        for &at in finalists {
            check()?;
            let stance = &stances[at];
            let least = unease(stance) - if at == 0 { WORTH_TURNING * shape.volume } else { 0.0 };
            if least >= lowest {
                continue;
            }
            let columns = Columns::through(&shape, stance.turn, stance.floor, steep);
            let cost = least + columns.support(overhangs);
            if cost < lowest && fits(&columns.hull(), room) {
                (lowest, best) = (cost, Some(at));
            }
        }
        Ok::<_, ModelError>(best)
    };
    let low_enough = || (0..stances.len()).filter(|&at| stances[at].height <= room[2]);
    let finalists: Vec<usize> = low_enough().take_while(|&at| at <= FINALISTS).collect();
    let Some(mut best) = cheapest(&finalists, check)? else { return Ok(None) };

    // A tip that starts in the air takes next to no support, but spoils a print that has none.
    let islands = Islands::of(objects, shape.centre, layers, check)?;
    if islands.start_in_air(&stances[best], check)? {
        let mut sound = Vec::new();
        // To stand on an edge or a point is no better.
        for at in low_enough().filter(|&at| at != best && stances[at].contact > 0.0) {
            if sound.len() < FINALISTS && !islands.start_in_air(&stances[at], check)? {
                sound.push(at);
            }
        }
        best = cheapest(&sound, check)?.unwrap_or(best);
    }
    Ok((best > 0).then(|| {
        let turn = stances[best].turn;
        let corners = shape.faces.iter().flat_map(|face| face.corners);
        turn.then(Turn::squaring(&convex_hull(corners.map(|corner| on_plane(turn.of(corner))))))
    }))
}

/// Square on the bed, or along its diagonal.
fn fits(hull: &[Point], [x, y, _]: Position) -> bool {
    let fits_along = |[a, b]: [Point; 2]| {
        let heading = (b - a).unit();
        let [along, across] = [heading, heading.left()].map(|way| millimetres(width(hull, way)));
        along.max(across) <= x.max(y) && along.min(across) <= x.min(y) || along + across <= x.min(y) * 1.4
    };
    hull.len() < 3 || edges(hull).any(fits_along)
}

impl Shape {
    fn of(objects: &[Object]) -> Option<Self> {
        let [low, high] = extent(objects.iter().flat_map(Object::faces).flatten())?;
        let (mut faces, mut volume, mut moment) = (Vec::new(), 0.0, [0.0; 3]);
        let middle = [0, 1, 2].map(|axis| (low[axis] + high[axis]) / 2.0);
        let cone = |face: &Face| dot(face.normal, face.corners[0]) / 3.0;
        for object in objects {
            let first = faces.len();
            faces.extend(object.faces().map(|face| {
                let corners @ [a, b, c] = face.map(|corner| minus(corner, middle));
                let normal = cross(minus(b, a), minus(c, a)).map(|part| part / 2.0);
                Face { corners, normal, area: dot(normal, normal).sqrt() }
            }));
            let sense = faces[first..].iter().map(cone).sum::<f64>().signum();
            for face in &mut faces[first..] {
                face.normal = face.normal.map(|part| part * sense);
                volume += cone(face);
                for (axis, moment) in moment.iter_mut().enumerate() {
                    *moment += cone(face) * face.corners.iter().map(|corner| corner[axis]).sum::<f64>() / 4.0;
                }
            }
        }
        let size = minus(high, low);
        let centre =
            [0, 1, 2].map(|axis| (moment[axis] / volume).max(-size[axis] / 2.0).min(size[axis] / 2.0));
        faces
            .iter_mut()
            .flat_map(|face| &mut face.corners)
            .for_each(|corner| *corner = minus(*corner, centre));
        let centre = [0, 1, 2].map(|axis| middle[axis] + centre[axis]);
        let longest = dot(size, size).sqrt();
        // What is far too large or has no volume is refused later.
        (volume > 1e-6 && longest < 1e5).then_some(Self { faces, centre, volume, longest })
    }

    fn stance(&self, down: Position, steep: f64, overhangs: &Overhangs) -> Stance {
        let turn = Turn::laying(unit(down));
        let heights = |face: &Face| face.corners.map(|corner| -dot(corner, down));
        let ends =
            |[low, high]: [f64; 2], z: f64| [if z < low { z } else { low }, if z > high { z } else { high }];
        let [floor, top] = self.faces.iter().flat_map(heights).fold([f64::MAX, f64::MIN], ends);
        let (mut contact, mut rough_support, mut base) = (0.0, 0.0, Vec::new());
        for face in &self.faces {
            let shadow = dot(face.normal, down);
            if shadow <= steep * face.area {
                continue;
            }
            let heights = heights(face).map(|z| z - floor);
            if heights.iter().all(|&z| z < ON_BED) {
                contact += shadow;
                base.extend(face.corners.map(|corner| on_plane(turn.of(corner))));
            } else {
                rough_support +=
                    shadow * (overhangs.dense + overhangs.density * heights.iter().sum::<f64>() / 3.0);
            }
        }
        let base = convex_hull(base);
        let inside = edges(&base).map(|[a, b]| millimetres((b - a).unit().cross(Point::default() - a)));
        let lean = inside.reduce(f64::min).unwrap_or(0.0) / (-floor * FIRM_SLOPE).max(f64::MIN_POSITIVE);
        let grip = contact / (FIRM_CONTACT * cube_root(self.volume).powi(2));
        // Supports keep it from tipping too, so leaning alone costs half.
        let wobble = ((1.0 - lean.clamp(0.0, 1.0)) / 2.0).max(1.0 - grip);
        Stance { turn, floor, height: top - floor, contact, wobble, rough_support }
    }
}

/// By square roots, to within a millionth.
fn cube_root(number: f64) -> f64 {
    (0..12).fold(1.0, |root: f64, _| (root * number).sqrt().sqrt())
}
