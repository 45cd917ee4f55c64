//! Model to cells, and routes to G-code.
//!
//! The stages, in the order of the flow. None imports a later one, and `common` lies below them all.
//!
//! | Stage | Runs | Makes |
//! |---|---|---|
//! | `plan` | here | what each later stage reads of the settings |
//! | `sections` | here | each object's slab in each layer, and the supports |
//! | `outline` | as a task | walls, and zones to fill |
//! | `cells` | here, with a task for each cell | the zones' routes |
//! | `finish` | as a task | trails, stitched and with their flow |
//! | `assemble` | here, in order | seams, travel, G-code and the report |
//!
//! `schedule` drives them, and a [`Host`] has the tasks done.

mod assemble;
mod cells;
mod common;
mod error;
mod finish;
mod host;
mod outline;
mod perform;
mod plan;
mod schedule;
mod sections;

use std::io::Write;

use sfcdecomp_gcode::{Program, Scene, thumbnails};
use sfcdecomp_model::ModelError;
use sfcdecomp_proto::Report;
use sfcdecomp_settings::{Preset, Settings, SparsePattern};

use assemble::Assembler;
pub use error::{FieldError, MAX_LAYERS, MAX_PIXELS, MAX_PIXELS_A_LAYER, SliceError};
use host::tell;
pub use host::{Host, Inbox, Progress, Stage};
pub use perform::{GEOMETRY_VERSION, perform};
pub use sections::ONE_OF_SEVERAL_PLATES;
use sections::{Context, DensityField, DirectionField, Fields, Stack};
pub use sfcdecomp_gcode::{Scratch, Unfit, check_for_printer};
pub use sfcdecomp_model::Source;
pub use sfcdecomp_settings as settings;

pub struct Order<'a> {
    /// Shown in the G-code's comments and labels.
    pub name: &'a str,
    pub model: &'a mut dyn Source,
    pub settings: &'a settings::Settings,
    /// A CSV of x, y, z, dx, dy, dz in the model's own coordinates.
    pub direction_field: Option<&'a [u8]>,
    /// Goes into every cell's key.
    pub solver_version: &'a str,
}

/// What an order may bring besides its model. Start from `Extras::default()`.
#[derive(Default)]
#[non_exhaustive]
pub struct Extras<'a> {
    /// A CSV of x, y, z, density in percent, for `sparse_pattern=graded`.
    pub density_field: Option<&'a [u8]>,
    /// Each with its name. They follow the order's own model.
    pub more_models: Vec<(&'a str, &'a mut dyn Source)>,
    /// Of every model, the order's own first; or empty for one of each.
    pub quantities: &'a [u32],
    /// For tests: equal layers and copies are worked out afresh.
    #[doc(hidden)]
    pub works_out_everything: bool,
}

/// Slices on the current rayon pool, blocking until the G-code is in `out`. `scratch` must be
/// empty. After an error, whatever was written to `out` must be thrown away.
pub fn slice(
    order: Order,
    host: &mut dyn Host,
    scratch: &mut dyn Scratch,
    out: &mut dyn Write,
) -> Result<Report, SliceError> {
    slice_with(order, Extras::default(), host, scratch, out)
}

/// As [`slice()`].
pub fn slice_with(
    order: Order,
    extras: Extras,
    host: &mut dyn Host,
    scratch: &mut dyn Scratch,
    out: &mut dyn Write,
) -> Result<Report, SliceError> {
    let Order { name, model, settings, direction_field, solver_version } = order;
    tell(host, Stage::Planning, 0.0)?;
    if !extras.more_models.is_empty() && direction_field.or(extras.density_field).is_some() {
        return Err(ModelError::FieldForSeveral.into());
    }
    let mut files: Vec<(&str, &mut dyn Source)> = vec![(name, model)];
    for (name, model) in extras.more_models {
        files.push((name, model));
    }
    let go_on = &mut || tell(host, Stage::Planning, 0.0).is_ok();
    let (laid_out, plates_left) = sections::plates(files, extras.quantities, settings, go_on)?;
    let (plates, plate) = (sections::plate_reports(&laid_out), laid_out.plate);
    let field = direction_field.map(|bytes| DirectionField::read(bytes, &plate)).transpose()?;
    let is_graded = settings.sparse_pattern == SparsePattern::Graded && settings.preset != Preset::Paper;
    let density_field =
        extras.density_field.filter(|_| is_graded).map(|bytes| DensityField::read(bytes, &plate));
    let density_field = density_field.transpose().map_err(SliceError::DensityField)?;
    // The report and the file state the greatest density that is printed.
    let with_field =
        density_field.as_ref().map(|field| Settings { fill_density: field.greatest, ..settings.clone() });
    let settings = with_field.as_ref().unwrap_or(settings);
    let mut previews = Vec::new();
    let stack = rayon::in_place_scope(|scope| {
        scope.spawn(|_| previews = thumbnails(plate.triangles(), settings));
        Stack::cut(&plate, settings, || tell(host, Stage::Planning, 0.0))
    })?;
    let scene = Scene {
        name: name.to_owned(),
        objects: plate.objects().into_iter().map(|object| (object.name, object.hull)).collect(),
        layer_count: stack.layers.len() as u32,
        thumbnails: previews,
    };
    let mut warnings =
        [plates_left.as_slice(), &settings.warnings, plate.warnings(), &stack.warnings].concat();
    drop(plate);
    warnings.extend(density_field.as_ref().and_then(|field| field.warning.clone()));
    if extras.density_field.is_some() && !is_graded {
        warnings.push("the density field has no effect without sparse_pattern=graded".to_owned());
    }

    let context = Context {
        settings,
        stack,
        fields: Fields { direction: field, density: density_field },
        solver_version,
        reuses: !extras.works_out_everything,
    };
    if context.fields.direction.is_some()
        && context.sparse(0, settings).is_some_and(|sparse| sparse.is_graded())
    {
        warnings.push(
            "the direction field steers solid fill only: graded infill keeps its own directions".to_owned(),
        );
    }
    let mut assembler = Assembler::new(&context, Program::new(settings, scene, scratch)?, warnings);
    let tally = schedule::run(&context, host, &mut assembler)?;
    tell(host, Stage::Assembling, schedule::SHARE_OF_RUN)?;
    Ok(Report { plates, ..assembler.finish(tally, out)? })
}
