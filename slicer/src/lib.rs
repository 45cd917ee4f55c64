//! Model to cells, and routes to G-code.
//!
//! The modules follow the flow: `intake`, `outline`, `cells`, then the solvers behind a [`Host`], then
//! `stitch`, `fit`, `route` and `assemble`. `layer` takes one layer through those stages, and
//! `schedule` keeps many in flight.

mod assemble;
mod cells;
mod error;
mod fit;
mod host;
mod intake;
mod layer;
mod outline;
mod perform;
mod route;
mod schedule;
mod stitch;
mod trail;

use std::io::Write;

use sfcdecomp_gcode::{Program, Scene, thumbnails};
use sfcdecomp_proto::Report;

use assemble::Assembler;
use cells::DirectionField;
pub use cells::FieldError;
pub use error::SliceError;
use host::tell;
pub use host::{Host, Inbox, Progress, Stage};
use layer::Context;
use outline::Stack;
pub use perform::{GEOMETRY_VERSION, perform};
pub use sfcdecomp_gcode::{Scratch, Unfit, check_for_printer};
pub use sfcdecomp_model::Source;
pub use sfcdecomp_settings as settings;

pub const MAX_LAYERS: usize = 10_000;
pub const MAX_PIXELS: u64 = 500_000_000;
pub const MAX_PIXELS_A_LAYER: u64 = 4_000_000;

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

/// Slices on the current rayon pool, blocking until the G-code is in `out`. `scratch` must be
/// empty. After an error, whatever was written to `out` must be thrown away.
pub fn slice(
    order: Order,
    host: &mut dyn Host,
    scratch: &mut dyn Scratch,
    out: &mut dyn Write,
) -> Result<Report, SliceError> {
    let Order { name, model, settings, direction_field, solver_version } = order;
    tell(host, Stage::Planning, 0.0)?;
    let plate = intake::plate(model, settings, host)?;
    let field = direction_field.map(|bytes| DirectionField::read(bytes, &plate)).transpose()?;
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
    let warnings = [&settings.warnings, plate.warnings(), &stack.warnings].concat();
    drop(plate);

    let context = Context { settings, stack, field, solver_version };
    let mut assembler = Assembler::new(&context, Program::new(settings, scene, scratch)?, warnings);
    let tally = schedule::run(&context, host, &mut assembler)?;
    tell(host, Stage::Assembling, schedule::SHARE_OF_RUN)?;
    assembler.finish(tally, out)
}
