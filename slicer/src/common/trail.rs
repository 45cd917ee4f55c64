use serde::{Deserialize, Serialize};
use sfcdecomp_gcode::{Feature, Move};
use sfcdecomp_geometry::{Contour, Microns, Point, Vector, simplify_line};

/// Rounding leaves kinks of a few micrometres in lines that are meant to be straight.
const KINK: Microns = 6;

/// The cosine of the slightest turn that counts as a corner.
pub const CORNER: f64 = 0.8;

/// A closed line, before it is joined to others. Rings that lie side by side run opposite ways.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Ring {
    pub points: Contour,
    pub width: Microns,
    pub feature: Feature,
}

pub fn is_outer(feature: Feature) -> bool {
    matches!(feature, Feature::OuterWall | Feature::OuterOverhang(_))
}

/// Whether the middle of such a line has nothing beneath it.
pub fn is_on_air(feature: Feature) -> bool {
    matches!(feature, Feature::Bridge | Feature::OuterOverhang(75..) | Feature::InnerOverhang(75..))
}

/// Moves that are printed one after another. One with no width is a short hop inside the part.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Trail {
    pub start: Point,
    pub moves: Vec<Move>,
}

impl Trail {
    pub fn at(start: Point) -> Self {
        Self { start, moves: Vec::new() }
    }

    pub fn through(points: &[Point], width: Microns, feature: Feature) -> Self {
        let mut trail = Self::at(points[0]);
        trail.extend(&points[1..], width, feature);
        trail
    }

    pub fn round(contour: &[Point], width: Microns, feature: Feature) -> Self {
        Self::through(&[contour, &contour[..1]].concat(), width, feature)
    }

    /// Goes on through `points`, merging steps that lie in line.
    pub fn extend(&mut self, points: &[Point], width: Microns, feature: Feature) {
        let reopened = self.moves.pop_if(|last| (last.width, last.feature) == (width, feature));
        let mut line = vec![self.end()];
        line.extend(reopened.map(|last| last.to));
        line.extend(points);
        for to in simplify_line(&line, KINK) {
            self.push(Move { to, width, feature });
        }
    }

    pub fn push(&mut self, step: Move) {
        if step.to != self.end() {
            self.moves.push(step);
        }
    }

    pub fn end(&self) -> Point {
        self.point(self.moves.len())
    }

    /// The start is point 0, and move `i` leads from point `i` to the next.
    pub fn point(&self, index: usize) -> Point {
        index.checked_sub(1).map_or(self.start, |before| self.moves[before].to)
    }

    pub fn segments(&self) -> impl Iterator<Item = [Point; 2]> + '_ {
        let mut from = self.start;
        self.moves.iter().map(move |step| [std::mem::replace(&mut from, step.to), step.to])
    }

    pub fn length(&self) -> f64 {
        self.segments().map(|[a, b]| a.distance(b)).sum()
    }

    pub fn has(&self, feature: Feature) -> bool {
        self.moves.iter().any(|step| step.feature == feature)
    }

    pub fn is_outer_wall(&self) -> bool {
        self.moves.iter().all(|step| is_outer(step.feature))
    }

    pub fn between_hops(&self) -> impl Iterator<Item = Self> + '_ {
        let mut start = self.start;
        let pieces = self.moves.split_inclusive(|step| step.width == 0).map(move |moves| Self {
            start: std::mem::replace(&mut start, moves[moves.len() - 1].to),
            moves: moves[..moves.len() - usize::from(moves[moves.len() - 1].width == 0)].to_vec(),
        });
        pieces.filter(|piece| !piece.moves.is_empty())
    }

    pub fn moved(&self, by: Vector) -> Self {
        let moves = self.moves.iter().map(|step| Move { to: step.to + by, ..*step });
        Self { start: self.start + by, moves: moves.collect() }
    }

    pub fn is_closed(&self) -> bool {
        self.start == self.end()
    }

    pub fn reversed(&self) -> Self {
        let moves = self.moves.iter().enumerate().rev().map(|(i, step)| Move { to: self.point(i), ..*step });
        Self { start: self.end(), moves: moves.collect() }
    }

    /// The same closed trail, begun at `seam`, which lies on move `index`.
    pub fn begun_at(&self, index: usize, seam: Point) -> Self {
        let mut trail = Self { start: seam, moves: Vec::with_capacity(self.moves.len() + 1) };
        let closing = Move { to: seam, ..self.moves[index] };
        self.moves[index..]
            .iter()
            .chain(&self.moves[..index])
            .chain([&closing])
            .for_each(|&step| trail.push(step));
        trail
    }
}
