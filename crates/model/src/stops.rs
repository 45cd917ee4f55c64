//! The heights at which a project stops its print.

use sfcdecomp_geometry::{Microns, microns};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stop {
    Pause,
    ColourChange,
}

#[derive(Debug, Default, Clone)]
pub(crate) struct Stops {
    /// Each comes before the layer that has its top at this height, in millimetres.
    pub heights: Vec<(f64, Stop)>,
    /// The project's own, if it says.
    pub layer_height: Option<f64>,
}

impl Stops {
    /// For a model that is scaled, and then lowered by `drop`.
    pub fn follow(&mut self, scale: f64, drop: f64) {
        self.heights.iter_mut().for_each(|(z, _)| *z = *z * scale - drop);
        self.layer_height = self.layer_height.map(|height| height * scale);
    }

    /// Each stop, with its height and the least top that the layer after it may have.
    pub fn among_layers_of(&self, layer_height: Microns) -> impl Iterator<Item = (Stop, Microns, Microns)> {
        // With other layers than the project's, what matters is that the stop comes before any of the model
        // that it came before there: a pocket must still be open.
        let own = self.layer_height.map(microns).filter(|&own| own != layer_height);
        let lead = own.map_or(0, |own| own - layer_height / 2 - 1);
        self.heights.iter().map(move |&(z, stop)| (stop, microns(z), microns(z).saturating_sub(lead)))
    }
}
