//! Lets a column down from every node under an overhang, and keeps those that find a footing.

use std::collections::HashSet;
use std::f64::consts::FRAC_1_SQRT_2;

use rayon::prelude::*;
use sfcdecomp_geometry::{Microns, Region};

use crate::lattice::{EAST, Lattice, NORTH, Node, SOUTH, WEST};
use crate::site::{Need, Site};
use crate::{BATCH, Rules};

/// A column may be nearer to the model than `xy_gap` only for so long a drop, and only to land on it.
const LANDING_DROP: Microns = 2_000;

/// Its layers include both `bottom` and `top`.
pub struct Column {
    pub node: Node,
    /// The one that it holds up.
    pub object: usize,
    pub bottom: usize,
    pub top: usize,
}

/// How near a node is to the model in one layer.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Zone {
    Free,
    /// Within `xy_gap`.
    Gap,
    /// A line to a neighbour could touch the model.
    Beside,
    /// A bead here overlaps the model.
    Model,
}

/// A column on its way down.
struct Descent {
    column: Column,
    layers_in_gap: usize,
    /// It has come too near the model to grow, and only waits to learn whether the model is under it.
    stopped: bool,
}

enum Fate {
    Descends,
    Stands,
    Dropped,
}

impl Descent {
    fn enter(&mut self, layer: usize, zone: Zone, rules: &Rules, foot_gap_layers: u32) -> Fate {
        let longest = (LANDING_DROP / rules.layer_height.max(1)) as usize;
        match zone {
            Zone::Free if self.layers_in_gap > 0 => return Fate::Dropped,
            Zone::Free => {}
            _ if !rules.everywhere || self.layers_in_gap > longest => return Fate::Dropped,
            Zone::Gap | Zone::Beside => self.layers_in_gap += 1,
            Zone::Model => {
                self.column.bottom = self.column.bottom.max(layer + 1 + foot_gap_layers as usize);
                return if self.column.bottom <= self.column.top { Fate::Stands } else { Fate::Dropped };
            }
        }
        self.stopped |= zone == Zone::Beside;
        if !self.stopped {
            self.column.bottom = layer;
        }
        if self.column.bottom == 0 { Fate::Stands } else { Fate::Descends }
    }
}

/// Sorted by node. `needs[i]` is met by columns whose top is layer i.
pub fn grow<E>(
    site: &Site,
    sections: &[Region],
    needs: &[Vec<Need>],
    lattice: &Lattice,
    rules: &Rules,
    foot_gap_layers: u32,
    go_on: &mut impl FnMut() -> Result<(), E>,
) -> Result<Vec<Column>, E> {
    let z_gap = rules.z_gap_layers as usize;
    let Some(highest) = needs.iter().rposition(|needs| !needs.is_empty()) else {
        return Ok(Vec::new());
    };

    let (mut columns, mut descents) = (Vec::new(), Vec::<Descent>::new());
    let mut descending = vec![false; lattice.nodes()];
    let mut model_above = vec![usize::MAX; lattice.nodes()];
    let downwards: Vec<usize> = (0..=highest + z_gap).rev().collect();
    for batch in downwards.chunks(BATCH) {
        go_on()?;
        let look = |&layer: &usize| {
            (survey(&sections[layer], lattice, rules), contact(&needs[layer], lattice, rules))
        };
        let surveys: Vec<_> = batch.par_iter().map(look).collect();
        for (&layer, (zones, contact)) in batch.iter().zip(surveys) {
            let mut barred = HashSet::new();
            if !contact.is_empty() {
                barred.extend(lattice.inside(&site.barred(layer + z_gap + 1)));
            }
            let is_free = |node: Node| {
                zones[node] == Zone::Free
                    && model_above[node] > layer + z_gap
                    && lattice.is_usable(node)
                    && !barred.contains(&node)
            };
            for (node, object) in whole_cells(contact, lattice, is_free) {
                if !std::mem::replace(&mut descending[node], true) {
                    let column = Column { node, object, bottom: layer, top: layer };
                    descents.push(Descent { column, layers_in_gap: 0, stopped: false });
                }
            }
            descents.retain_mut(|descent| {
                let node = descent.column.node;
                match descent.enter(layer, zones[node], rules, foot_gap_layers) {
                    Fate::Descends => return true,
                    Fate::Stands => columns.push(Column { ..descent.column }),
                    Fate::Dropped => {}
                }
                descending[node] = false;
                false
            });
            for (above, _) in model_above.iter_mut().zip(zones).filter(|&(_, zone)| zone == Zone::Model) {
                *above = layer;
            }
        }
    }
    columns.sort_unstable_by_key(|column| (column.node, column.bottom));
    Ok(columns)
}

/// How far the centre of a bead keeps from the model when it is in each zone but the last.
fn clearances(lattice: &Lattice, rules: &Rules) -> [Microns; 3] {
    let half_bead = rules.line_spacing / 2;
    // So far out, not even a corner of the model can reach the diagonal between two nodes.
    let beside = f64::from(half_bead).hypot(f64::from(lattice.pitch) * FRAC_1_SQRT_2) as Microns + 10;
    [beside.max(half_bead + rules.xy_gap), beside, half_bead]
}

/// Where columns are wanted, and by which object. Nodes right under an object come first, so that it gets them.
fn contact(needs: &[Need], lattice: &Lattice, rules: &Rules) -> Vec<(Node, usize)> {
    // Under a slope a node is only clear of the gap some layers down, when the overhang has moved on.
    let margin = clearances(lattice, rules)[0] + lattice.pitch / 2;
    // A lone tip gets more than one cell, lest its tower snap.
    let wide = margin + lattice.cell_side as Microns * lattice.pitch / 2;
    let nodes = |area: &Region, object: usize| lattice.inside(area).map(move |node| (node, object));
    let under = needs.iter().flat_map(|need| nodes(&need.overhang, need.object));
    let around =
        |need: &Need| nodes(&need.overhang.offset(margin).union(&need.tips.offset(wide)), need.object);
    under.chain(needs.iter().flat_map(around)).collect()
}

fn survey(section: &Region, lattice: &Lattice, rules: &Rules) -> Vec<Zone> {
    let mut zones = vec![Zone::Free; lattice.nodes()];
    for (zone, clearance) in
        [Zone::Gap, Zone::Beside, Zone::Model].into_iter().zip(clearances(lattice, rules))
    {
        lattice.inside(&section.offset(clearance)).for_each(|node| zones[node] = zone);
    }
    zones
}

/// The free nodes of `contact`, and all that they reach within their cells without crossing the model.
fn whole_cells(
    contact: Vec<(Node, usize)>,
    lattice: &Lattice,
    is_free: impl Fn(Node) -> bool,
) -> Vec<(Node, usize)> {
    let mut seen = HashSet::new();
    let seeds = contact.into_iter().map(|(node, object)| (lattice.cell(node), node, object));
    let mut found: Vec<_> =
        seeds.filter(|&(cell, node, _)| is_free(node) && seen.insert((cell, node))).collect();
    let mut next = 0;
    while let Some(&(cell, node, object)) = found.get(next) {
        next += 1;
        for neighbour in [EAST, NORTH, WEST, SOUTH].map(|heading| lattice.step(node, heading)) {
            if is_free(neighbour)
                && lattice.cells_at(neighbour).contains(&cell)
                && seen.insert((cell, neighbour))
            {
                found.push((cell, neighbour, object));
            }
        }
    }
    found.into_iter().map(|(_, node, object)| (node, object)).collect()
}
