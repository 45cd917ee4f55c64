//! What supports are planned for, and where they are wanted.

use sfcdecomp_geometry::{Microns, Region};

use crate::Rules;
use crate::overhang::{overhangs, tips};

pub struct Site<'a> {
    /// For each layer, the section of each object.
    pub layers: Vec<&'a [Region]>,
    /// One for each layer, or none.
    pub marks: Vec<Marks>,
    /// Whether only what is enforced gets support.
    pub only_enforced: bool,
    /// No bead leaves it.
    pub bed: Option<Region>,
    /// Of the supports' own beads, which may differ from the model's.
    pub line_spacing: Microns,
}

/// Where the user has ruled on one layer's underside. Where both apply, it is enforced.
#[derive(Debug, Clone, Default)]
pub struct Marks {
    /// Gets support at any angle, bridges too.
    pub enforced: Region,
    pub blocked: Region,
}

/// What one object wants held up in one layer.
pub(crate) struct Need {
    pub object: usize,
    pub overhang: Region,
    /// The overhang's small islands that start in the air.
    pub tips: Region,
}

impl Site<'_> {
    /// `sections` are the layers with their objects together.
    pub(crate) fn needs(&self, layer: usize, sections: &[Region], rules: &Rules) -> Vec<Need> {
        let Some([below, section]) = sections.get(layer - 1..=layer) else { return Vec::new() };
        let mut wanted =
            if self.only_enforced { Region::default() } else { overhangs(section, below, rules) };
        if let Some(Marks { enforced, blocked }) = self.marks.get(layer) {
            wanted = wanted.minus(blocked);
            if !enforced.is_empty() {
                let strictest = Rules { overhang_degrees: 0.0, longest_bridge: 0, ..*rules };
                wanted = wanted.union(&overhangs(section, below, &strictest).intersection(enforced));
            }
        }
        let tips = tips(section, below, rules);
        let need = |(object, own): (usize, &Region)| {
            let overhang = wanted.near(own.bounds()?).intersection(own);
            let tips = tips.near(overhang.bounds()?).intersection(&overhang);
            Some(Need { object, overhang, tips })
        };
        self.layers[layer].iter().enumerate().filter_map(need).collect()
    }

    /// Where no column may end under `layer`.
    pub(crate) fn barred(&self, layer: usize) -> Region {
        self.marks.get(layer).map(|marks| marks.blocked.minus(&marks.enforced)).unwrap_or_default()
    }
}
