//! Flags that several subcommands share.

use std::fs::{self, File};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use clap::Args;
use sfcdecomp_backend::Store;
use sfcdecomp_container::Format;
use sfcdecomp_presets::{Folder, Library, PresetError, Selection, Source, Trust};
use sfcdecomp_slicer::settings::{ProfileFile, SettingsBuilder, built_in_profile, built_in_profile_names};
use sfcdecomp_worker::{Pool, PoolConfig, WorkerConfig};

const MAX_THREADS: usize = 1024;
const SHORTEST_INTERVAL: Duration = Duration::from_millis(100);
const LONGEST_INTERVAL: Duration = Duration::from_secs(100 * 365 * 86_400);
const STARTUP_PATIENCE: Duration = Duration::from_secs(60);

/// What to slice, and where the results go.
#[derive(Args, Clone)]
pub struct JobArgs {
    /// The model; its format is told by its content
    pub model: PathBuf,
    /// Further models, to be arranged with it
    #[arg(value_name = "MODEL")]
    pub more_models: Vec<PathBuf>,
    /// How many of each model, in their order
    #[arg(long, value_name = "N,N...", value_delimiter = ',', value_parser = clap::value_parser!(u32).range(1..=1000))]
    pub quantities: Vec<u32>,
    /// Write every plate, with -1, -2 and so on before the ending of each file's name
    #[arg(long)]
    pub all_plates: bool,
    /// Where to write the G-code
    #[arg(short, long, value_name = "OUT.gcode")]
    pub output: PathBuf,
    /// Plain text, Prusa's binary G-code, or Bambu Lab's archive [default: by OUT's ending]
    #[arg(long, value_name = "gcode|bgcode|gcode.3mf")]
    format: Option<Format>,
    /// A profile's or preset's file or name, or an exported bundle; later ones win
    #[arg(long, value_name = "FILE|NAME")]
    pub profile: Vec<PathBuf>,
    /// Use the print settings that a 3MF project was saved with, beneath the profiles
    #[arg(long)]
    pub project_settings: bool,
    #[command(flatten)]
    pub overrides: Overrides,
    /// Directions for the fill to follow
    #[arg(long, value_name = "CSV")]
    pub direction_field: Option<PathBuf>,
    /// Densities for graded infill to follow, as x,y,z,density
    #[arg(long, value_name = "CSV")]
    pub density_field: Option<PathBuf>,
    /// Also write the report, as JSON
    #[arg(long, value_name = "FILE.json")]
    pub report: Option<PathBuf>,
}

impl JobArgs {
    pub fn format(&self) -> Format {
        self.format.unwrap_or_else(|| Format::of_file(&file_name(&self.output)))
    }

    /// A file hides a built-in profile of its name, and that a preset.
    pub fn sources(&self) -> Result<Vec<Source>> {
        let source = |given: &PathBuf| {
            if given.exists() && !given.is_dir() {
                return Ok(Source::File(
                    ProfileFile { name: file_name(given), bytes: read(given)? },
                    Trust::Trusted,
                ));
            }
            let name = given.to_string_lossy().into_owned();
            Ok(built_in_profile(&name).map_or(Source::Name(name), |file| Source::File(file, Trust::BuiltIn)))
        };
        self.profile.iter().map(source).collect()
    }
}

#[derive(Args, Clone)]
pub struct Overrides {
    /// One setting; it wins over the profiles
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_and_value)]
    pub set: Vec<(String, String)>,
}

impl Overrides {
    pub fn apply_to(&self, builder: &mut SettingsBuilder) -> Result<()> {
        Ok(self.set.iter().try_for_each(|(key, value)| builder.set(key, value).map(drop))?)
    }
}

#[derive(Args)]
pub struct LibraryArgs {
    /// A profile folder of OrcaSlicer, Bambu Studio or PrusaSlicer, or a zip of one; later ones win
    #[arg(long, value_name = "DIR", env = "SFCDECOMP_PROFILE_DIR")]
    profile_dir: Vec<PathBuf>,
}

impl LibraryArgs {
    pub fn open(&self) -> Result<Library> {
        let mut library = Library::default();
        for path in &self.profile_dir {
            library.add(Folder::open(path).context("cannot use the profile folder")?.into());
        }
        Ok(library)
    }
}

#[derive(Args)]
pub struct PoolArgs {
    /// Tasks to do at once [default: one for each core]
    #[arg(short, long, value_name = "N", env = "SFCDECOMP_JOBS", value_parser = thread_count)]
    jobs: Option<NonZeroUsize>,
    /// A safety net: a call of CBC that takes longer is killed, and its cell gets a constructive route
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_CBC_TIME_LIMIT", default_value = "10m", value_parser = interval)]
    cbc_time_limit: Duration,
}

impl PoolArgs {
    pub fn threads(&self) -> NonZeroUsize {
        self.jobs.or(std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN)
    }

    pub fn start(&self) -> Result<Pool> {
        self.start_with(|| ())
    }

    /// For a process that also answers requests and renews leases.
    pub fn start_in_background(&self) -> Result<Pool> {
        self.start_with(crate::runtime::give_way)
    }

    fn start_with(&self, prepare_thread: fn()) -> Result<Pool> {
        let config =
            PoolConfig { threads: self.threads(), cbc_time_limit: self.cbc_time_limit, prepare_thread };
        Pool::start(config).context("cannot start the solver's threads")
    }
}

/// What coordinators and workers have in common.
#[derive(Args)]
pub struct RoleArgs {
    /// Prefixes the names of the queues
    #[arg(long, value_name = "NAME", env = "SFCDECOMP_NAMESPACE", default_value = "sfcdecomp")]
    pub namespace: String,
    /// How long the work of a process that falls silent waits for another to take it over
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_LEASE", default_value = "10s", value_parser = interval)]
    pub lease: Duration,
    /// How long requests and batches in hand may take after SIGTERM
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_DRAIN", default_value = "10s", value_parser = interval)]
    pub drain: Duration,
}

impl RoleArgs {
    pub fn worker_config(&self, pool: &PoolArgs) -> WorkerConfig {
        let batches = (2 * pool.threads().get()).try_into().unwrap_or(u16::MAX);
        WorkerConfig { batches, lease: self.lease, drain: self.drain }
    }
}

#[derive(Args)]
pub struct StoreArgs {
    /// postgres://USER:PASSWORD@HOST/NAME
    #[arg(long, value_name = "URL", env = "SFCDECOMP_DATABASE_URL", hide_env_values = true)]
    pub database_url: Option<String>,
    /// Holds the database when there is no --database-url
    #[arg(long, value_name = "DIR", env = "SFCDECOMP_DATA_DIR", default_value = "sfcdecomp-data")]
    pub data_dir: PathBuf,
}

impl StoreArgs {
    /// Opens the store and brings its tables up to date.
    pub async fn open(&self, connections: u32) -> Result<Store> {
        let store = match &self.database_url {
            Some(url) => connect(url, connections).await?,
            None => Store::sqlite(&self.data_file("sfcdecomp.db")?)?,
        };
        store.migrate().await?;
        Ok(store)
    }

    pub fn data_file(&self, name: &str) -> Result<PathBuf> {
        use std::os::unix::fs::DirBuilderExt;
        let made = fs::DirBuilder::new().recursive(true).mode(0o700).create(&self.data_dir);
        made.with_context(|| format!("cannot make {}", self.data_dir.display()))?;
        Ok(self.data_dir.join(name))
    }
}

pub async fn connect(database_url: &str, connections: u32) -> Result<Store> {
    let store = tokio::time::timeout(STARTUP_PATIENCE, Store::postgres(database_url, connections)).await;
    Ok(store.context("cannot reach the database")??)
}

pub fn open(path: &Path) -> Result<File> {
    ensure!(!path.is_dir(), "{} is a folder, not a file", path.display());
    File::open(path).with_context(|| format!("cannot open {}", path.display()))
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    use std::io::Read;
    const MAX_BYTES: u64 = 64 << 20;
    let mut bytes = Vec::new();
    open(path)?
        .take(MAX_BYTES + 1)
        .read_to_end(&mut bytes)
        .with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(bytes.len() as u64 <= MAX_BYTES, "{} is larger than {} MB", path.display(), MAX_BYTES >> 20);
    Ok(bytes)
}

pub fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Says which presets came unasked.
pub fn select(library: &Library, sources: &[Source]) -> Result<Selection> {
    let selection = library.select(sources).map_err(|error| match error {
        PresetError::Unknown { name, nearest } if nearest.is_empty() => {
            let names = built_in_profile_names().join(", ");
            anyhow!(
                "the profile {name} is neither a file nor one of {names}, nor a preset in a --profile-dir"
            )
        }
        PresetError::NoParent { .. } => anyhow!("{error}; give its folder with --profile-dir"),
        error => error.into(),
    })?;
    for (kind, name) in &selection.implied {
        eprintln!("Using the {} {name:?}", kind.name());
    }
    Ok(selection)
}

fn key_and_value(text: &str) -> Result<(String, String)> {
    let (key, value) = text.split_once('=').context("expected KEY=VALUE")?;
    Ok((key.trim().to_owned(), value.to_owned()))
}

fn thread_count(text: &str) -> Result<NonZeroUsize> {
    let count = text.parse().ok().filter(|count: &NonZeroUsize| count.get() <= MAX_THREADS);
    count.with_context(|| format!("expected 1 to {MAX_THREADS}"))
}

/// Such as `500ms`, `10s` or `30d`.
pub fn interval(text: &str) -> Result<Duration> {
    let interval = humantime::parse_duration(text)?;
    ensure!((SHORTEST_INTERVAL..=LONGEST_INTERVAL).contains(&interval), "expected 100ms to 99years");
    Ok(interval)
}
