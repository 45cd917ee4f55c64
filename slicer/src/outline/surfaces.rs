use std::cell::OnceCell;

use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Island, Lattice, Microns, Point, Region, SegmentIndex, Span, Vector};
use sfcdecomp_support::{Bridge, bridges, overhangs};

use crate::sections::Slab;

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
    /// The top and bottom faces that get straight lines.
    pub skins: Vec<(Region, Feature)>,
    /// Whether more than the walls can hang.
    pub has_wide_air: bool,
    /// The overhang that has no support near, in square micrometres.
    pub unsupported: f64,
}

impl Surfaces {
    pub fn of(slab: &Slab) -> Self {
        let Slab { recipe, here, below, above, .. } = slab;
        let pitch = recipe.beads.fill;
        let mut surfaces = Self::default();
        if let Some(below) = below.as_ref().filter(|&below| below != here) {
            surfaces.find_spans(slab, below);
        }
        if recipe.is_zigzag {
            surfaces.skins.push((here.clone(), Feature::Fill));
        } else if recipe.straight_skin {
            let core = OnceCell::new();
            let (walls, bed) = (recipe.walls as i32 * pitch, Region::default());
            let covers = [(above, Feature::TopFill), (below.as_ref().unwrap_or(&bed), Feature::Fill)];
            for (cover, feature) in covers.into_iter().filter(|&(cover, _)| cover != here) {
                // A face runs on under the walls of whatever stands on it.
                let ledge = LEDGE_LINES * pitch + walls;
                let beyond = here.minus(&cover.offset(ledge / 2));
                if beyond.is_empty() {
                    continue;
                }
                // Shrinking the ledges themselves would be far slower, for they are mostly slivers.
                let core = core.get_or_init(|| here.offset(-ledge / 2));
                let face = core.intersection(&beyond).offset(ledge / 2).offset(walls + pitch);
                surfaces.skins.extend((!face.is_empty()).then_some((face, feature)));
            }
        }
        surfaces
    }

    fn find_spans(&mut self, slab: &Slab, below: &Region) {
        let (Slab { recipe, here, .. }, pitch) = (slab, slab.recipe.beads.fill);
        let overhang = overhangs(here, below, &recipe.rules);
        self.unsupported = unheld(&overhang, slab);
        if self.unsupported < overhang.area() {
            let is_carried = |patch: &Island| {
                let hanging = Region::from(patch.clone()).intersection(&overhang);
                hanging.area() - unheld(&hanging, slab) > CARRIED_SHARE * patch.area()
            };
            self.carried = here.minus(below).opened(2 * pitch);
            self.carried.islands.retain(is_carried);
        }
        if recipe.straight_bridges && !here.minus(&below.offset(pitch * 2 / 3)).is_empty() {
            // Past the walls of the layer below there is only sparse infill, and the inner wall goes round the anchor.
            let on_walls = (recipe.walls_depth() - pitch / 2).max(pitch * 3 / 2);
            let anchor =
                (ANCHOR_LINES * pitch).min(if slab.shells.is_some() { on_walls } else { Microns::MAX });
            self.bridges = anchored(bridges(&here.minus(&self.carried), below, &recipe.rules), anchor, pitch);
        }
        self.carried = self.carried.offset(pitch);
        self.has_wide_air = !overhang.is_empty() || !self.bridges.is_empty();
    }
}

/// Each bridge with the area of its lines. Bridges that meet on a post grow onto it by turns, a line at a time.
fn anchored(bridges: Vec<Bridge>, anchor: Microns, pitch: Microns) -> Vec<(Bridge, Region)> {
    let reach = |bridge: &Bridge| bridge.area.bounds().map(|bounds| bounds.grown(anchor));
    let reaches: Vec<_> = bridges.iter().map(reach).collect();
    let meet =
        |a: usize, b: usize| a != b && reaches[a].zip(reaches[b]).is_some_and(|(a, b)| a.intersects(b));
    let mut claims: Vec<Region> = bridges.iter().map(|bridge| bridge.area.clone()).collect();
    for reach in (pitch..anchor).step_by(pitch as usize).chain([anchor]) {
        for (own, bridge) in bridges.iter().enumerate() {
            let mut rivals = (0..bridges.len()).filter(|&other| meet(own, other)).peekable();
            if rivals.peek().is_some() || reach == anchor {
                claims[own] =
                    rivals.fold(bridge.area.offset(reach), |free, rival| free.minus(&claims[rival]));
            }
        }
    }
    bridges.into_iter().zip(claims).collect()
}

/// The area of `overhang` that no support holds.
fn unheld(overhang: &Region, slab: &Slab) -> f64 {
    let Some(props) = slab.props.as_ref().filter(|_| !overhang.is_empty()) else { return overhang.area() };
    let (rules, pitch) = (slab.recipe.rules, f64::from(slab.recipe.rules.line_spacing));
    let supports = SegmentIndex::new(props.supports.iter().copied(), 2.0 * pitch);
    let lattice = Lattice { origin: Point::default(), heading: Vector::new(1.0, 0.0), pitch };
    let reach = f64::from(rules.xy_gap) + 2.0 * pitch;
    let is_unheld = |&square: &[i32; 2]| supports.near([lattice.centre(square); 2], reach).next().is_none();
    let squares = lattice.spans(&overhang.minus(&props.solid.offset(rules.line_spacing)));
    squares.iter().flat_map(Span::squares).filter(is_unheld).count() as f64 * pitch * pitch
}
