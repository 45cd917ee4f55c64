//! Gives each sample of a fine grid to the line with the best claim on it. This is the slicer's hottest loop.

use std::array::from_fn;
use std::ops::Range;

use multiversion::multiversion;
use sfcdecomp_geometry::Span;

/// Samples are held for this many rows at a time.
const BAND_ROWS: i32 = 64;
/// Samples are claimed this many at a time, which compiles to vector instructions.
const LANES: usize = 16;
/// How far a line's plastic is taken to spread, in samples.
pub const RADIUS: f32 = 5.0;
/// Ranks run from 0 to three times this, and a sample that ranks no better is out of reach.
const FAR: f32 = RADIUS * RADIUS;
/// Adding this leaves a float's whole part in its low bits, and unlike a cast it compiles to vector code.
const WHOLE: f32 = 8_388_608.0;

/// A segment in the samples' coordinates, which are never negative.
pub struct Line {
    pub start: [f32; 2],
    pub heading: [f32; 2],
    pub length: f32,
    pub half_width: f32,
    /// It takes just its own width, and more only where no other line reaches.
    pub is_firm: bool,
    /// The sums that its samples go to, each for an equal share of its length.
    pub patches: Range<u32>,
}

/// A patch's samples in one number: their count, and the sums of their columns and rows.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Sum(u64);

impl Sum {
    const FIELD: u32 = 27;
    const IN_FRINGE: u64 = 1 << 63;

    fn of(column: i32, row: i32) -> u64 {
        (1 << Self::FIELD | column as u64) << Self::FIELD | row as u64
    }

    /// `None` if one of them lies in the fringe.
    pub fn count_columns_rows(self) -> Option<[f64; 3]> {
        let field = |k: u32| f64::from((self.0 >> (k * Self::FIELD)) as u32 & ((1 << Self::FIELD) - 1));
        (self.0 & Self::IN_FRINGE == 0).then(|| [field(2), field(1), field(0)])
    }
}

impl Line {
    /// The least and the greatest coordinate within its reach, along axis `k`.
    #[inline]
    fn extent(&self, k: usize) -> [f32; 2] {
        let (from, to) = (self.start[k], self.start[k] + self.heading[k] * self.length);
        [lesser(from, to) - RADIUS, greater(from, to) + RADIUS]
    }

    fn rows(&self) -> Range<i32> {
        let [low, high] = self.extent(1);
        low as i32 + 1..high as i32 + 1
    }
}

/// The sum of each patch, and the number of samples that no line reaches. `fringe` lies within `spans`.
/// Rust never fuses or reorders float operations, so every processor gets the same result.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
pub fn sample(spans: &[Span], fringe: &[Span], lines: &[Line]) -> (Vec<Sum>, u64) {
    sample_anywhere(spans, fringe, lines)
}

#[inline(always)]
fn sample_anywhere(spans: &[Span], mut fringe: &[Span], lines: &[Line]) -> (Vec<Sum>, u64) {
    let nobody = lines.last().map_or(0, |last| last.patches.end);
    let (mut band, mut sums) = (Band::new(nobody), vec![Sum::default(); nobody as usize + 1]);
    let reaches: Vec<Range<i32>> = lines.iter().map(Line::rows).collect();
    let (mut near, mut unreached) = (vec![0; lines.len()], 0);
    for spans in spans.chunk_by(|a, b| a.row / BAND_ROWS == b.row / BAND_ROWS) {
        band.reset(spans, nobody);
        // A branch here would seldom be guessed right.
        let mut count = 0;
        for (at, rows) in reaches.iter().enumerate() {
            near[count] = at;
            count += usize::from((rows.start < band.rows.end) & (band.rows.start < rows.end));
        }
        for &at in &near[..count] {
            band.claim(&lines[at]);
        }
        for span in spans {
            for (column, owner) in span.columns.clone().zip(band.owners(span)) {
                sums[owner].0 = sums[owner].0.wrapping_add(Sum::of(column, span.row));
                unreached += u64::from(owner == nobody as usize);
            }
        }
        let here;
        (here, fringe) = fringe.split_at(fringe.partition_point(|span| span.row < band.rows.end));
        // Rounding may put a sample of the fringe outside the band.
        for span in here.iter().filter(|span| band.holds(span)) {
            band.owners(span).for_each(|owner| sums[owner].0 |= Sum::IN_FRINGE);
        }
    }
    sums.pop();
    (sums, unreached)
}

/// Some rows of samples. Each holds its best claim so far as one number: the rank, and below that the patch.
struct Band {
    rows: Range<i32>,
    columns: Range<i32>,
    best: Vec<u32>,
    owner_bits: u32,
    /// Steps of that number to one of rank.
    rank_scale: f32,
}

#[inline]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

impl Band {
    fn new(last_patch: u32) -> Self {
        let owner_bits = (u32::BITS - last_patch.leading_zeros()).max(18);
        let rank_scale = (1 << (u32::BITS - owner_bits)) as f32 / (4.0 * FAR);
        Self { rows: 0..0, columns: 0..0, best: Vec::new(), owner_bits, rank_scale }
    }

    #[inline(always)]
    fn reset(&mut self, spans: &[Span], nobody: u32) {
        self.rows = spans[0].row..spans[spans.len() - 1].row + 1;
        let (starts, ends) = (spans.iter().map(|s| s.columns.start), spans.iter().map(|s| s.columns.end));
        self.columns = starts.min().unwrap_or(0)..ends.max().unwrap_or(0) + LANES as i32;
        self.best.resize(self.best.len().max(self.rows.len() * self.columns.len()), 0);
        let unclaimed = ((3.0 * FAR * self.rank_scale) as u32 - 1) << self.owner_bits | nobody;
        for span in spans {
            let range = self.range(span);
            self.best[range].fill(unclaimed);
        }
    }

    #[inline(always)]
    fn range(&self, span: &Span) -> Range<usize> {
        let row = (span.row - self.rows.start) as usize * self.columns.len();
        let at = |column: i32| row + (column - self.columns.start) as usize;
        at(span.columns.start)..at(span.columns.end)
    }

    fn holds(&self, span: &Span) -> bool {
        self.rows.contains(&span.row)
            && self.columns.start <= span.columns.start
            && span.columns.end <= self.columns.end
    }

    /// The patch of each sample.
    #[inline(always)]
    fn owners(&self, span: &Span) -> impl Iterator<Item = usize> {
        let mask = (1 << self.owner_bits) - 1;
        self.best[self.range(span)].iter().map(move |best| (best & mask) as usize)
    }

    #[inline(always)]
    fn claim(&mut self, line: &Line) {
        let &Line { start: [x, y], heading: [along_x, along_y], length, .. } = line;
        // No rank may fall below zero.
        let girth = lesser(line.half_width * line.half_width, 0.5 * FAR);
        // A sample ranks by its squared distance past the girth, plus one bias short of the limit and another beyond.
        let [limit, within, beyond] =
            if line.is_firm { [0.0, 0.5 * FAR, 2.0 * FAR + girth] } else { [FAR - girth, FAR, 3.0 * FAR] };
        let ([left, right], rows, width) = (line.extent(0), line.rows(), self.columns.len());
        let left = greater(left, self.columns.start as f32);
        let right = lesser(right, (self.columns.end - LANES as i32) as f32);
        let steepness = greater(along_y.abs(), 1e-6).copysign(along_y);
        let (slope, half) = (along_x / steepness, RADIUS / steepness.abs());
        let (patches_a_sample, last_patch) =
            (line.patches.len() as f32 / length, (line.patches.len() - 1) as f32);
        let (owner_bits, rank_scale) = (self.owner_bits, self.rank_scale);
        let first_patch = line.patches.start.wrapping_sub(WHOLE.to_bits());
        let [forward, sideways]: [[f32; LANES]; 2] =
            [along_x, along_y].map(|step| from_fn(|lane| step * lane as f32));
        let whole = |place: f32| (place + WHOLE).to_bits().wrapping_sub(WHOLE.to_bits()) as i32;
        for row in rows.start.max(self.rows.start)..rows.end.min(self.rows.end) {
            let up = row as f32 - y;
            let middle = x + slope * up;
            let (from, to) = (lesser(greater(middle - half, left), right), lesser(middle + half, right));
            let (mut column, last) = (whole(from), whole(greater(to, from)));
            let samples = &mut self.best[(row - self.rows.start) as usize * width..][..width];
            while let Some(best) = samples
                .get_mut((column - self.columns.start) as usize..)
                .and_then(<[u32]>::first_chunk_mut::<LANES>)
            {
                let (mut kept, first) = (*best, column as f32 - x);
                let (along, aside) = (first * along_x + up * along_y, up * along_x - first * along_y);
                for lane in 0..LANES {
                    let (along, aside) = (along + forward[lane], aside - sideways[lane]);
                    let off_end = along - lesser(greater(along, 0.0), length);
                    let past = off_end * off_end + (aside * aside - girth);
                    let rank = past + if past < limit { within } else { beyond };
                    let rank = (lesser(rank, 3.5 * FAR) * rank_scale + WHOLE).to_bits();
                    let patch =
                        (lesser(greater(along * patches_a_sample - 0.5, 0.0), last_patch) + WHOLE).to_bits();
                    kept[lane] = kept[lane].min(rank << owner_bits | patch.wrapping_add(first_patch));
                }
                *best = kept;
                column += LANES as i32;
                if column > last {
                    break;
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::StdRng;
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn this_processor_gets_what_any_does_and_each_sample_in_reach_is_counted_once() {
        let rng = &mut StdRng::seed_from_u64(1);
        let spans: Vec<Span> = (10..200).map(|row| Span { row, columns: 10 + row % 7..190 }).collect();
        let line = |at: u32| {
            let (sin, cos) =
                if at.is_multiple_of(5) { (0.0, 1.0) } else { rng.random_range(0f32..6.3).sin_cos() };
            let (start, length) =
                ([(); 2].map(|()| rng.random_range(50.0..150.0)), rng.random_range(0.1..24.0));
            Line {
                start,
                heading: [cos, sin],
                length,
                half_width: 2.0,
                is_firm: at.is_multiple_of(3),
                patches: 4 * at..4 * at + 4,
            }
        };
        let lines: Vec<Line> = (0..150).map(line).collect();
        let (sums, unreached) = sample(&spans, &[], &lines);
        assert_eq!((sums.clone(), unreached), sample_anywhere(&spans, &[], &lines));

        let distance = |[x, y]: [i32; 2], line: &Line| {
            let ([x, y], [cos, sin]) = ([x as f32 - line.start[0], y as f32 - line.start[1]], line.heading);
            let along = (x * cos + y * sin).clamp(0.0, line.length);
            (x - along * cos).hypot(y - along * sin)
        };
        let within = |reach: f32| {
            let samples = spans.iter().flat_map(Span::squares);
            samples.filter(|&at| lines.iter().any(|line| distance(at, line) < reach)).count() as f64
        };
        let reached: f64 = sums.iter().map(|sum| sum.count_columns_rows().unwrap()[0]).sum();
        assert!((within(RADIUS - 0.01)..=within(RADIUS + 0.01)).contains(&reached), "{reached}");
        assert_eq!(reached + unreached as f64, within(f32::INFINITY));
    }
}
