use std::io::{BufWriter, Write};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use sfcdecomp_presets::{Library, Source, Trust, project_profile};
use sfcdecomp_proto::{Cell, CellJob, Problem, Report};
use sfcdecomp_slicer::settings::{Settings, SettingsBuilder};
use sfcdecomp_slicer::{Extras, Host, Inbox, Order, Progress, Stage};
use sfcdecomp_worker::{Pool, solver_version};
use tokio_util::sync::CancellationToken;

use crate::options::{self, JobArgs, LibraryArgs, PoolArgs};
use crate::output::Outputs;
use crate::progress::Meter;
use crate::runtime::LogArgs;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    job: JobArgs,
    #[command(flatten)]
    library: LibraryArgs,
    /// Also write the distinct cells of `paper` or `weave`, in no order, as input for `solve`
    #[arg(long, value_name = "FILE.jsonl", conflicts_with = "all_plates")]
    cells: Option<PathBuf>,
    #[command(flatten)]
    pool: PoolArgs,
}

pub fn run(Args { job, library, cells, pool }: Args) -> Result<()> {
    LogArgs::WARNINGS.install(&[]);
    rayon::ThreadPoolBuilder::new().num_threads(pool.threads().get()).build_global()?;
    let library = library.open()?;
    job.each_plate(|job| slice(job, &library, cells.as_deref(), &pool))
}

fn slice(job: &JobArgs, library: &Library, cells: Option<&Path>, pool: &PoolArgs) -> Result<Report> {
    let settings = settings(job, library)?;
    job.format().check(&settings)?;
    let (paths, quantities): (Vec<_>, Vec<_>) = job.models()?.into_iter().unzip();
    let open = |path: &&Path| Ok((options::file_name(path), options::open(path)?));
    let mut more_models = paths[1..].iter().map(open).collect::<Result<Vec<_>>>()?;
    let direction_field = job.direction_field.as_deref().map(options::read).transpose()?;
    let density_field = job.density_field.as_deref().map(options::read).transpose()?;
    let mut extras = Extras::default();
    extras.density_field = density_field.as_deref();
    extras.more_models = more_models.iter_mut().map(|(name, file)| (name.as_str(), file as _)).collect();
    extras.quantities = &quantities;
    let order = Order {
        name: &options::file_name(&job.model),
        model: &mut options::open(&job.model)?,
        settings: &settings,
        direction_field: direction_field.as_deref(),
        solver_version: &solver_version(),
    };
    let mut outputs = Outputs::prepare(job, cells)?;
    let mut scratch = tempfile::tempfile().context("cannot make a temporary file")?;

    let mut host = LocalHost {
        pool: pool.start()?,
        never: CancellationToken::new(),
        meter: Meter::start(),
        cells: cells.map(|_| Vec::new()),
    };
    let mut gcode = BufWriter::new(outputs.gcode());
    // Among several files, the error names its own.
    let file = if paths.len() == 1 { format!("{}: ", job.model.display()) } else { String::new() };
    // By its own words alone: a slicer's error already quotes its cause.
    let report = sfcdecomp_slicer::slice_with(order, extras, &mut host, &mut scratch, &mut gcode)
        .map_err(|cause| anyhow::anyhow!("{file}{cause}"))?;
    let report = job.as_told(report);
    gcode.flush()?;
    drop(gcode);
    outputs.write_cells(&host.cells.unwrap_or_default())?;
    outputs.commit(&report)?;
    host.meter.summarise(&job.output, &report);
    Ok(report)
}

fn settings(job: &JobArgs, library: &Library) -> Result<Settings> {
    let mut sources = job.sources()?;
    if job.project_settings {
        let project = project_profile(&options::file_name(&job.model), &mut options::open(&job.model)?)?;
        sources.insert(0, Source::File(project, Trust::Trusted));
    }
    let selection = options::select(library, &sources)?;
    let mut builder = SettingsBuilder::new();
    job.overrides.apply_to(builder.profiles(&selection.files)?)?;
    let mut settings = builder.build()?;
    settings.warnings.splice(..0, [&selection.warnings, builder.dropped_filaments()].concat());
    settings.is_from_project = job.project_settings;
    Ok(settings)
}

struct LocalHost {
    pool: Pool,
    never: CancellationToken,
    meter: Meter,
    /// Those posed so far, if they are wanted.
    cells: Option<Vec<Cell>>,
}

impl Host for LocalHost {
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox) {
        for job in jobs {
            if let (Some(cells), Problem::Path(cell)) = (&mut self.cells, &job.problem) {
                cells.push(cell.clone());
            }
            let (key, inbox) = (job.key, inbox.clone());
            self.pool.solve(job, &self.never, move |answer| inbox.deliver(vec![(key, answer)]));
        }
    }

    fn progress(&mut self, progress: Progress) -> ControlFlow<()> {
        let stage = match progress.stage {
            Stage::Planning => "planning",
            Stage::Solving => "solving",
            Stage::Assembling => "assembling",
        };
        self.meter.show(stage, progress.fraction);
        ControlFlow::Continue(())
    }
}
