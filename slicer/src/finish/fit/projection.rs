//! Section 5.1 of the paper: a route's boundary vertices move out to the true outline.

use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Lattice, Microns, Point, Region, SegmentIndex, Vector, simplify_line};
use sfcdecomp_proto::Pixel;

use crate::common::Raster;
use crate::common::Trail;

// In pitches.
const LONGEST_MOVE: f64 = 0.9;
/// Into a missing pixel that another vertex may move into as well.
const LONGEST_SHARED_MOVE: f64 = 0.55;
const SMOOTHING: f64 = 0.08;
/// A lone pixel has no edge to print along, so it gets a line of twice this length.
const HALF_DAB: f64 = 0.4;

const STEPS: [Pixel; 4] = [[1, 0], [0, 1], [-1, 0], [0, -1]];

/// A trail for each of `strokes`, which cover the pixels inside `area`.
pub fn project(strokes: &[Vec<Pixel>], area: &Region, lattice: &Lattice) -> Vec<Trail> {
    let pitch = lattice.pitch;
    let mut inside = Raster::around(strokes.iter().flatten().copied());
    strokes.iter().flatten().for_each(|&pixel| inside.set(pixel, true));
    let outline = SegmentIndex::new(area.edges(), 4.0 * pitch);
    let projected = |&[x, y]: &Pixel| {
        let centre = lattice.centre([x, y]);
        let open_sides = STEPS.into_iter().filter(|[dx, dy]| !inside.get([x + dx, y + dy]));
        let moves = open_sides.filter_map(|[dx, dy]| {
            let direction = (lattice.centre([x + dx, y + dy]) - centre).unit();
            let hit = outline.cast(centre, direction, 3.0 * pitch)?;
            // The line's edge is to meet the outline, so its centre stops half a pitch from it.
            let [a, b] = outline.segments()[hit.segment];
            let short_of = pitch / 2.0 / direction.cross((b - a).unit()).abs().max(0.1);
            let rivals = STEPS.iter().filter(|[i, j]| inside.get([x + dx + i, y + dy + j])).count() - 1;
            let longest = if rivals > 0 { LONGEST_SHARED_MOVE } else { LONGEST_MOVE };
            Some(direction * (hit.distance - short_of).clamp(0.0, longest * pitch))
        });
        moves.min_by(|a, b| a.length().total_cmp(&b.length())).map_or(centre, |by| centre + by)
    };
    let trail = |stroke: &Vec<Pixel>| {
        let mut points: Vec<Point> = stroke.iter().map(projected).collect();
        if let [lone] = points[..] {
            let half: Vector = lattice.heading * (HALF_DAB * pitch);
            points = vec![lone + -half, lone + half];
        }
        Trail::through(
            &simplify_line(&points, (SMOOTHING * pitch) as Microns),
            pitch as Microns,
            Feature::Fill,
        )
    };
    strokes.iter().map(trail).collect()
}
