use serde::{Deserialize, Serialize};
use sfcdecomp_geometry::{Point, Region};
use sfcdecomp_settings::Settings;

use super::field::DirectionField;
use super::stack::Stack;
use crate::common::Recipe;

/// What every layer of one run shares.
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stack: Stack,
    pub field: Option<DirectionField>,
    pub solver_version: &'a str,
}

/// One object in one layer, with all that its outline depends on and no more. It lies in the object's
/// own frame, so that equal layers and copies have equal slabs.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Slab {
    pub recipe: Recipe,
    pub here: Region,
    /// `None` on the bed.
    pub below: Option<Region>,
    pub above: Region,
    /// `None` without supports.
    pub props: Option<Props>,
}

/// What lies one support gap beneath a layer.
#[derive(PartialEq, Serialize, Deserialize)]
pub struct Props {
    pub supports: Vec<[Point; 2]>,
    /// A model may bring supports of its own, and the bed needs none.
    pub solid: Region,
}

impl Slab {
    pub fn of(context: &Context, index: usize, object: usize) -> Self {
        let Context { settings, stack, field, .. } = context;
        let frame = &stack.frames[object];
        let own = |point: Point| point + (Point::default() - frame.bounds.min);
        let around = |index: usize| {
            let regions = stack
                .layers
                .get(index)
                .into_iter()
                .flat_map(|layer| frame.touches.iter().map(|&other| &layer.objects[other]));
            Region { islands: regions.flat_map(|region| region.mapped(own).islands).collect() }
        };
        let here =
            if index == 0 { &stack.footprint } else { &stack.layers[index].objects }[object].mapped(own);
        let below = index.checked_sub(1).map(around);
        let props = || match index.checked_sub(1 + stack.rules.z_gap_layers as usize) {
            Some(beneath) => {
                let lines = stack.support_lines(beneath).filter(|(owner, _)| frame.touches.contains(owner));
                let supports =
                    lines.flat_map(|(_, line)| line.points.array_windows().map(|ends| ends.map(own)));
                Props { supports: supports.collect(), solid: around(beneath) }
            }
            None => Props { supports: Vec::new(), solid: here.clone() },
        };
        let may_hang = below.as_ref().is_some_and(|below| *below != here);
        Self {
            recipe: Recipe::of_layer(
                index,
                stack.layers[index].height,
                stack.rules,
                field.is_some(),
                settings,
            ),
            props: (may_hang && !stack.supports.is_empty()).then(props),
            above: around(index + 1),
            below,
            here,
        }
    }
}
