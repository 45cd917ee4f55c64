use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Lattice, Point, Region, SegmentIndex, Span, Vector, microns};
use sfcdecomp_settings::Settings;
use sfcdecomp_support::{Bridge, bridges, overhangs};

use super::Stack;

/// A face counts as flat where a layer leaves a ledge this many lines wide inside its walls.
const LEDGE_LINES: i32 = 4;

/// How far a bridge's lines run onto solid ground.
const ANCHOR_LINES: i32 = 5;

/// Where a layer meets the air above or below it.
#[derive(Default)]
pub struct Surfaces {
    /// Each with the area of its lines, anchors included.
    pub bridges: Vec<(Bridge, Region)>,
    /// The top and bottom faces that get straight lines.
    pub skins: Vec<(Region, Feature)>,
    /// What leans too far beyond the layer below.
    pub overhang: Region,
    /// How much of that has no support near, in square micrometres.
    pub unsupported: f64,
}

impl Surfaces {
    pub fn of_layer(stack: &Stack, index: usize, settings: &Settings) -> Self {
        let whole = |index: usize| stack.layers.get(index).map(|layer| layer.whole()).unwrap_or_default();
        let (here, below) = (whole(index), whole(index.wrapping_sub(1)));
        let pitch = microns(settings.line_spacing);
        let mut surfaces = Self::default();
        if index > 0 && settings.straight_bridges {
            let anchored = |bridge: Bridge| {
                let lines = bridge.area.offset(ANCHOR_LINES * pitch);
                (bridge, lines)
            };
            surfaces.bridges = bridges(&here, &below, &stack.rules).into_iter().map(anchored).collect();
        }
        if index > 0 {
            surfaces.overhang = overhangs(&here, &below, &stack.rules);
            surfaces.unsupported = unheld(&surfaces.overhang, stack, index);
        }
        if index == 0 && settings.zigzag_first_layer {
            surfaces.skins.push((here, Feature::Fill));
        } else if settings.straight_skin {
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

/// The area of layer `index`'s `overhang` that no support holds.
fn unheld(overhang: &Region, stack: &Stack, index: usize) -> f64 {
    if stack.supports.is_empty() || overhang.is_empty() {
        return overhang.area();
    }
    // Within the gap above the bed there is no room for a support, and no need.
    let Some(beneath) = index.checked_sub(1 + stack.rules.z_gap_layers as usize) else { return 0.0 };
    let pitch = f64::from(stack.rules.line_spacing);
    let lines = stack.supports[beneath].lines.iter().flat_map(|line| line.points.array_windows().copied());
    let supports = SegmentIndex::new(lines, 2.0 * pitch);
    let lattice = Lattice { origin: Point::default(), heading: Vector::new(1.0, 0.0), pitch };
    let reach = f64::from(stack.rules.xy_gap) + 2.0 * pitch;
    let is_unheld = |&square: &[i32; 2]| supports.near([lattice.centre(square); 2], reach).next().is_none();
    lattice.spans(overhang).iter().flat_map(Span::squares).filter(is_unheld).count() as f64 * pitch * pitch
}
