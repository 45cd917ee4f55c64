//! The square lattice that all layers of support share. Dense lines are one pitch apart; every few nodes
//! make the side of a cell, and sparse lines run along the cells' sides.

use sfcdecomp_geometry::{Bounds, Microns, Point, Region, Vector};

use crate::Rules;
use crate::scan::Scan;

/// Counted row by row.
pub type Node = usize;

/// One of the eight ways to a neighbour, anticlockwise from east.
pub type Heading = usize;
pub const EAST: Heading = 0;
pub const NORTH: Heading = 2;
pub const WEST: Heading = 4;
pub const SOUTH: Heading = 6;

/// Anticlockwise, by so many eighths of a turn.
pub fn turned(heading: Heading, eighths: usize) -> Heading {
    (heading + eighths) % 8
}

pub struct Lattice {
    origin: Point,
    width: usize,
    height: usize,
    /// Where columns may stand. A margin of nodes lies around it, so that no step leaves the lattice.
    usable: Vec<bool>,
    pub pitch: Microns,
    /// In pitches.
    pub cell_side: usize,
}

impl Lattice {
    pub fn around(sections: &[Region], bed: Option<&Region>, rules: &Rules) -> Option<Self> {
        // Dense lines do not quite touch, which lets them break away.
        let pitch = (rules.line_spacing * 5 / 4).max(1);
        let usable = sections.iter().filter_map(Region::bounds).reduce(Bounds::union)?.grown(pitch);
        let cell_side = ((rules.spacing + pitch / 2) / pitch).max(1);
        let Bounds { min, max } = usable.grown(2 * cell_side * pitch);
        let nodes = |length: Microns| (length / pitch) as usize + 1;
        let (width, height) = (nodes(max.x - min.x), nodes(max.y - min.y));
        let mut lattice = Self {
            origin: min,
            width,
            height,
            usable: vec![false; width * height],
            pitch,
            cell_side: cell_side as usize,
        };
        let on_bed: Vec<Node> = match bed {
            Some(bed) => lattice.inside(&bed.offset(-pitch / 2)).collect(),
            None => (0..lattice.nodes()).collect(),
        };
        for node in on_bed {
            lattice.usable[node] = usable.contains(lattice.point(node));
        }
        Some(lattice)
    }

    pub fn nodes(&self) -> usize {
        self.width * self.height
    }

    pub fn point(&self, node: Node) -> Point {
        let [x, y] = [node % self.width, node / self.width].map(|steps| steps as Microns * self.pitch);
        Point::new(self.origin.x + x, self.origin.y + y)
    }

    pub fn is_usable(&self, node: Node) -> bool {
        self.usable[node]
    }

    pub fn step(&self, node: Node, heading: Heading) -> Node {
        let [east, north] = [[1, 0], [1, 1], [0, 1], [-1, 1], [-1, 0], [-1, -1], [0, -1], [1, -1]][heading];
        node.wrapping_add_signed(east + north * self.width as isize)
    }

    /// How far east and north of its cell's corner a node lies.
    pub fn place_in_cell(&self, node: Node) -> [usize; 2] {
        [node % self.width % self.cell_side, node / self.width % self.cell_side]
    }

    /// The cell, named by its south-west corner, that holds the square north-east of `node`.
    pub fn cell(&self, node: Node) -> Node {
        let [east, north] = self.place_in_cell(node);
        node - east - north * self.width
    }

    /// The cells that `node` is in or on the side of, with repeats.
    pub fn cells_at(&self, node: Node) -> [Node; 4] {
        [node, node - 1, node - self.width, node - self.width - 1].map(|node| self.cell(node))
    }

    pub fn inside(&self, region: &Region) -> impl Iterator<Item = Node> + use<> {
        let (width, height, pitch) = (self.width, self.height, f64::from(self.pitch));
        let runs = Scan { origin: self.origin, direction: Vector::new(1.0, 0.0), pitch }.runs(region);
        runs.into_iter().filter(move |run| (0..height as i32).contains(&run.line)).flat_map(move |run| {
            let columns = (run.from / pitch).ceil() as usize..((run.to / pitch + 1.0) as usize).min(width);
            columns.map(move |column| run.line as usize * width + column)
        })
    }
}
