//! Shares out an island's area: each spot belongs to the nearest line. A firm line takes just its own
//! width, and more only where no other line reaches.

use sfcdecomp_geometry::{Bounds, Lattice, Point, Region, Vector};

use super::samples::{Line, RADIUS, sample};

const SAMPLES_A_PITCH: f64 = 4.0;
/// A slope of 1 over the golden ratio squared, which no line of a typical part shares. Samples in
/// line with an edge would measure its width wrong by the same amount all along it.
const SLANT: Vector = Vector::new(1.0, 0.381_966);

pub struct Claim {
    pub ends: [Point; 2],
    pub width: f64,
    /// A strip along its right side that it leaves empty, and no other line may have.
    pub margin: f64,
    pub is_firm: bool,
}

/// The area that belongs to about one pitch of a line.
#[derive(Debug, Clone, Copy, Default)]
pub struct Patch {
    /// In square micrometres.
    pub area: f64,
    /// The area times the distance of its centre to the left of the line.
    pub moment: f64,
}

pub fn patch_count([a, b]: [Point; 2], pitch: f64) -> usize {
    ((a.distance(b) / pitch + 0.5) as usize).max(1)
}

/// The patches of all `claims` in order, and the area that lies out of their reach. A patch that takes in any
/// of `fringe`, which lies in `section`, is given its line's usual area.
pub fn share_out(section: &Region, fringe: &Region, claims: &[Claim], pitch: f64) -> (Vec<Patch>, f64) {
    let origin = claims.first().map_or(Point::default(), |claim| claim.ends[0]);
    let slanted = Lattice { origin, heading: SLANT.unit(), pitch: pitch / SAMPLES_A_PITCH };
    // Sums and casts need places that are never negative.
    let corners = section.bounds().into_iter().flat_map(Bounds::contour).map(|corner| slanted.locate(corner));
    let least = corners.fold([0f64; 2], |[x, y], corner| [x.min(corner.x), y.min(corner.y)]);
    let lattice = slanted.shifted(least.map(|place| (place - 2.0 * f64::from(RADIUS)).floor()));
    let mut total = 0;
    let line = |claim: &Claim| {
        let [a, b] = claim.ends.map(|end| lattice.locate(end) + Vector::new(-0.5, -0.5));
        let (heading, first) = ((b + -a).unit(), total);
        let start = a + heading.left() * (-claim.margin / 2.0 / lattice.pitch);
        total += patch_count(claim.ends, pitch) as u32;
        Line {
            start: [start.x as f32, start.y as f32],
            heading: [heading.x as f32, heading.y as f32],
            length: (b + -a).length() as f32,
            half_width: ((claim.width + claim.margin) / 2.0 / lattice.pitch) as f32,
            is_firm: claim.is_firm,
            patches: first..total,
        }
    };
    let lines: Vec<Line> = claims.iter().map(line).collect();
    let (sums, unreached) = sample(&lattice.spans(section), &lattice.spans(fringe), &lines);

    let (square, mut patches) = (lattice.pitch.powi(2), Vec::with_capacity(sums.len()));
    for (line, claim) in lines.iter().zip(claims) {
        let ([x, y], [along_x, along_y]) = (line.start.map(f64::from), line.heading.map(f64::from));
        let length = f64::from(line.length) * lattice.pitch / line.patches.len() as f64;
        let measured = |[count, columns, rows]: [f64; 3]| Patch {
            area: count * square - claim.margin * length,
            moment: ((rows - count * y) * along_x - (columns - count * x) * along_y) * square * lattice.pitch,
        };
        let usual = Patch { area: claim.width * length, moment: 0.0 };
        let own = &sums[line.patches.start as usize..line.patches.end as usize];
        patches.extend(own.iter().map(|sum| sum.count_columns_rows().map_or(usual, measured)));
    }
    (patches, unreached as f64 * square)
}
