//! Shares out an island's area: each spot belongs to the nearest line. A firm line takes just its own
//! width, and more only where no other line reaches.

use std::ops::Range;

use sfcdecomp_geometry::{Lattice, Point, Region, Span, Vector};

const SAMPLES_A_PITCH: f64 = 4.0;
/// How far a line's plastic is taken to spread, in pitches.
const REACH: f64 = 1.25;
/// Samples are held for this many rows at a time.
const BAND_ROWS: i32 = 128;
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

/// A segment in the samples' coordinates.
struct Line {
    start: [f32; 2],
    heading: [f32; 2],
    length: f32,
    first_patch: usize,
    patches: usize,
    patches_a_sample: f32,
    /// The square of half its width.
    girth: f32,
    /// Nearer than this squared distance past its girth, a sample ranks by the first bias; else by the second.
    limit: f32,
    biases: [f32; 2],
}

const FAR: f32 = (REACH * SAMPLES_A_PITCH * REACH * SAMPLES_A_PITCH) as f32;

/// A sample's best claim is one number: its rank, and below that the line's place among those of the band.
const OWNER: i32 = (1 << 20) - 1;
/// Ranks run from 0 to three times [`FAR`].
const RANK_SCALE: f32 = i32::MAX as f32 / (4.0 * FAR);
const UNCLAIMED: i32 = ((3.0 * FAR * RANK_SCALE) as i32 & !OWNER) - 1;

impl Line {
    fn is_near(&self, rows: &Range<i32>) -> bool {
        let (from, to) = (self.start[1], self.start[1] + self.heading[1] * self.length);
        let reach = (REACH * SAMPLES_A_PITCH) as f32;
        from.min(to) - reach < rows.end as f32 && from.max(to) + reach >= rows.start as f32
    }

    /// How far along the line, and how far to its left.
    fn offset(&self, column: i32, row: i32) -> [f32; 2] {
        let (x, y) = (column as f32 - self.start[0], row as f32 - self.start[1]);
        [x * self.heading[0] + y * self.heading[1], y * self.heading[0] - x * self.heading[1]]
    }
}

/// The patches of all `claims` in order, and the area that lies out of their reach.
pub fn share_out(section: &Region, claims: &[Claim], pitch: f64) -> (Vec<Patch>, f64) {
    let origin = claims.first().map_or(Point::default(), |claim| claim.ends[0]);
    let lattice = Lattice { origin, heading: SLANT.unit(), pitch: pitch / SAMPLES_A_PITCH };
    let mut total = 0;
    let line = |claim: &Claim| {
        let [a, b] = claim.ends.map(|end| lattice.locate(end) + Vector::new(-0.5, -0.5));
        let (heading, patches) = ((b + -a).unit(), patch_count(claim.ends, pitch));
        let start = a + heading.left() * (-claim.margin / 2.0 / lattice.pitch);
        total += patches;
        let girth = ((claim.width + claim.margin) / 2.0 / lattice.pitch).powi(2) as f32;
        Line {
            start: [start.x as f32, start.y as f32],
            heading: [heading.x as f32, heading.y as f32],
            length: (b + -a).length() as f32,
            first_patch: total - patches,
            patches,
            patches_a_sample: (patches as f64 / (b + -a).length()) as f32,
            girth,
            limit: if claim.is_firm { 0.0 } else { FAR - girth },
            biases: if claim.is_firm { [0.5 * FAR, 2.0 * FAR + girth] } else { [FAR, 3.0 * FAR] },
        }
    };
    let lines: Vec<Line> = claims.iter().map(line).collect();

    let mut sums = vec![[0f32; 2]; total];
    let mut unreached = 0;
    let (mut band, mut near) = (Band::default(), Vec::new());
    for spans in
        lattice.spans(section).chunk_by(|a, b| a.row.div_euclid(BAND_ROWS) == b.row.div_euclid(BAND_ROWS))
    {
        let rows = band.reset(spans);
        near.clear();
        for (line, claim) in
            lines.iter().zip(claims).filter(|(line, _)| line.is_near(&rows)).take(OWNER as usize)
        {
            for span in lattice.touched(claim.ends, REACH * SAMPLES_A_PITCH - 0.5) {
                band.claim(&span, line, near.len() as i32);
            }
            near.push(line);
        }
        for span in spans {
            for (column, &best) in span.columns.clone().zip(&band.best[band.range(span)]) {
                let Some(line) = near.get((best & OWNER) as usize) else {
                    unreached += 1;
                    continue;
                };
                let [along, aside] = line.offset(column, span.row);
                let patch = ((along * line.patches_a_sample) as i32).clamp(0, line.patches as i32 - 1);
                let sum = &mut sums[line.first_patch + patch as usize];
                *sum = [sum[0] + 1.0, sum[1] + aside];
            }
        }
    }
    let sample = lattice.pitch.powi(2);
    let patch = |[count, aside]: [f32; 2]| Patch {
        area: f64::from(count) * sample,
        moment: f64::from(aside) * sample * lattice.pitch,
    };
    let mut patches: Vec<Patch> = sums.into_iter().map(patch).collect();
    for (line, claim) in lines.iter().zip(claims).filter(|(_, claim)| claim.margin > 0.0) {
        let empty = claim.margin * claim.ends[0].distance(claim.ends[1]) / line.patches as f64;
        patches[line.first_patch..][..line.patches].iter_mut().for_each(|patch| patch.area -= empty);
    }
    (patches, f64::from(unreached) * sample)
}

/// Some rows of samples, each with the nearest line so far.
#[derive(Default)]
struct Band {
    rows: Range<i32>,
    columns: Range<i32>,
    best: Vec<i32>,
}

/// Samples are claimed this many at a time, which compiles to vector instructions.
const LANES: usize = 4;

impl Band {
    /// Returns its rows.
    fn reset(&mut self, spans: &[Span]) -> Range<i32> {
        self.rows = spans[0].row..spans[spans.len() - 1].row + 1;
        let (starts, ends) = (spans.iter().map(|s| s.columns.start), spans.iter().map(|s| s.columns.end));
        self.columns = starts.min().unwrap_or(0)..ends.max().unwrap_or(0) + LANES as i32;
        self.best.clear();
        self.best.resize(self.rows.len() * self.columns.len(), UNCLAIMED);
        self.rows.clone()
    }

    fn range(&self, span: &Span) -> Range<usize> {
        let row = (span.row - self.rows.start) as usize * self.columns.len();
        let at = |column: i32| row + (column - self.columns.start) as usize;
        at(span.columns.start)..at(span.columns.end)
    }

    fn claim(&mut self, span: &Span, line: &Line, id: i32) {
        let first = span.columns.start.max(self.columns.start);
        let end = (span.columns.end + LANES as i32 - 1).min(self.columns.end);
        if !self.rows.contains(&span.row) || first >= end {
            return;
        }
        let range = self.range(&Span { row: span.row, columns: first..end });
        let [along, aside] = line.offset(first, span.row);
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        let mut steps = [0.0, 1.0, 2.0, 3.0];
        for best in self.best[range].as_chunks_mut::<LANES>().0 {
            let mut kept = *best;
            for lane in 0..LANES {
                let (along, aside) =
                    (along + steps[lane] * line.heading[0], aside - steps[lane] * line.heading[1]);
                let beyond = greater(greater(-along, along - line.length), 0.0);
                let past = beyond * beyond + aside * aside - line.girth;
                let rank = past + if past < line.limit { line.biases[0] } else { line.biases[1] };
                let rank = -greater(-greater(rank, 0.0), -3.5 * FAR);
                // Adding 2^23 leaves a float's whole part in its low bits, and unlike a cast it compiles to vector code.
                let steps_of_rank = (rank * (RANK_SCALE / (OWNER + 1) as f32) + 8_388_608.0).to_bits() as i32;
                kept[lane] = kept[lane].min(steps_of_rank << 20 | id);
                steps[lane] += LANES as f32;
            }
            *best = kept;
        }
    }
}
