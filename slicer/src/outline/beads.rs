use std::f64::consts::FRAC_PI_4;

use sfcdecomp_geometry::{Microns, microns};
use sfcdecomp_settings::Settings;

/// How far apart each feature's lines lie in one layer.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Beads {
    pub outer_wall: Microns,
    pub wall: Microns,
    pub fill: Microns,
    pub top: Microns,
    /// A bead's sides are round, which makes it this much wider than the room that it fills.
    pub bulge: Microns,
}

impl Beads {
    pub fn of_layer(index: usize, height: Microns, settings: &Settings) -> Self {
        let bulge = (f64::from(height) * (1.0 - FRAC_PI_4)) as Microns;
        let spacing = |width: Option<f64>| match settings.first_layer_width.filter(|_| index == 0).or(width) {
            Some(width) => (microns(width) - bulge).max(microns(width) / 2),
            None => microns(settings.line_spacing),
        };
        Self {
            outer_wall: spacing(settings.outer_wall_width),
            wall: spacing(settings.wall_width),
            fill: spacing(None),
            top: spacing(settings.top_fill_width),
            bulge,
        }
    }
}
