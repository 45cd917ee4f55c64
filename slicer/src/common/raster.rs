use sfcdecomp_geometry::{Lattice, Region, Span};
use sfcdecomp_proto::Pixel;

/// An outline may cut this many micrometres into a pixel that still counts as inside.
const ROUNDING: f64 = 3.0;

/// A value for each square of a rectangle, and the default value all round it.
#[derive(Debug, Clone)]
pub struct Raster<T> {
    pub min: Pixel,
    pub size: [i32; 2],
    values: Vec<T>,
}

impl<T: Copy + Default> Raster<T> {
    pub fn new(min: Pixel, size: [i32; 2]) -> Self {
        Self { min, size, values: vec![T::default(); (size[0] * size[1]) as usize] }
    }

    /// The smallest that holds `squares`.
    pub fn around(squares: impl IntoIterator<Item = Pixel>) -> Self {
        let [min, max] = extent(squares);
        Self::new(min, [max[0] - min[0] + 1, max[1] - min[1] + 1])
    }

    fn offset(&self, [x, y]: Pixel) -> Option<usize> {
        let (x, y) = (x - self.min[0], y - self.min[1]);
        ((0..self.size[0]).contains(&x) && (0..self.size[1]).contains(&y))
            .then(|| (y * self.size[0] + x) as usize)
    }

    pub fn get(&self, square: Pixel) -> T {
        self.offset(square).map_or_else(T::default, |at| self.values[at])
    }

    pub fn set(&mut self, square: Pixel, value: T) {
        if let Some(at) = self.offset(square) {
            self.values[at] = value;
        }
    }

    /// Nothing, for a row outside.
    pub fn row(&self, y: i32) -> &[T] {
        self.offset([self.min[0], y]).map_or(&[], |first| &self.values[first..][..self.size[0] as usize])
    }

    pub fn row_mut(&mut self, y: i32) -> &mut [T] {
        self.offset([self.min[0], y])
            .map_or(&mut [], |first| &mut self.values[first..][..self.size[0] as usize])
    }

    pub fn map<U>(&self, mut of: impl FnMut(Pixel, T) -> U) -> Raster<U> {
        let mut values = Vec::with_capacity(self.values.len());
        for y in self.min[1]..self.min[1] + self.size[1] {
            values.extend(self.row(y).iter().zip(self.min[0]..).map(|(&value, x)| of([x, y], value)));
        }
        Raster { min: self.min, size: self.size, values }
    }

    pub fn squares(&self) -> impl Iterator<Item = Pixel> + use<T> {
        rectangle(self.min, self.size)
    }
}

impl Raster<bool> {
    fn of_spans(spans: &[Span]) -> Self {
        let ends = |span: &Span| [[span.columns.start, span.row], [span.columns.end - 1, span.row]];
        let mut raster = Self::around(spans.iter().flat_map(ends));
        for span in spans {
            let first = raster.offset([span.columns.start, span.row]).expect("it lies round them all");
            raster.values[first..][..span.columns.len()].fill(true);
        }
        raster
    }

    pub fn centres_inside(region: &Region, lattice: &Lattice) -> Self {
        Self::of_spans(&lattice.spans(region))
    }

    /// The pixels that lie wholly inside `region`.
    pub fn pixels_inside(region: &Region, lattice: &Lattice) -> Self {
        let mut raster = Self::centres_inside(region, lattice);
        for edge in region.edges() {
            let cut = lattice.touched(edge, -ROUNDING / lattice.pitch);
            cut.flat_map(|span| span.squares()).for_each(|pixel| raster.set(pixel, false));
        }
        raster
    }

    /// The blocks of two by two pixels that have a pixel's centre inside `region`.
    pub fn blocks_over(region: &Region, lattice: &Lattice) -> Self {
        Self::of_spans(&block_runs(region, lattice))
    }
}

/// The same blocks as [`Raster::blocks_over`], in runs that do not touch, row by row.
pub fn block_runs(region: &Region, lattice: &Lattice) -> Vec<Span> {
    let halved = |span: Span| Span {
        row: span.row >> 1,
        columns: span.columns.start >> 1..(span.columns.end + 1) >> 1,
    };
    let mut runs: Vec<Span> = lattice.spans(region).into_iter().map(halved).collect();
    runs.chunk_by_mut(|a, b| a.row == b.row)
        .for_each(|row| row.sort_unstable_by_key(|run| run.columns.start));
    runs.dedup_by(|next, run| {
        let touches = next.row == run.row && next.columns.start <= run.columns.end;
        if touches {
            run.columns.end = run.columns.end.max(next.columns.end);
        }
        touches
    });
    runs
}

/// The least and the greatest coordinates of `squares`.
pub fn extent(squares: impl IntoIterator<Item = Pixel>) -> [Pixel; 2] {
    let widen = |[min, max]: [Pixel; 2], [[x, y], _]: [Pixel; 2]| {
        [[min[0].min(x), min[1].min(y)], [max[0].max(x), max[1].max(y)]]
    };
    squares.into_iter().map(|square| [square; 2]).reduce(widen).unwrap_or_default()
}

/// Row by row.
pub fn rectangle(min: Pixel, size: [i32; 2]) -> impl Iterator<Item = Pixel> + Clone {
    (min[1]..min[1] + size[1]).flat_map(move |y| (min[0]..min[0] + size[0]).map(move |x| [x, y]))
}

pub fn distance(a: Pixel, b: Pixel) -> u32 {
    a[0].abs_diff(b[0]) + a[1].abs_diff(b[1])
}

/// On a checkerboard.
pub fn colour([x, y]: Pixel) -> i32 {
    (x + y) & 1
}
