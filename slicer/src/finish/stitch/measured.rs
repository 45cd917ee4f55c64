use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Microns, Point, Vector, edges};

use crate::common::Ring;

/// A ring whose places are named by their distance from its first point, counted round and round.
pub struct Measured<'a> {
    ring: &'a Ring,
    /// The place of each point, and then the whole length.
    pub places: Vec<f64>,
    headings: Vec<Vector>,
    /// The greatest Y.
    pub back: Microns,
}

/// A stretch of a ring that is not printed.
#[derive(Debug, Clone, Copy)]
pub struct Gap {
    /// Within the ring's first lap.
    pub start: f64,
    pub length: f64,
}

impl Gap {
    pub fn end(self) -> f64 {
        self.start + self.length
    }
}

impl<'a> Measured<'a> {
    pub fn new(ring: &'a Ring) -> Self {
        let (mut places, mut headings) =
            (Vec::with_capacity(ring.points.len() + 1), Vec::with_capacity(ring.points.len()));
        places.push(0.0);
        for [a, b] in edges(&ring.points) {
            let length = a.distance(b);
            places.push(places[places.len() - 1] + length);
            headings.push((b - a) * (1.0 / length.max(f64::EPSILON)));
        }
        Self { ring, places, headings, back: ring.points.iter().map(|point| point.y).max().unwrap_or(0) }
    }

    pub fn points(&self) -> &[Point] {
        &self.ring.points
    }

    pub fn feature(&self) -> Feature {
        self.ring.feature
    }

    pub fn width(&self) -> Microns {
        self.ring.width
    }

    pub fn length(&self) -> f64 {
        self.places[self.places.len() - 1]
    }

    pub fn point(&self, index: usize) -> Point {
        self.points()[self.wrapped(index)]
    }

    pub fn heading(&self, edge: usize) -> Vector {
        self.headings[self.wrapped(edge)]
    }

    /// `index` is at most one lap out.
    pub fn wrapped(&self, index: usize) -> usize {
        index.checked_sub(self.headings.len()).unwrap_or(index)
    }

    /// `place` is at most one lap out.
    fn first_lap(&self, place: f64) -> f64 {
        let laps = f64::from(place < 0.0) - f64::from(place >= self.length());
        place + laps * self.length()
    }

    pub fn gap(&self, from: f64, to: f64) -> Gap {
        let start = self.first_lap(from);
        Gap { start, length: self.first_lap(self.first_lap(to) - start) }
    }

    fn edge_at(&self, place: f64) -> usize {
        self.places.partition_point(|&start| start <= place).clamp(1, self.points().len()) - 1
    }

    pub fn at(&self, place: f64) -> Point {
        let place = self.first_lap(place);
        let edge = self.edge_at(place);
        self.point(edge) + self.heading(edge) * (place - self.places[edge])
    }

    /// From `from` to a `step` further on.
    pub fn course(&self, from: f64, step: f64) -> Vector {
        let place = self.first_lap(from);
        // The end of an edge is the start of the next, whatever rounding says.
        let edge = self.edge_at(place + step / 2.0);
        if self.places[edge] <= place + 0.5 && place + step <= self.places[edge + 1] + 0.5 {
            return self.headings[edge];
        }
        (self.at(from + step) - self.at(from)).unit()
    }

    /// The points after `from`, up to and with `to`.
    pub fn between(&self, from: f64, to: f64) -> Vec<Point> {
        let (from, to) = (self.first_lap(from), self.first_lap(to));
        let last = self.edge_at(to) + if to <= from { self.points().len() } else { 0 };
        (self.edge_at(from) + 1..=last).map(|index| self.point(index)).chain([self.at(to)]).collect()
    }

    pub fn are_apart(&self, a: Gap, b: Gap, margin: f64) -> bool {
        let leaves_room = |a: Gap, b: Gap| self.first_lap(b.start - a.start) >= a.length + margin;
        leaves_room(a, b) && leaves_room(b, a)
    }
}
