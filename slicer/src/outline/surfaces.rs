use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Region, microns};
use sfcdecomp_settings::Settings;
use sfcdecomp_support::{Bridge, bridges, overhangs};

use super::Stack;

/// A face counts as flat where a layer leaves a ledge this many lines wide inside its walls.
const LEDGE_LINES: i32 = 4;

/// Where a layer meets the air above or below it.
#[derive(Default)]
pub struct Surfaces {
    pub bridges: Vec<Bridge>,
    /// The top and bottom faces that get straight lines.
    pub skins: Vec<(Region, Feature)>,
    /// The area that hangs in the air with supports off, in square micrometres.
    pub unsupported: f64,
}

impl Surfaces {
    pub fn of_layer(stack: &Stack, index: usize, settings: &Settings) -> Self {
        let whole = |index: usize| stack.layers.get(index).map(|layer| layer.whole()).unwrap_or_default();
        let (here, below) = (whole(index), whole(index.wrapping_sub(1)));
        let mut surfaces = Self::default();
        if index > 0 && settings.straight_bridges {
            surfaces.bridges = bridges(&here, &below, &stack.rules);
        }
        if index > 0 && !settings.supports {
            surfaces.unsupported = overhangs(&here, &below, &stack.rules).area();
        }
        if index == 0 && settings.zigzag_first_layer {
            surfaces.skins.push((here, Feature::Fill));
        } else if settings.straight_skin {
            let pitch = microns(settings.line_spacing);
            let walls = settings.walls as i32 * pitch;
            for (cover, feature) in [(whole(index + 1), Feature::TopFill), (below, Feature::Fill)] {
                // A face runs on under the walls of whatever stands on it.
                let face = here.minus(&cover).opened(LEDGE_LINES * pitch + walls).offset(walls + pitch);
                surfaces.skins.extend((!face.is_empty()).then_some((face, feature)));
            }
        }
        surfaces
    }
}
