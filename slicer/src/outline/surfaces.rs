use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Island, Lattice, Microns, Point, Region, SegmentIndex, Span, Vector};
use sfcdecomp_settings::Settings;
use sfcdecomp_support::{Bridge, bridges, overhangs};

use super::Stack;

/// A face counts as flat where a layer leaves a ledge this many lines wide inside its walls.
const LEDGE_LINES: i32 = 4;

/// How far a bridge's lines run onto solid ground.
const ANCHOR_LINES: i32 = 5;

/// A patch over air counts as lying on supports when they hold this share of it.
const CARRIED_SHARE: f64 = 0.4;

/// Where a layer meets the air above or below it.
#[derive(Default)]
pub struct Surfaces {
    /// Each with the area of its lines, anchors included.
    pub bridges: Vec<(Bridge, Region)>,
    /// What lies on supports.
    pub carried: Region,
    /// The layer below, unless that is the bed.
    pub ground: Option<Region>,
    /// The top and bottom faces that get straight lines.
    pub skins: Vec<(Region, Feature)>,
    /// What leans too far beyond the layer below.
    pub overhang: Region,
    /// How much of that has no support near, in square micrometres.
    pub unsupported: f64,
}

impl Surfaces {
    pub fn of_layer(stack: &Stack, index: usize, pitch: Microns, settings: &Settings) -> Self {
        let whole = |index: usize| stack.layers.get(index).map(|layer| layer.whole()).unwrap_or_default();
        let (here, below) = (whole(index), whole(index.wrapping_sub(1)));
        let mut surfaces = Self::default();
        if index > 0 {
            surfaces.overhang = overhangs(&here, &below, &stack.rules);
            surfaces.unsupported = unheld(&surfaces.overhang, stack, index);
            surfaces.ground = Some(below.clone());
        }
        if surfaces.unsupported < surfaces.overhang.area() {
            let is_carried = |patch: &Island| {
                let hanging = Region::from(patch.clone()).intersection(&surfaces.overhang);
                hanging.area() - unheld(&hanging, stack, index) > CARRIED_SHARE * patch.area()
            };
            surfaces.carried = here.minus(&below).opened(2 * pitch);
            surfaces.carried.islands.retain(is_carried);
        }
        if index > 0 && settings.straight_bridges {
            surfaces.bridges = anchored(bridges(&here.minus(&surfaces.carried), &below, &stack.rules), pitch);
        }
        surfaces.carried = surfaces.carried.offset(pitch);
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

/// Each bridge with the area of its lines. Bridges that meet on a post grow onto it by turns, a line at a time.
fn anchored(bridges: Vec<Bridge>, pitch: Microns) -> Vec<(Bridge, Region)> {
    let reach = |bridge: &Bridge| bridge.area.bounds().map(|bounds| bounds.grown(ANCHOR_LINES * pitch));
    let reaches: Vec<_> = bridges.iter().map(reach).collect();
    let meet =
        |a: usize, b: usize| a != b && reaches[a].zip(reaches[b]).is_some_and(|(a, b)| a.intersects(b));
    let mut claims: Vec<Region> = bridges.iter().map(|bridge| bridge.area.clone()).collect();
    for lines in 1..=ANCHOR_LINES {
        for (own, bridge) in bridges.iter().enumerate() {
            let mut rivals = (0..bridges.len()).filter(|&other| meet(own, other)).peekable();
            if rivals.peek().is_some() || lines == ANCHOR_LINES {
                claims[own] =
                    rivals.fold(bridge.area.offset(lines * pitch), |free, rival| free.minus(&claims[rival]));
            }
        }
    }
    bridges.into_iter().zip(claims).collect()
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
    // A model may bring its own supports, a gap below what they hold.
    let overhang = overhang.minus(&stack.layers[beneath].whole().offset(stack.rules.line_spacing));
    lattice.spans(&overhang).iter().flat_map(Span::squares).filter(is_unheld).count() as f64 * pitch * pitch
}
