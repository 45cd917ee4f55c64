//! Joins the slicer, which blocks, to the store and the queue, which do not.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::ops::ControlFlow;
use std::sync::{Arc, OnceLock};

use sfcdecomp_backend::{Claim, CodecError, Error, FileSpool, JobFile, JobResult, LayerSpool};
use sfcdecomp_proto::rest::JobState;
use sfcdecomp_proto::{CellJob, LayerView, SolvedBy, Task};
use sfcdecomp_slicer::settings::Settings;
use sfcdecomp_slicer::{Extras, Host, Inbox, Order, Progress, SliceError, Stage};
use tokio::sync::{mpsc, watch};
use tokio_util::task::TaskTracker;
use tracing::error;

use super::dispatch::{Dispatcher, Halt};
use crate::{Coordinator, models};

pub enum Ending {
    Sliced(Box<JobResult>),
    Failed(String),
}

/// A state and the progress in it.
type Status = (JobState, f64);

/// Dropping the future stops the slicer's thread, which `threads` tracks.
pub async fn slice(
    app: &Coordinator,
    claim: &Claim,
    status: &watch::Sender<Status>,
    threads: &TaskTracker,
) -> Result<Ending, Error> {
    // Not the job's failure: in a rolling upgrade, a peer of the release that accepted it can run it.
    let settings = serde_json::from_str(&claim.settings).map_err(|cause| {
        let cause = cause.to_string();
        // The rest is a list of every setting.
        let cause = cause.split(", expected one of").next().unwrap_or_default();
        CodecError::Damaged(format!("this release cannot read the job's settings: {cause}"))
    })?;
    let inputs = Inputs {
        name: claim.name.clone(),
        settings,
        model: fetch(app, claim, JobFile::Model).await?,
        models: fetch(app, claim, JobFile::Models).await?,
        direction_field: fetch(app, claim, JobFile::DirectionField).await?,
        density_field: fetch(app, claim, JobFile::DensityField).await?,
        solver_version: app.config.solver_version.clone(),
        release: app.config.release.clone(),
    };
    let (tasks, submitted) = mpsc::unbounded_channel();
    let inbox = Arc::new(OnceLock::new());
    let host = ServiceHost { tasks, inbox: inbox.clone(), status: status.clone(), layers: LayerSpool::new() };
    let slicer = threads.spawn_blocking(move || inputs.slice(host));

    let dispatcher = Dispatcher::new(&app.store, &app.queue, claim, &app.config.solver_version);
    let deliver =
        |outcomes| inbox.get().expect("tasks come before their outcomes").deliver_outcomes(outcomes);
    let outcome = tokio::select! {
        outcome = slicer => outcome,
        halt = dispatcher.run_tasks(submitted, deliver) => return match halt {
            Halt::Store(error) => Err(error),
            damaged => Ok(Ending::Failed(damaged.to_string())),
        },
    };
    Ok(match outcome {
        Ok(Ok(result)) => Ending::Sliced(Box::new(result)),
        Ok(Err(SliceError::Io(error))) if is_this_machines(&error) => return Err(error.into()),
        Ok(Err(cause)) => Ending::Failed(cause.to_string()),
        Err(panic) => {
            error!(%panic, "the slicer panicked");
            Ending::Failed("a fault in the slicer stopped it on this model".to_owned())
        }
    })
}

/// Such as a full disk, so that another attempt may succeed. A damaged model can show as an I/O error too.
fn is_this_machines(error: &io::Error) -> bool {
    error.raw_os_error().is_some() && error.kind() != io::ErrorKind::InvalidInput
}

async fn fetch(app: &Coordinator, claim: &Claim, file: JobFile) -> Result<File, Error> {
    let mut copy = tempfile::tempfile()?;
    app.copy_file(claim.lease.job, file, &mut copy).await?;
    copy.rewind()?;
    Ok(copy)
}

struct Inputs {
    name: String,
    settings: Settings,
    model: File,
    models: File,
    direction_field: File,
    density_field: File,
    solver_version: String,
    release: String,
}

impl Inputs {
    fn slice(mut self, mut host: ServiceHost) -> Result<JobResult, SliceError> {
        let (mut directions, mut densities) = (Vec::new(), Vec::new());
        self.direction_field.read_to_end(&mut directions)?;
        self.density_field.read_to_end(&mut densities)?;
        let mut models = models::unpack(&self.name, &self.model, &self.models)?;
        let quantities: Vec<u32> = models.iter().map(|(entry, _)| entry.quantity).collect();
        let ((first, model), more) =
            models.split_first_mut().ok_or(io::Error::from(io::ErrorKind::InvalidData))?;
        let mut extras = Extras::default();
        extras.more_models = more.iter_mut().map(|(entry, file)| (entry.name.as_str(), file as _)).collect();
        extras.quantities = &quantities;
        extras.density_field = (!densities.is_empty()).then_some(&densities);
        let (mut scratch, mut gcode) = (tempfile::tempfile()?, FileSpool::new()?);
        let order = Order {
            name: &first.name,
            model,
            settings: &self.settings,
            direction_field: (!directions.is_empty()).then_some(&directions),
            solver_version: &self.solver_version,
        };
        let report = sfcdecomp_slicer::slice_with(order, extras, &mut host, &mut scratch, &mut gcode)?;
        let repeatable = report.cells_by_solver.get(SolvedBy::Crashed.name()).is_none_or(|&cells| cells == 0);
        let made_by = repeatable.then_some(self.release);
        Ok(JobResult { report, gcode: gcode.finish()?, layers: host.layers?, made_by })
    }
}

struct ServiceHost {
    tasks: mpsc::UnboundedSender<Vec<Task>>,
    inbox: Arc<OnceLock<Inbox>>,
    status: watch::Sender<Status>,
    layers: io::Result<LayerSpool>,
}

impl Host for ServiceHost {
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox) {
        self.run(jobs.into_iter().map(Task::Cell).collect(), inbox);
    }

    fn run(&mut self, tasks: Vec<Task>, inbox: &Inbox) {
        self.inbox.get_or_init(|| inbox.clone());
        // A closed channel ends the run at its next report of progress.
        let _ = self.tasks.send(tasks);
    }

    fn is_remote(&self) -> bool {
        true
    }

    fn progress(&mut self, progress: Progress) -> ControlFlow<()> {
        let state = match progress.stage {
            Stage::Planning => JobState::Planning,
            Stage::Solving => JobState::Solving,
            Stage::Assembling => JobState::Assembling,
        };
        self.status.send_replace((state, progress.fraction.clamp(0.0, 1.0)));
        if self.tasks.is_closed() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn layer(&mut self, view: LayerView) {
        if let Ok(layers) = &mut self.layers
            && let Err(error) = layers.push(view)
        {
            self.layers = Err(error);
        }
    }
}
