//! Where the nozzle can be primed: on the bed, and clear of the print.

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, Vector, edges};
use sfcdecomp_settings::Settings;

use crate::keep_out::KeepOut;

/// What begins higher above the first layer than this cannot meet the priming line.
pub const BASE_HEIGHT: Microns = 1_500;
const LENGTH: Microns = 60_000;
const LEAST_LENGTH: f64 = 15_000.0;
/// From the bed's edge, and from the print.
const CLEARANCE: Microns = 2_000;
const DEPTH_STEP: usize = 500;
const MAX_DEPTH: Microns = 20_000;

/// Where the layers put plastic.
pub struct Footprint {
    pub first_point: Point,
    pub first_top: Microns,
    pub bounds: Bounds,
    /// The convex hull of the layers within [`BASE_HEIGHT`].
    pub base: Contour,
}

/// There and back, in lines `width` apart.
pub fn prime_path(settings: &Settings, print: &Footprint, width: Microns) -> Option<[Point; 4]> {
    let keep_out = KeepOut::new(settings);
    let is_clear = |&[a, b, c, d]: &[Point; 4]| {
        [a, b, c, d, print.first_point].array_windows().all(|&[from, to]| !keep_out.blocks(from, to))
    };
    let rectangles = settings.clear_rectangles().into_iter();
    let paths = rectangles.filter_map(|rectangle| along_rectangle(rectangle, print.bounds, width));
    // From its other end, the way to the print may pass an exclude area.
    paths.clone().chain(paths.map(|[a, b, c, d]| [b, a, d, c])).find(is_clear).or_else(|| {
        let is_rectangle = settings.bed() == settings.bed_extent();
        (!is_rectangle).then(|| along_rim(&settings.bed_outline(), &print.base, width))?.filter(is_clear)
    })
}

/// Along the first side that the print keeps clear of.
fn along_rectangle(bed: Bounds, print: Bounds, width: Microns) -> Option<[Point; 4]> {
    let Bounds { min, max } = bed.grown(-CLEARANCE);
    let (right, back) = ((min.x + LENGTH).min(max.x), (min.y + LENGTH).min(max.y));
    let across = |y: Microns| [(min.x, y), (right, y), (right, y + width), (min.x, y + width)];
    let along = |x: Microns| [(x, min.y), (x, back), (x + width, back), (x + width, min.y)];
    let paths = [across(min.y), along(min.x), across(max.y - width), along(max.x - width)];
    let has_room = (max.x - min.x).min(max.y - min.y) > width;
    paths.map(|path| path.map(|(x, y)| Point::new(x, y))).into_iter().find(|&path| {
        has_room && Bounds::around(path).is_some_and(|line| !line.grown(CLEARANCE).intersects(print))
    })
}

/// The longest chord that is parallel to an edge of the bed, and lies between that edge and the print.
fn along_rim(bed: &[Point], print: &[Point], width: Microns) -> Option<[Point; 4]> {
    let sides: Vec<(Point, Vector)> =
        edges(bed).filter(|[a, b]| a != b).map(|[a, b]| (a, (b - a).unit())).collect();
    let (mut best, mut longest) = (None, LEAST_LENGTH);
    for &(corner, heading) in &sides {
        let free = print.iter().map(|&point| heading.cross(point - corner) as Microns).min()?;
        let at = |along: f64, depth: Microns| corner + heading * along + heading.left() * f64::from(depth);
        for depth in (CLEARANCE..=(free - CLEARANCE - width).min(MAX_DEPTH)).step_by(DEPTH_STEP) {
            let [outer, inner] = [depth, depth + width].map(|depth| chord(&sides, at(0.0, depth), heading));
            let from = outer[0].max(inner[0]);
            let length = (outer[1].min(inner[1]) - from).min(LENGTH.into());
            if length > longest {
                let (to, back) = (from + length, depth + width);
                (best, longest) =
                    (Some([at(from, depth), at(to, depth), at(to, back), at(from, back)]), length);
            }
        }
    }
    best
}

/// From where to where the line through `origin` keeps clear of the bed's sides.
fn chord(sides: &[(Point, Vector)], origin: Point, heading: Vector) -> [f64; 2] {
    sides.iter().fold([f64::MIN, f64::MAX], |[from, to], &(corner, side)| {
        // Short of the clearance by more than rounding, since the line runs at just that distance from one side.
        let (spare, gain) = (side.cross(origin - corner) - f64::from(CLEARANCE - 10), side.cross(heading));
        match gain {
            1e-9.. => [from.max(-spare / gain), to],
            ..-1e-9 => [from, to.min(-spare / gain)],
            _ if spare < 0.0 => [from, f64::MIN],
            _ => [from, to],
        }
    })
}
