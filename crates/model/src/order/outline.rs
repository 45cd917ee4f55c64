//! The shadows of objects on the bed, and which objects they tie together.

use sfcdecomp_geometry::{Bounds, Contour, Microns, Region};

use super::board::{Cells, extent_in_row};
use super::on_plane;
use crate::error::ModelError;
use crate::mesh::{Object, between, extent, minus};
use crate::posed::Posed;
use crate::solid::Check;

/// A shadow is found on a grid that is no finer than this, and has at most so many cells to a side.
const FINEST: Microns = 200;
const MOST_CELLS: Microns = 768;
/// Objects whose shadows are within about twice this may be the parts of one mechanism.
const NEAR: Microns = 250;
/// In millimetres. A file that spreads further is not taken apart.
const WIDEST: f64 = 1e5;

/// Holds all of the shadow, in micrometres from the origin of its motion.
pub fn around(posed: &Posed) -> Region {
    shadow(&posed.objects, posed)
}

/// Takes the objects apart, except those that touch, interlock or lie over each other.
pub fn apart(mut posed: Posed, check: Check) -> Result<Vec<Posed>, ModelError> {
    if posed.objects.len() < 2 || !posed.centre().is_ok_and(|size| size[0].max(size[1]) < WIDEST) {
        return Ok(vec![posed]);
    }
    let objects = std::mem::take(&mut posed.objects);
    let mut shadows: Vec<(Region, Option<Bounds>)> = Vec::new();
    // For each object, the first of its group.
    let mut leaders: Vec<usize> = Vec::new();
    for object in &objects {
        check()?;
        let own = shadow(std::slice::from_ref(object), &posed).offset(NEAR);
        let (at, bounds) = (leaders.len(), own.bounds());
        leaders.push(at);
        for (other, (theirs, their_bounds)) in shadows.iter().enumerate() {
            let (a, b) = (leaders[at], leaders[other]);
            let is_near = bounds.zip(*their_bounds).is_some_and(|(own, theirs)| own.intersects(theirs));
            if a != b && is_near && !own.intersection(theirs).is_empty() {
                leaders
                    .iter_mut()
                    .filter(|leader| **leader == a.max(b))
                    .for_each(|leader| *leader = a.min(b));
            }
        }
        shadows.push((own, bounds));
    }
    let mut groups = vec![posed; objects.len()];
    for (object, leader) in objects.into_iter().zip(leaders) {
        groups[leader].objects.push(object);
    }
    groups.retain(|group| group.triangles() > 0);
    Ok(groups)
}

fn shadow(objects: &[Object], posed: &Posed) -> Region {
    let faces = || objects.iter().flat_map(Object::faces);
    let point = |corner| on_plane(minus(corner, posed.motion.origin));
    let printed = |face| between(face, [posed.level, f64::INFINITY]);
    let Some([min, max]) = extent(faces().flat_map(printed)).map(|ends| ends.map(point)) else {
        return Region::default();
    };
    let cell = FINEST.max((max.x - min.x).max(max.y - min.y) / MOST_CELLS + 1);
    let mut cells = Cells::over(Bounds { min, max }, cell);
    let mut corners = Vec::new();
    for face in faces() {
        corners.clear();
        corners.extend(printed(face).map(|corner| cells.place(point(corner))));
        for row in cells.rows_of(&corners) {
            if let Some(span) = extent_in_row(&corners, row) {
                cells.fill(row, span);
            }
        }
    }
    let rectangle = |[row, from, length]: [usize; 3]| {
        Bounds { min: cells.corner(from, row), max: cells.corner(from + length, row + 1) }.contour()
    };
    let runs: Vec<Contour> = cells.runs().into_iter().map(rectangle).collect();
    Region::enclosed_by(&runs)
}
