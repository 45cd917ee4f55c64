//! Which way a lid runs, and how far it must reach for its lines to end on something.

use sfcdecomp_geometry::{Contour, Island, Lattice, Microns, Region, Span, Vector, edges};

use crate::common::{NO_LINES, Sparse};

/// In micrometres. Over lines that lie closer, a lid always runs across them.
const EASY_SPAN: f64 = 5_000.0;
/// Otherwise it runs from wall to wall, if that leaves at most this share of the span.
const WORTH_TURNING: f64 = 0.8;
const DEGREES_APART: usize = 5;
/// In micrometres, between the lines along which spans are measured.
const SCAN_PITCH: f64 = 500.0;

/// A lattice whose rows a lid crosses, each from one thing to rest on to the next. The lid is to cover `fresh`,
/// which lies over `hollow`.
pub fn bands(fresh: &Region, hollow: &Region, sparse: &Sparse) -> Lattice {
    let between_lines = Lattice { heading: sparse.heading().left(), ..sparse.lattice.shifted([0.5; 2]) };
    if fresh.is_empty() || sparse.lattice.pitch <= EASY_SPAN {
        return between_lines;
    }
    let span = |heading: Vector| {
        longest_span(fresh, hollow, Lattice { heading, pitch: SCAN_PITCH, ..sparse.lattice })
    };
    let headings = (0..180).step_by(DEGREES_APART).map(|degrees| {
        let (sin, cos) = libm::sincos(f64::from(degrees).to_radians());
        Vector::new(cos, sin)
    });
    let usual = sparse.lattice.pitch.min(span(sparse.heading()));
    match headings.map(|heading| (span(heading), heading)).min_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((shortest, heading)) if shortest < WORTH_TURNING * usual => {
            Lattice { heading: heading.left(), pitch: NO_LINES, ..sparse.lattice }.shifted([0.0, -0.5])
        }
        _ => between_lines,
    }
}

/// Across `hollow`, along the rows of `scan` that pass through `fresh`.
fn longest_span(fresh: &Region, hollow: &Region, scan: Lattice) -> f64 {
    let covered = scan.spans(fresh);
    let is_covered = |span: &&Span| {
        let row = covered[covered.partition_point(|own| own.row < span.row)..].iter();
        row.take_while(|own| own.row == span.row)
            .any(|own| own.columns.start < span.columns.end && span.columns.start < own.columns.end)
    };
    let longest = scan.spans(hollow).iter().filter(is_covered).map(|span| span.columns.len()).max();
    longest.map_or(f64::INFINITY, |squares| squares as f64 * scan.pitch)
}

/// Stretches `area` across the rows of `bands` until it reaches a border on each side, and `beyond` further.
pub fn stretched(area: &Region, bands: Lattice, beyond: Microns) -> Region {
    let margin = f64::from(beyond) / bands.pitch;
    let rectangles = |island: &Island| {
        let mut reaches: Vec<(i32, [f64; 2])> = Vec::new();
        for edge in island.contours.iter().flat_map(|contour| edges(contour)) {
            let [a, b] = edge.map(|end| bands.locate(end));
            for row in a.y.min(b.y).floor() as i32..=a.y.max(b.y).floor() as i32 {
                let x_at = |y: i32| a.x + (b.x - a.x) * ((f64::from(y) - a.y) / (b.y - a.y)).clamp(0.0, 1.0);
                let [p, q] = if a.y == b.y { [a.x, b.x] } else { [x_at(row), x_at(row + 1)] };
                reaches.push((row, [p.min(q), p.max(q)]));
            }
        }
        reaches.sort_by(|a, b| a.0.cmp(&b.0).then(a.1[0].total_cmp(&b.1[0])));
        reaches.dedup_by(|(row, next), (own, reach)| {
            // Between two stretches of the outline, the band is all inside or all outside.
            let between = || island.contains(bands.point(reach[1].midpoint(next[0]), f64::from(*row) + 0.5));
            let joins = row == own && (next[0] <= reach[1] + 4.0 * margin || between());
            reach[1] = if joins { reach[1].max(next[1]) } else { reach[1] };
            joins
        });
        reaches.into_iter().map(|(row, [from, to])| {
            let (low, high) = (f64::from(row) - margin, f64::from(row + 1) + margin);
            [(from, low), (to, low), (to, high), (from, high)].map(|(x, y)| bands.point(x, y)).to_vec()
        })
    };
    Region::enclosed_by(&area.islands.iter().flat_map(rectangles).collect::<Vec<Contour>>())
}
