//! Overhangs, bridges and supports, from a model's sections. No I/O.
//!
//! Supports are upright columns on the nodes of one lattice, each from the bed or the model up to an
//! overhang. A layer's lines join the columns that pass through it, so they stack by construction.

mod bridge;
mod columns;
mod footing;
mod lattice;
mod overhang;
mod pattern;
mod released;
mod scan;
mod site;
mod trace;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::{Microns, Point, Region, Vector, simplify_line};

pub use bridge::{Bridge, bridges};
pub use overhang::overhangs;
pub use released::{plan, plan_site, try_plan};
pub use site::{Marks, Site};

/// The way that the dense lines at the top of every support run.
pub const INTERFACE_DIRECTION: Vector = Vector::new(0.0, 1.0);

/// How many layers are worked on at once, which bounds the memory and the time to a stop.
const BATCH: usize = 32;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Rules {
    /// From the vertical; a surface that leans further needs support.
    pub overhang_degrees: f64,
    pub layer_height: Microns,
    pub line_spacing: Microns,
    /// Between a support and the side of the model, except where it stands on a slope.
    pub xy_gap: Microns,
    /// Empty layers between a support and the model above or below it.
    pub z_gap_layers: u32,
    /// Dense layers at the top. With 0 there is still one, which is not marked as interface.
    pub interface_layers: u32,
    /// Between sparse lines; rounded to a multiple of the spacing of dense ones.
    pub spacing: Microns,
    /// Whether supports may stand on the model as well as on the bed.
    pub everywhere: bool,
    /// Spans up to this length that are anchored at both ends need no support.
    pub longest_bridge: Microns,
}

#[derive(Debug, Clone, PartialEq, Default)]
pub struct SupportLayer {
    /// In no order. Each may be printed from either end.
    pub lines: Vec<SupportLine>,
}

/// The centre of a bead one `line_spacing` wide.
#[derive(Debug, Clone, PartialEq)]
pub struct SupportLine {
    pub points: Vec<Point>,
    pub interface: bool,
}

#[derive(Debug, Default)]
pub struct Supports {
    pub layers: Vec<SupportLayer>,
    /// For each layer, the object that each line holds up. No line serves two.
    pub objects: Vec<Vec<usize>>,
}

/// `foot_gap_layers` stay empty where a support stands on the model. `go_on` is asked now and then, and stops the
/// work with its error.
#[doc(hidden)]
pub fn supports<E>(
    site: &Site,
    rules: &Rules,
    foot_gap_layers: u32,
    mut go_on: impl FnMut() -> Result<(), E>,
) -> Result<Supports, E> {
    let together = |objects: &&[Region]| Region {
        islands: objects.iter().flat_map(|own| own.islands.clone()).collect(),
    };
    let sections: Vec<Region> = site.layers.iter().map(together).collect();
    let count = sections.len();
    let needs_above = |layer: usize| site.needs(layer + 1 + rules.z_gap_layers as usize, &sections, rules);
    let needs = each_layer(count, needs_above, &mut go_on)?;
    let rules = &Rules { line_spacing: site.line_spacing, ..*rules };
    let Some(lattice) = lattice::Lattice::around(&sections, site.bed.as_ref(), rules) else {
        return Ok(Supports {
            layers: vec![SupportLayer::default(); count],
            objects: vec![Vec::new(); count],
        });
    };
    let columns = columns::grow(site, &sections, &needs, &lattice, rules, foot_gap_layers, &mut go_on)?;
    let draw = |layer: usize| pattern::draw(layer, &columns, &lattice, rules);
    let mut layers = each_layer(count, draw, &mut go_on)?;
    footing::cut_what_hangs(&mut layers, &columns, &lattice);
    let in_microns = |line: pattern::Line| {
        let points: Vec<Point> = line.nodes.into_iter().map(|node| lattice.point(node)).collect();
        (SupportLine { points: simplify_line(&points, 0), interface: line.interface }, line.object)
    };
    let finished = |lines: Vec<pattern::Line>| {
        let (lines, objects): (Vec<_>, Vec<_>) = lines.into_iter().map(in_microns).unzip();
        (SupportLayer { lines }, objects)
    };
    let (layers, objects) = layers.into_par_iter().map(finished).unzip();
    Ok(Supports { layers, objects })
}

fn each_layer<T: Send, E>(
    layers: usize,
    work: impl Fn(usize) -> T + Sync,
    go_on: &mut impl FnMut() -> Result<(), E>,
) -> Result<Vec<T>, E> {
    let mut done = Vec::with_capacity(layers);
    for first in (0..layers).step_by(BATCH) {
        go_on()?;
        done.par_extend((first..layers.min(first + BATCH)).into_par_iter().map(&work));
    }
    Ok(done)
}
