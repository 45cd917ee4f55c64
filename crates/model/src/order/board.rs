//! Shapes as runs of square cells, and a bed that knows where such runs still fit.

use std::ops::Range;

use sfcdecomp_geometry::{Bounds, Microns, Point, Region, Vector, edges};

/// A row, the first column and a length.
pub type Run = [usize; 3];

pub struct Cells {
    origin: Point,
    side: Microns,
    width: usize,
    height: usize,
    filled: Vec<bool>,
}

impl Cells {
    pub fn over(Bounds { min, max }: Bounds, side: Microns) -> Self {
        let [width, height] = [max.x - min.x, max.y - min.y].map(|length| (length / side) as usize + 1);
        Self { origin: min, side, width, height, filled: vec![false; width * height] }
    }

    /// In cells.
    pub fn place(&self, point: Point) -> Vector {
        (point - self.origin) * (1.0 / f64::from(self.side))
    }

    pub fn corner(&self, column: usize, row: usize) -> Point {
        self.origin + Vector::new(column as f64, row as f64) * f64::from(self.side)
    }

    pub fn rows_of(&self, corners: &[Vector]) -> Range<usize> {
        let rows = corners.iter().map(|corner| corner.y as usize);
        rows.clone().min().unwrap_or(self.height)..self.height.min(rows.max().unwrap_or(0) + 1)
    }

    pub fn fill(&mut self, row: usize, ends: [f64; 2]) {
        let [from, to] = ends.map(|x| row * self.width + (x as usize).min(self.width - 1));
        self.filled[from..=to].fill(true);
    }

    pub fn runs(&self) -> Vec<Run> {
        let mut runs = Vec::new();
        for (row, cells) in self.filled.chunks(self.width).enumerate() {
            let mut from = 0;
            for run in cells.chunk_by(|a, b| a == b) {
                runs.extend(run[0].then_some([row, from, run.len()]));
                from += run.len();
            }
        }
        runs
    }

    /// Every cell that the region touches.
    fn cover(&mut self, region: &Region) {
        let mut crossings = vec![Vec::new(); self.height];
        for edge in region.edges() {
            let [a, b] = edge.map(|end| self.place(end));
            for row in self.rows_of(&[a, b]) {
                if let Some(span) = extent_in_row(&[a, b], row) {
                    self.fill(row, span);
                }
                crossings[row].extend(crossing(a, b, row as f64 + 0.5));
            }
        }
        for (row, mut crossings) in crossings.into_iter().enumerate() {
            crossings.sort_by(f64::total_cmp);
            crossings.as_chunks().0.iter().for_each(|&ends| self.fill(row, ends));
        }
    }
}

fn crossing(a: Vector, b: Vector, y: f64) -> Option<f64> {
    ((a.y <= y) != (b.y <= y)).then(|| a.x + (b.x - a.x) * (y - a.y) / (b.y - a.y))
}

/// From where to where a convex polygon reaches within one row.
pub fn extent_in_row(corners: &[Vector], row: usize) -> Option<[f64; 2]> {
    let (front, mut ends) = (row as f64, [f64::MAX, f64::MIN]);
    let mut a = *corners.last()?;
    for &b in corners {
        let inside = (front..=front + 1.0).contains(&b.y).then_some(b.x);
        for x in [inside, crossing(a, b, front), crossing(a, b, front + 1.0)].into_iter().flatten() {
            ends = [ends[0].min(x), ends[1].max(x)];
        }
        a = b;
    }
    (ends[0] <= ends[1]).then_some(ends)
}

pub struct Mask {
    /// The longest first, since it is the likeliest not to fit.
    runs: Vec<Run>,
    pub width: usize,
    pub height: usize,
    pub area: usize,
    /// The row of its centroid.
    pub middle: usize,
    /// From its first corner to the origin of the region's coordinates.
    pub pivot: Vector,
}

impl Mask {
    pub fn of(region: &Region, side: Microns) -> Option<Self> {
        let mut cells = Cells::over(region.bounds()?, side);
        cells.cover(region);
        let mut runs = cells.runs();
        runs.sort_by_key(|&[.., length]| std::cmp::Reverse(length));
        let area: usize = runs.iter().map(|run| run[2]).sum();
        let middle = runs.iter().map(|[row, _, length]| row * length).sum::<usize>() / area.max(1);
        let pivot = Point::default() - cells.origin;
        Some(Self { runs, width: cells.width, height: cells.height, area, middle, pivot })
    }
}

#[derive(Clone)]
pub struct Board {
    origin: Point,
    side: Microns,
    width: usize,
    height: usize,
    /// For each cell, how many are free from it to the right; or, negated, how many are taken.
    ahead: Vec<i16>,
    pub free: usize,
}

impl Board {
    /// The cells that lie wholly in a convex `room`.
    pub fn new(room: &[Point], side: Microns) -> Self {
        let nowhere = Bounds { min: Point::default(), max: Point::default() };
        let cells = Cells::over(Bounds::around(room.iter().copied()).unwrap_or(nowhere), side);
        let Cells { origin, width, height, .. } = cells;
        let mut board = Self { origin, side, width, height, ahead: vec![-1; width * height], free: 0 };
        for row in 0..height {
            let chord = |y: f64| {
                let xs = edges(room).filter_map(|[a, b]| crossing(cells.place(a), cells.place(b), y));
                xs.fold([f64::MAX, f64::MIN], |[from, to], x| [from.min(x), to.max(x)])
            };
            let [front, back] = [chord(row as f64), chord(row as f64 + 0.999)];
            let (from, to) = (front[0].max(back[0]).ceil() as usize, front[1].min(back[1]) as usize);
            if from < to {
                board.ahead[row * width..][from..to].fill(1);
                board.free += to - from;
            }
            board.count_row(row);
        }
        board
    }

    /// The first column and row, from row `first` on, at which the mask is free.
    pub fn find(&self, mask: &Mask, first: usize) -> Option<[usize; 2]> {
        let (last_column, last_row) =
            (self.width.checked_sub(mask.width)?, self.height.checked_sub(mask.height)?);
        let mut culprit = *mask.runs.first()?;
        for y in (first..=last_row).filter(|_| mask.area <= self.free) {
            let mut x = 0;
            while x <= last_column {
                let ahead = |&[row, from, _]: &Run| self.ahead[(y + row) * self.width + x + from];
                let is_blocked = |run: &&Run| ahead(run) < run[2] as i16;
                let Some(&run) = [&culprit].into_iter().chain(&mask.runs).find(is_blocked) else {
                    return Some([x, y]);
                };
                x += usize::from(ahead(&run).unsigned_abs());
                culprit = run;
            }
        }
        None
    }

    /// Returns where the mask's pivot then lies.
    pub fn take(&mut self, mask: &Mask, [x, y]: [usize; 2]) -> Point {
        for &[row, from, length] in &mask.runs {
            self.ahead[(y + row) * self.width + x + from..][..length].fill(-1);
        }
        (y..y + mask.height).for_each(|row| self.count_row(row));
        self.free -= mask.area;
        self.origin + Vector::new(x as f64, y as f64) * f64::from(self.side) + mask.pivot
    }

    fn count_row(&mut self, row: usize) {
        let mut run = 0;
        for cell in self.ahead[row * self.width..][..self.width].iter_mut().rev() {
            run = if *cell > 0 { run.max(0) + 1 } else { run.min(0) - 1 };
            *cell = run;
        }
    }
}
