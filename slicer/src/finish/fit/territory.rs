//! Shares out an island's area: each spot belongs to the nearest line. A firm line takes just its own
//! width, and more only where no other line reaches.

use sfcdecomp_geometry::{Lattice, Point, Region, Span, Vector};

const SAMPLES_A_PITCH: f64 = 4.0;
/// How far a line's plastic is taken to spread, in pitches.
const REACH: f64 = 1.4;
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
    /// The square of half its width.
    girth: f32,
    /// Nearer than this squared distance past its girth, a sample ranks by the first bias; else by the second.
    limit: f32,
    biases: [f32; 2],
}

const FAR: f32 = (REACH * SAMPLES_A_PITCH * REACH * SAMPLES_A_PITCH) as f32;

impl Line {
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
            girth,
            limit: if claim.is_firm { 0.0 } else { FAR - girth },
            biases: if claim.is_firm { [-FAR, FAR + girth] } else { [0.0, 2.0 * FAR] },
        }
    };
    let lines: Vec<Line> = claims.iter().map(line).collect();

    let mut sums = vec![[0f32; 2]; total];
    let mut unreached = 0;
    let mut band = Band::default();
    for spans in
        lattice.spans(section).chunk_by(|a, b| a.row.div_euclid(BAND_ROWS) == b.row.div_euclid(BAND_ROWS))
    {
        band.reset(spans);
        for (id, (line, claim)) in (0..).zip(lines.iter().zip(claims)) {
            if band.is_near(line) {
                lattice
                    .touched(claim.ends, REACH * SAMPLES_A_PITCH - 0.5)
                    .for_each(|span| band.claim(&span, line, id));
            }
        }
        for span in spans {
            for (column, &owner) in span.columns.clone().zip(&band.owners[band.range(span)]) {
                let Some(line) = lines.get(owner as usize) else {
                    unreached += 1;
                    continue;
                };
                let [along, aside] = line.offset(column, span.row);
                let patch =
                    ((along / line.length * line.patches as f32) as i32).clamp(0, line.patches as i32 - 1);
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
    rows: std::ops::Range<i32>,
    columns: std::ops::Range<i32>,
    ranks: Vec<f32>,
    owners: Vec<u32>,
}

/// Samples are claimed this many at a time, which compiles to vector instructions.
const LANES: usize = 4;

impl Band {
    fn reset(&mut self, spans: &[Span]) {
        self.rows = spans[0].row..spans[spans.len() - 1].row + 1;
        let (starts, ends) = (spans.iter().map(|s| s.columns.start), spans.iter().map(|s| s.columns.end));
        self.columns = starts.min().unwrap_or(0)..ends.max().unwrap_or(0) + LANES as i32;
        let samples = self.rows.len() * self.columns.len();
        self.ranks.clear();
        self.ranks.resize(samples, 2.0 * FAR);
        self.owners.clear();
        self.owners.resize(samples, u32::MAX);
    }

    fn is_near(&self, line: &Line) -> bool {
        let (from, to) = (line.start[1], line.start[1] + line.heading[1] * line.length);
        let reach = (REACH * SAMPLES_A_PITCH) as f32;
        from.min(to) - reach < self.rows.end as f32 && from.max(to) + reach >= self.rows.start as f32
    }

    fn range(&self, span: &Span) -> std::ops::Range<usize> {
        let row = (span.row - self.rows.start) as usize * self.columns.len();
        let at = |column: i32| row + (column - self.columns.start) as usize;
        at(span.columns.start)..at(span.columns.end)
    }

    fn claim(&mut self, span: &Span, line: &Line, id: u32) {
        let first = span.columns.start.max(self.columns.start);
        let end = (span.columns.end + LANES as i32 - 1).min(self.columns.end);
        if !self.rows.contains(&span.row) || first >= end {
            return;
        }
        let range = self.range(&Span { row: span.row, columns: first..end });
        let nearest = self.ranks[range.clone()].as_chunks_mut::<LANES>().0;
        let owners = self.owners[range].as_chunks_mut::<LANES>().0;
        let [along, aside] = line.offset(first, span.row);
        let greater = |a: f32, b: f32| if a > b { a } else { b };
        let mut steps = [0.0, 1.0, 2.0, 3.0];
        for (nearest, owners) in nearest.iter_mut().zip(owners) {
            let (mut best, mut whose) = (*nearest, *owners);
            for lane in 0..LANES {
                let (along, aside) =
                    (along + steps[lane] * line.heading[0], aside - steps[lane] * line.heading[1]);
                let beyond = greater(greater(-along, along - line.length), 0.0);
                let past = beyond * beyond + aside * aside - line.girth;
                let rank = past + if past < line.limit { line.biases[0] } else { line.biases[1] };
                let is_nearer = u32::from(rank < best[lane]).wrapping_neg();
                whose[lane] ^= (whose[lane] ^ id) & is_nearer;
                best[lane] = if rank < best[lane] { rank } else { best[lane] };
                steps[lane] += LANES as f32;
            }
            (*nearest, *owners) = (best, whose);
        }
    }
}
