//! Corrections to a section for what the plastic does: it spreads, and more so on the bed.

use sfcdecomp_geometry::{Contour, Island, Microns, Point, Region, SegmentIndex, Vector, edges};

use super::bores::Walls;

/// The foot's depth changes by at most this share of the way along the outline.
const STEEPEST_TAPER: f64 = 0.25;
/// In micrometres: what is cut away starts this far outside, so that rounding leaves no crumbs.
const OVERCUT: f64 = 8.0;
const SMOOTHING: Microns = 10;
/// The band in which a wall moves is this much wider on each side, for the same reason.
const BAND_MARGIN: Microns = 20;

/// With its outlines moved outwards by `outlines`, and its holes widened by `holes`.
pub fn resized(section: &Region, outlines: Microns, holes: Microns) -> Region {
    if outlines == -holes {
        return section.offset(outlines);
    }
    let resize = |island: &Island| {
        let (outline, inner) = island.contours.split_at(1);
        Region::enclosed_by(outline).offset(outlines).minus(&Region::enclosed_by(inner).offset(holes))
    };
    Region::enclosed_by(
        section.islands.iter().map(resize).collect::<Vec<_>>().iter().flat_map(Region::contours),
    )
}

/// Puts the `walls` of open bores in `section`, which [`resized`] took for outlines, where a hole's would be.
pub fn with_bores(
    resized: Region,
    section: &Region,
    walls: &Walls,
    outlines: Microns,
    holes: Microns,
) -> Region {
    if walls.is_empty() {
        return resized;
    }
    let [shallow, deep] =
        [holes.min(-outlines) - BAND_MARGIN, holes.max(-outlines) + BAND_MARGIN].map(f64::from);
    let band = |&[a, b]: &[Point; 2]| {
        // As far past its ends as a corner moves.
        let (ahead, inward) = ((b - a).unit() * deep.max(-shallow), (b - a).unit().left());
        let [from, to] = [a + -ahead, b + ahead];
        vec![from + inward * shallow, to + inward * shallow, to + inward * deep, from + inward * deep]
    };
    let (bands, as_holes) =
        (Region::enclosed_by(&Vec::from_iter(walls.iter().map(band))), section.offset(-holes));
    let moved = match outlines > -holes {
        true => resized.minus(&bands.minus(&as_holes)),
        false => resized.union(&bands.intersection(&as_holes)),
    };
    moved.opened(2 * SMOOTHING).simplified(SMOOTHING)
}

/// Drawn in by `foot`, but by less wherever that would leave a wall under `thinnest`.
pub fn without_elephant_foot(section: &Region, foot: Microns, thinnest: Microns) -> Region {
    if foot == 0 {
        return section.clone();
    }
    let (foot, thinnest) = (f64::from(foot), f64::from(thinnest));
    let outline = SegmentIndex::new(section.edges(), 2.0 * thinnest);
    let mut shavings: Vec<Contour> = Vec::new();
    for contour in section.contours() {
        let pieces = pieces(contour, thinnest / 4.0);
        let spare = |&[a, b]: &[Point; 2]| {
            let across = outline.cast(a.towards(b, 0.5), (b - a).unit().left(), thinnest + 2.0 * foot);
            across.map_or(foot, |hit| (hit.distance - thinnest).max(0.0) / 2.0)
        };
        let depths = tapered(pieces.iter().map(spare).collect(), &pieces);
        for (at, &[a, b]) in pieces.iter().enumerate() {
            let next = (at + 1) % pieces.len();
            let [inward, onward] = [[a, b], pieces[next]].map(|[from, to]| (to - from).unit().left());
            let (start, end) = (depths[at], depths[next]);
            let outside = inward * -OVERCUT;
            shavings.push(vec![a + outside, b + outside, b + inward * end, a + inward * start]);
            if inward.cross(onward) < 0.0 {
                let mitre: Vector = (inward + onward) * (end / (1.0 + inward.dot(onward)).max(0.5));
                let behind = (inward + onward).unit() * -OVERCUT;
                let overlap =
                    |normal: Vector, side: f64| b + (normal * end + normal.left() * (side * OVERCUT));
                shavings.push(vec![b + behind, overlap(onward, -1.0), b + mitre, overlap(inward, 1.0)]);
            }
        }
    }
    section.minus(&Region::enclosed_by(&shavings)).opened(2 * SMOOTHING).simplified(SMOOTHING)
}

fn pieces(contour: &[Point], longest: f64) -> Vec<[Point; 2]> {
    let split = |[a, b]: [Point; 2]| {
        let count = (a.distance(b) / longest).ceil();
        (0..count as u32).map(move |k| [k, k + 1].map(|end| a.towards(b, f64::from(end) / count)))
    };
    edges(contour).flat_map(split).collect()
}

/// From the most that each piece may lose, to the depth at each one's start.
fn tapered(most: Vec<f64>, pieces: &[[Point; 2]]) -> Vec<f64> {
    let count = most.len();
    let mut depths: Vec<f64> = (0..count).map(|at| most[at].min(most[(at + count - 1) % count])).collect();
    // Twice round each way, since the contour has no start.
    for at in (0..2 * count).chain((0..2 * count).rev()) {
        let (here, next) = (at % count, (at + 1) % count);
        let rise = STEEPEST_TAPER * pieces[here][0].distance(pieces[here][1]);
        (depths[here], depths[next]) =
            (depths[here].min(depths[next] + rise), depths[next].min(depths[here] + rise));
    }
    depths
}
