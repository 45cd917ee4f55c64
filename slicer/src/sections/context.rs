use std::f64::consts::FRAC_1_SQRT_2;

use sfcdecomp_geometry::{Lattice, Point, Vector, microns};
use sfcdecomp_proto::Axis;
use sfcdecomp_settings::{EdgeWeights, Overlap, Preset, Settings, SparsePattern};

use super::field::Fields;
use super::stack::Stack;
use crate::common::{Beads, NO_LINES, Recipe, Sparse};
use crate::plan::{FieldPlace, FillRecipe, TurnPrice, WEAVE_PERIOD, layer_axis};

/// The widest gap between the lines of graded infill, in micrometres, unless even half the density leaves more.
const WIDEST_GAP: f64 = 12_000.0;
/// So many strips to a main one give a field at least as many densities to choose from.
const FEWEST_DENSITIES: u32 = 4;

/// What every layer of one run shares.
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stack: Stack,
    pub fields: Fields,
    pub solver_version: &'a str,
    /// Whether equal layers and copies share their work.
    pub reuses: bool,
}

impl Context<'_> {
    /// The style of all that cannot differ within an object's layer.
    pub fn style(&self, index: usize, object: usize) -> &Settings {
        &self.stack.styles[self.stack.layers[index].areas(object).main]
    }

    /// With only so many `walls`.
    pub fn recipe(&self, index: usize, object: usize, walls: u32) -> Recipe {
        let (height, has_field) = (self.stack.layers[index].height, self.fields.direction.is_some());
        Recipe::of_layer(index, height, walls, self.stack.rules, has_field, self.style(index, object))
    }

    pub fn fill_recipe(&self, index: usize, object: usize) -> FillRecipe {
        let (Self { stack, fields, .. }, settings) = (self, self.style(index, object));
        let frame = &stack.frames[object];
        let seed = (settings.edge_weights == EdgeWeights::Random).then_some(settings.seed);
        let in_fields = (fields.direction.is_some() || fields.density.is_some()).then(|| FieldPlace {
            object: frame.original,
            origin: stack.frames[frame.original].bounds.min,
            z: stack.layers[index].middle(),
        });
        let period = match settings.preset {
            _ if seed.is_some() => usize::MAX,
            Preset::Weave => WEAVE_PERIOD,
            Preset::Fast | Preset::Paper => 2,
        };
        FillRecipe {
            preset: settings.preset,
            max_leaf_area: settings.max_leaf_area.min(settings.max_cell_area) as usize,
            max_cell_area: settings.max_cell_area as usize,
            curve: settings.curve,
            start_corner: settings.start_corner,
            preferred: (settings.overlap != Overlap::None).then(|| layer_axis(settings, index)),
            turn_price: TurnPrice::of(settings),
            phase: index % period,
            seed,
            far_corner: Point::default() + (frame.bounds.max - frame.bounds.min),
            in_fields,
        }
    }

    /// `None` for a solid style.
    pub fn sparse(&self, index: usize, style: &Settings) -> Option<Sparse> {
        let density = style.fill_density;
        let width = Beads::of_layer(1, microns(style.layer_height), style).sparse;
        let is_graded = style.sparse_pattern == SparsePattern::Graded && density > 0.0;
        // Most parts have edges along X and Y, and a line that ran beside one would leave it nothing to rest on.
        let follows_field = self.fields.direction.is_some() && !is_graded;
        let heading =
            if follows_field { Vector::new(1.0, 0.0) } else { Vector::new(FRAC_1_SQRT_2, FRAC_1_SQRT_2) };
        let lattice = Lattice {
            origin: Point::default(),
            heading,
            pitch: (f64::from(width) * 100.0 / density).min(NO_LINES),
        };
        let period = if is_graded { self.grading_period(lattice.pitch) } else { 1 };
        (density < 100.0).then_some(Sparse { lattice, axis: Axis::BOTH[index % 2], width, period })
    }

    fn grading_period(&self, pitch: f64) -> i32 {
        match &self.fields.density {
            Some(field) => 1 << ((field.greatest / field.least * 1.5) as u32).max(FEWEST_DENSITIES).ilog2(),
            None => 1 << ((WIDEST_GAP / pitch + 1.0) as u32 / 2).clamp(2, 4).ilog2(),
        }
    }

    /// How many layers are solid over a bottom face, and under a top face.
    pub fn shell_layers(style: &Settings) -> [usize; 2] {
        let Settings { bottom_layers, top_layers, bottom_thickness, top_thickness, .. } = *style;
        let [first, rest] = [style.first_layer_height, style.layer_height].map(microns);
        // As in other slicers, a least thickness does not bring back a shell that is switched off.
        let count = |layers: u32, thickness: i32| {
            if layers == 0 { 0 } else { layers.max((thickness.max(0) as u32).div_ceil(rest as u32)) as usize }
        };
        [
            count(bottom_layers, microns(bottom_thickness) + rest - first),
            count(top_layers, microns(top_thickness)),
        ]
    }
}
