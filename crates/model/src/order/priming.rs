//! Moves a print that is not packed off the lines that the start code prints.

use sfcdecomp_geometry::{Contour, Microns, Point, Region, Vector, convex_hull, edges, nearest_on_segment};

use super::Layout;
use super::room::{self, CLEARANCE};
use crate::placement::{Printer, shadow};

/// Keeps rounding from taking a print over the bed's edge, in micrometres.
const HAIR: Microns = 2;

/// How far the part's outline keeps from the lines, and from the bed's edge and what is excluded.
#[derive(Clone, Copy)]
struct Margins {
    lines: Microns,
    edge: Microns,
}

/// The `shifts` of the copies of `hull`, changed by as little as clears the lines; or as they are, if nothing does.
/// `in_rows` lays the copies out anew in a convex room.
pub fn moved_clear(
    hull: &[Point],
    shifts: Vec<Vector>,
    in_rows: impl Fn(&[Point]) -> Option<Vec<Vector>>,
    layout: &Layout,
    printer: &Printer,
) -> Vec<Vector> {
    let (brim, skirt) = (layout.reach, layout.reach + layout.skirt);
    if !blocked(&shadow(hull, &shifts), &layout.priming, skirt + CLEARANCE as Microns)
        .contains(Point::default())
    {
        return shifts;
    }
    let room = room::clear(printer, &layout.priming, 0);
    let anew = (room.len() > 2).then(|| in_rows(&room)).flatten();
    // The bed's edge only cuts a skirt or a brim short, which is better than to drag it through a line.
    let choices = [[skirt, skirt], [skirt, brim], [skirt, 0], [brim, brim], [brim, 0], [0, 0]];
    let moved = choices.into_iter().find_map(|[lines, edge]| {
        [&shifts].into_iter().chain(&anew).find_map(|grid| {
            let step = least_step(&shadow(hull, grid), Margins { lines, edge }, layout, printer)?;
            Some(grid.iter().map(|&shift| shift + step).collect())
        })
    });
    moved.unwrap_or(shifts)
}

fn least_step(print: &[Point], margins: Margins, layout: &Layout, printer: &Printer) -> Option<Vector> {
    let still = Point::default();
    let excluded: Vec<Contour> =
        printer.excluded.islands.iter().map(|island| island.contours[0].clone()).collect();
    let steps = Region::enclosed_by([&on_bed(print, printer.bed, margins.edge + HAIR)])
        .minus(&blocked(print, &excluded, margins.edge + HAIR))
        .minus(&blocked(print, &layout.priming, margins.lines + CLEARANCE as Microns));
    if steps.contains(still) {
        return Some(Vector::default());
    }
    let nearest = steps.edges().map(|[a, b]| a.towards(b, nearest_on_segment(still, [a, b])) - still);
    nearest.min_by(|a, b| a.length().total_cmp(&b.length()))
}

/// The steps that leave a convex `print` at least `margin` inside a convex `bed`.
fn on_bed(print: &[Point], bed: &[Point], margin: Microns) -> Contour {
    let from_origin = |corner: Point| corner - Point::default();
    let all = bed.iter().map(|&corner| corner + -from_origin(print[0])).collect();
    edges(bed).filter(|[a, b]| a != b).fold(all, |steps: Contour, [a, b]| {
        let inward = (b - a).unit().left();
        let spare = print.iter().map(|&corner| inward.dot(corner - a)).fold(f64::MAX, f64::min);
        room::beyond(&steps, inward, f64::from(margin) - spare)
    })
}

/// The steps that bring a convex `print` within `margin` of the hull of one of the `obstacles`.
fn blocked(print: &[Point], obstacles: &[Contour], margin: Microns) -> Region {
    let towards = |obstacle: &Contour| {
        let steps =
            obstacle.iter().flat_map(|&to| print.iter().map(move |&from| Point::default() + (to - from)));
        convex_hull(steps)
    };
    Region::enclosed_by(&Vec::from_iter(obstacles.iter().map(towards))).offset(margin)
}
