use sfcdecomp_geometry::{Point, Region};

use super::context::Context;
use crate::common::{MoreWalls, Props, Shells, Slab, Sparse};
use crate::plan::{Area, StyleId};

/// Graded infill thickens this far below a roof's shell, in micrometres.
const ROOF_IN_SIGHT: i32 = 1_600;
/// In micrometres too.
const SEAM: i32 = 30;

/// A kind of sparse infill, as it lies in one layer.
#[derive(Clone, Copy, PartialEq)]
struct Infill {
    sparse: Sparse,
    shell_layers: [usize; 2],
}

impl Infill {
    fn of(context: &Context, index: usize, style: StyleId) -> Option<Self> {
        let style = &context.stack.styles[style];
        Some(Self { sparse: context.sparse(index, style)?, shell_layers: Context::shell_layers(style) })
    }

    /// Those of the layer below count too, since they may need a lid. The sparsest needs it most, and so comes first.
    fn all(context: &Context, index: usize, object: usize) -> Vec<Self> {
        let mut all = Vec::new();
        for layer in context.stack.layers[index.saturating_sub(1)..=index]
            .iter()
            .filter(|layer| !layer.objects[object].is_empty())
        {
            let areas = layer.areas(object);
            for style in areas.mixed.iter().map(|area| area.style).chain([areas.main]) {
                all.extend(Self::of(context, index, style).filter(|infill| !all.contains(infill)));
            }
        }
        all.sort_by(|a, b| b.sparse.lattice.pitch.total_cmp(&a.sparse.lattice.pitch));
        all
    }

    /// Where `layer` asks for it, or `None` for everywhere. It is that of the layer `index`.
    fn region(self, context: &Context, index: usize, layer: usize, object: usize) -> Option<Region> {
        let areas =
            context.stack.layers.get(layer).filter(|layer| !layer.objects[object].is_empty())?.areas(object);
        let is_asked = |style: StyleId| Self::of(context, index, style) == Some(self);
        let asked: Vec<&Area> = areas.mixed.iter().filter(|area| is_asked(area.style)).collect();
        let is_everywhere = is_asked(areas.main) && asked.len() == areas.mixed.len();
        // Areas that meet may leave a hairline between them.
        let joined =
            || Region::enclosed_by(asked.iter().flat_map(|area| area.region.contours())).offset(SEAM);
        (!is_everywhere).then(joined)
    }
}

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
        let shells = |infill @ Infill { sparse, shell_layers: [bottom, top] }: Infill| {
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
                within: [index.wrapping_sub(1), index, index + 1].map(|layer| {
                    infill.region(context, index, layer, object).map(|region| region.mapped(own))
                }),
            })
        };
        let mixed = &stack.layers[index].areas(object).mixed;
        let counts = || mixed.iter().map(|area| stack.styles[area.style].walls);
        // An outer wall cannot stop part of the way round.
        let fewest = counts().map(|count| count.max(counts().max().unwrap_or(0).min(1))).min();
        let walls = fewest.unwrap_or(context.style(index, object).walls);
        let more = mixed.iter().zip(counts()).filter(|&(_, count)| count > walls);
        let more_walls =
            more.map(|(area, count)| MoreWalls { region: area.region.mapped(own), count: count - walls });
        let may_hang = below.as_ref().is_some_and(|below| *below != here);
        Self {
            recipe: context.recipe(index, object, walls),
            more_walls: more_walls.collect(),
            shells: Infill::all(context, index, object).into_iter().filter_map(shells).collect(),
            props: (may_hang && !stack.supports.is_empty()).then(props),
            above: around(index + 1),
            below,
            here,
        }
    }
}
