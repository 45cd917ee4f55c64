use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// A grid square, as `[x, y]`.
pub type Pixel = [i32; 2];

/// The largest cell that a solver accepts.
pub const MAX_CELL_PIXELS: usize = 4096;
const MAX_COORDINATE: u32 = 1 << 29;
const MAX_WEIGHT: f64 = 1e6;

/// A weighted step between neighbouring pixels: `x0, y0, x1, y1, weight`.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Edge(pub i32, pub i32, pub i32, pub i32, pub f64);

impl Edge {
    pub fn new([a, b]: [Pixel; 2], weight: f64) -> Self {
        Self(a[0], a[1], b[0], b[1], weight)
    }

    /// The two pixels, the lesser first.
    pub fn ends(&self) -> [Pixel; 2] {
        ordered([self.0, self.1], [self.2, self.3])
    }

    pub fn weight(&self) -> f64 {
        self.4
    }
}

/// The paper's problem: visit each pixel once, from entry to exit, at the least
/// `alpha` x edge weights + (1 - `alpha`) x turns.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Cell {
    pub pixels: Vec<Pixel>,
    pub entry: Pixel,
    pub exit: Pixel,
    #[serde(default = "even_trade")]
    pub alpha: f64,
    /// Edges that are not listed weigh 1.
    #[serde(default)]
    pub weights: Vec<Edge>,
}

fn even_trade() -> f64 {
    0.5
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum CellError {
    #[error("a cell has 1 to {limit} squares, not {found}")]
    Size { found: usize, limit: usize },
    #[error("{0:?} is too far from the origin")]
    FarAway(Pixel),
    #[error("{0:?} is listed twice")]
    Repeated(Pixel),
    #[error("the entry or exit {0:?} is not a pixel of the cell")]
    EndOutside(Pixel),
    #[error("alpha is {0}, not between 0 and 1")]
    Alpha(f64),
    #[error("the weighted edge {0:?} does not join two neighbouring pixels of the cell")]
    NotAnEdge([Pixel; 2]),
    #[error("the edge {0:?} has two weights")]
    RepeatedEdge([Pixel; 2]),
    #[error("the weight {0} is not between 0 and {MAX_WEIGHT}")]
    Weight(f64),
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum RouteError {
    #[error("the route does not cover each square of the cell once")]
    Coverage,
    #[error("the route does not run from entry to exit")]
    Ends,
    #[error("the route jumps from {0:?} to {1:?}")]
    Jump(Pixel, Pixel),
    #[error("the answer is for another kind of problem")]
    WrongKind,
    #[error("the stated cost or bound does not fit the route's cost of {0}")]
    Figures(f64),
    #[error("the route turns at {0:?}, where nothing would hold it")]
    Turn(Pixel),
}

impl Cell {
    pub fn check(&self) -> Result<(), CellError> {
        let pixels = distinct_squares(self.pixels.iter().copied(), MAX_CELL_PIXELS)?;
        if let Some(end) = [self.entry, self.exit].into_iter().find(|end| !pixels.contains(end)) {
            return Err(CellError::EndOutside(end));
        }
        check_alpha(self.alpha)?;
        let mut weighted = FxHashSet::default();
        for edge in &self.weights {
            let [a, b] = edge.ends();
            if !(pixels.contains(&a) && pixels.contains(&b) && adjacent(a, b)) {
                return Err(CellError::NotAnEdge([a, b]));
            }
            if !weighted.insert([a, b]) {
                return Err(CellError::RepeatedEdge([a, b]));
            }
            check_weight(edge.weight())?;
        }
        Ok(())
    }

    /// The cost of `path`, provided that it visits each pixel once from entry to exit.
    pub fn cost_of(&self, path: &[Pixel]) -> Result<f64, RouteError> {
        let sorted = |pixels: &[Pixel]| {
            let mut pixels = pixels.to_vec();
            pixels.sort_unstable();
            pixels
        };
        if sorted(path) != sorted(&self.pixels) {
            return Err(RouteError::Coverage);
        }
        if path.first() != Some(&self.entry) || path.last() != Some(&self.exit) {
            return Err(RouteError::Ends);
        }
        let mut weights: Vec<_> = self.weights.iter().map(|e| (e.ends(), e.weight())).collect();
        weights.sort_unstable_by_key(|&(ends, _)| ends);
        let mut length = 0.0;
        for &[a, b] in path.array_windows() {
            if !adjacent(a, b) {
                return Err(RouteError::Jump(a, b));
            }
            let listed = weights.binary_search_by_key(&ordered(a, b), |&(ends, _)| ends);
            length += listed.map_or(1.0, |at| weights[at].1);
        }
        let turns = path.array_windows().filter(|[a, _, c]| a[0] != c[0] && a[1] != c[1]);
        Ok(self.alpha * length + (1.0 - self.alpha) * turns.count() as f64)
    }
}

fn ordered(a: Pixel, b: Pixel) -> [Pixel; 2] {
    [a.min(b), a.max(b)]
}

fn adjacent(a: Pixel, b: Pixel) -> bool {
    a[0].abs_diff(b[0]) + a[1].abs_diff(b[1]) == 1
}

pub(crate) fn distinct_squares(
    squares: impl ExactSizeIterator<Item = Pixel>,
    limit: usize,
) -> Result<FxHashSet<Pixel>, CellError> {
    let found = squares.len();
    if !(1..=limit).contains(&found) {
        return Err(CellError::Size { found, limit });
    }
    let mut seen = FxHashSet::with_capacity_and_hasher(found, Default::default());
    for square in squares {
        if square.iter().any(|v| v.unsigned_abs() > MAX_COORDINATE) {
            return Err(CellError::FarAway(square));
        }
        if !seen.insert(square) {
            return Err(CellError::Repeated(square));
        }
    }
    Ok(seen)
}

fn check_alpha(alpha: f64) -> Result<(), CellError> {
    (0.0..=1.0).contains(&alpha).then_some(()).ok_or(CellError::Alpha(alpha))
}

pub(crate) fn check_weight(weight: f64) -> Result<(), CellError> {
    (0.0..=MAX_WEIGHT).contains(&weight).then_some(()).ok_or(CellError::Weight(weight))
}
