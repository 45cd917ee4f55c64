use sfcdecomp_geometry::{Point, Region};

use super::context::Context;
use crate::common::{Props, Shells, Slab, Sparse};

/// Graded infill thickens this far below a roof's shell, in micrometres.
const ROOF_IN_SIGHT: i32 = 1_600;

impl Slab {
    pub fn of(context: &Context, index: usize, object: usize) -> Self {
        let stack = &context.stack;
        let frame = &stack.frames[object];
        let own = |point: Point| point + (Point::default() - frame.bounds.min);
        let around = |index: usize| {
            let regions = stack
                .layers
                .get(index)
                .into_iter()
                .flat_map(|layer| frame.touches.iter().map(|&other| &layer.objects[other]));
            let all = Region { islands: regions.flat_map(|region| region.mapped(own).islands).collect() };
            // A joint between two objects is no edge to hang over.
            if frame.touches.len() > 1 { Region::enclosed_by(all.contours()) } else { all }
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
        // Each object has shells of its own, even where it touches another.
        let section = |index: usize| {
            stack.layers.get(index).map(|layer| layer.objects[object].mapped(own)).unwrap_or_default()
        };
        let shells = |sparse: Sparse| {
            let [bottom, top] = context.shell_layers();
            let lowest = index.checked_sub(bottom).filter(|_| index + top <= stack.layers.len())?;
            let mut others: Vec<usize> = (lowest..index + top).collect();
            others.sort_by_key(|&other| std::cmp::Reverse(other.abs_diff(index)));
            let mut near: Vec<Region> = Vec::new();
            for section in others.into_iter().map(section) {
                near.extend((section != here && !near.contains(&section)).then_some(section));
            }
            let in_sight = (ROOF_IN_SIGHT / stack.rules.layer_height) as usize;
            let coming_roof =
                if sparse.is_graded() { section(index + top + in_sight) } else { Region::default() };
            let next_roof = section(index + top + usize::from(top > 0));
            let floor = lowest.checked_sub(1).map(section).unwrap_or_default();
            Some(Shells {
                sparse,
                near,
                floor,
                roof: section(index + top),
                next_roof,
                coming_roof,
                has_top: top > 0,
            })
        };
        let may_hang = below.as_ref().is_some_and(|below| *below != here);
        Self {
            recipe: context.recipe(index),
            shells: context.sparse(index).and_then(shells),
            props: (may_hang && !stack.supports.is_empty()).then(props),
            above: around(index + 1),
            below,
            here,
        }
    }
}
