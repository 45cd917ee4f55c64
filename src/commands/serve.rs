use std::fs::File;
use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::value_parser;
use sfcdecomp_backend::{BATCH_LOG, Caller, Queue, Role, Store};
use sfcdecomp_coordinator::{
    AccessConfig, Config, Coordinator, JobsConfig, Probes, Sharing, Sidecar, UpkeepConfig, UploadConfig,
};
use sfcdecomp_worker::{Worker, solver_version};
use tokio::net::TcpListener;
use tokio_util::sync::CancellationToken;

use super::keys;
use crate::options::{LibraryArgs, PoolArgs, RoleArgs, StoreArgs, interval};
use crate::runtime::{self, LogArgs};

#[derive(clap::Args)]
pub struct Args {
    #[arg(long, value_name = "ADDRESS", env = "SFCDECOMP_LISTEN", default_value = "127.0.0.1:8080")]
    listen: String,
    #[command(flatten)]
    store: StoreArgs,
    /// amqp://USER:PASSWORD@HOST:5672/%2f
    #[arg(long, value_name = "URL", env = "SFCDECOMP_AMQP_URL", hide_env_values = true)]
    amqp_url: Option<String>,
    /// Connections to Postgres, besides one that listens
    #[arg(long, value_name = "N", env = "SFCDECOMP_DATABASE_CONNECTIONS", default_value_t = 16,
          value_parser = value_parser!(u32).range(2..=1000))]
    database_connections: u32,
    #[command(flatten)]
    library: LibraryArgs,
    #[command(flatten)]
    role: RoleArgs,
    #[command(flatten)]
    log: LogArgs,
    #[command(flatten, next_help_heading = "Access")]
    access: AccessArgs,
    #[command(flatten, next_help_heading = "Dashboards that send no key")]
    sidecar: SidecarArgs,
    #[command(flatten, next_help_heading = "Limits")]
    limits: LimitArgs,
    #[command(flatten, next_help_heading = "Without a cluster")]
    pool: PoolArgs,
}

#[derive(clap::Args)]
struct AccessArgs {
    /// Listen beyond loopback although no API key has been made: anyone who can connect is an administrator
    #[arg(long, env = "SFCDECOMP_ALLOW_ANONYMOUS")]
    allow_anonymous: bool,
    /// An origin whose pages may call the API, such as https://farm.example
    #[arg(long, value_name = "ORIGIN", env = "SFCDECOMP_CORS_ORIGIN", value_delimiter = ',', value_parser = origin)]
    cors_origin: Vec<String>,
    /// A name besides localhost by which a service without keys may be called
    #[arg(long, value_name = "NAME", env = "SFCDECOMP_ALLOWED_HOST", value_delimiter = ',')]
    allowed_host: Vec<String>,
}

#[derive(clap::Args)]
struct SidecarArgs {
    /// Serve the API of orca-slicer-api and Bambuddy here too, and nothing else, to anyone who can connect
    #[arg(long, value_name = "ADDRESS", env = "SFCDECOMP_SIDECAR_LISTEN", requires = "sidecar_tenant")]
    sidecar_listen: Option<String>,
    /// The tenant whose jobs, profiles and limits they have
    #[arg(long, value_name = "NAME", env = "SFCDECOMP_SIDECAR_TENANT", requires = "sidecar_listen", value_parser = keys::name)]
    sidecar_tenant: Option<String>,
    /// submit, or admin: they may also store profiles and supply custom G-code
    #[arg(long, value_name = "ROLE", env = "SFCDECOMP_SIDECAR_ROLE", default_value = "submit")]
    sidecar_role: Role,
}

impl SidecarArgs {
    async fn open(&self) -> Result<Option<Sidecar>> {
        let (Some(address), Some(tenant)) = (&self.sidecar_listen, &self.sidecar_tenant) else {
            return Ok(None);
        };
        let address = runtime::resolve(address)?;
        let listener =
            TcpListener::bind(address).await.with_context(|| format!("cannot listen on {address}"))?;
        let (url, role) = (format!("http://{}", listener.local_addr()?), self.sidecar_role);
        tracing::info!(url, tenant, role = role.name(), "admitting dashboards without a key");
        Ok(Some(Sidecar { listener, caller: Caller { tenant: tenant.clone(), role } }))
    }
}

#[derive(clap::Args)]
struct LimitArgs {
    /// Jobs that this process slices at once
    #[arg(long, value_name = "N", env = "SFCDECOMP_MAX_RUNNING", default_value_t = 8,
          value_parser = value_parser!(u16).range(1..=256))]
    max_running: u16,
    /// Once no place has come free for this long, waiting jobs take turns in one more [default: 10s]
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_PASS_AFTER", value_parser = interval)]
    pass_after: Option<Duration>,
    /// Unfinished jobs that a tenant may have; further uploads get 429
    #[arg(long, value_name = "N", env = "SFCDECOMP_QUEUE_LIMIT", default_value_t = 1000)]
    queue_limit: u32,
    /// The largest model
    #[arg(long, value_name = "MB", env = "SFCDECOMP_MAX_UPLOAD_MB", default_value_t = 512,
          value_parser = value_parser!(u32).range(1..))]
    max_upload_mb: u32,
    /// All the uploads that this process is receiving; further ones get 503 [default: 4096, or four of the largest]
    #[arg(long, value_name = "MB", env = "SFCDECOMP_UPLOAD_SPACE_MB", value_parser = value_parser!(u32).range(1..))]
    upload_space_mb: Option<u32>,
    /// The space that a tenant's jobs may take; further uploads get 429 [default: 102400]
    #[arg(long, value_name = "MB", env = "SFCDECOMP_TENANT_SPACE_MB", value_parser = value_parser!(u32).range(1..))]
    tenant_space_mb: Option<u32>,
    /// How long an upload may stall
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_UPLOAD_TIMEOUT", default_value = "30s", value_parser = interval)]
    upload_timeout: Duration,
    /// How long finished jobs are kept
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_RETENTION", default_value = "30d", value_parser = interval)]
    retention: Duration,
    /// The size of the cache of tasks' results
    #[arg(long, value_name = "MB", env = "SFCDECOMP_CACHE_MB", default_value_t = 1024)]
    cache_mb: u32,
    /// How often old jobs and cached results are deleted
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_CLEANUP_INTERVAL", default_value = "5m", value_parser = interval)]
    cleanup_interval: Duration,
    /// When a batch that no worker has taken is sent again
    #[arg(long, value_name = "TIME", env = "SFCDECOMP_RESEND_AFTER", default_value = "5s", value_parser = interval)]
    resend_after: Duration,
}

pub fn run(args: Args) -> Result<()> {
    ensure!(
        args.store.database_url.is_some() == args.amqp_url.is_some(),
        "a coordinator needs both --database-url and --amqp-url; give neither to serve by itself"
    );
    args.log.install(if args.amqp_url.is_some() { &[] } else { &[BATCH_LOG] });
    rayon::ThreadPoolBuilder::new().start_handler(|_| runtime::give_way()).build_global()?;
    runtime::run_until_signal(async |shutdown| match &args.amqp_url {
        Some(url) => coordinate(&args, Queue::rabbit(url, &args.role.namespace)?, shutdown).await,
        None => serve_alone(&args, shutdown).await,
    })
}

async fn coordinate(args: &Args, queue: Queue, shutdown: CancellationToken) -> Result<()> {
    match shutdown.run_until_cancelled(args.store.open(args.database_connections)).await {
        Some(store) => serve(args, store?, queue, shutdown).await,
        None => Ok(()),
    }
}

async fn serve_alone(args: &Args, shutdown: CancellationToken) -> Result<()> {
    let lock = File::create(args.store.data_file("serve.lock")?)?;
    lock.try_lock()
        .ok()
        .with_context(|| format!("another `serve` is using {}", args.store.data_dir.display()))?;
    let (store, queue) = (args.store.open(args.database_connections).await?, Queue::local());
    // The lock shows that whoever held these leases is gone.
    store.break_leases().await?;
    let worker = Worker::new(
        store.clone(),
        queue.clone(),
        args.pool.start_in_background()?,
        args.role.worker_config(&args.pool),
    );
    let work = async { Ok(worker.run(shutdown.clone()).await?) };
    tokio::try_join!(serve(args, store, queue, shutdown.clone()), work).map(drop)
}

async fn serve(args: &Args, store: Store, queue: Queue, shutdown: CancellationToken) -> Result<()> {
    let address = runtime::resolve(&args.listen)?;
    let anonymous = args.access.allow_anonymous || address.ip().to_canonical().is_loopback();
    ensure!(
        anonymous || store.has_keys().await?,
        "{} is open to the network, and there is no API key: make one with `sfcdecomp keys create`, \
         or pass --allow-anonymous",
        args.listen
    );
    let presets = tokio::task::block_in_place(|| args.library.open())?;
    presets.faults().for_each(|fault| tracing::warn!(fault, "left a file of a profile folder out"));
    let probes = Probes::install(store.clone(), queue.clone())?;
    let listener = runtime::listen(address).await?;
    let sidecar = args.sidecar.open().await?;
    let config = args.config(anonymous);
    let sharing = args.limits.sharing(Sharing::default_for(config.upload));
    Coordinator { store, queue, config, shutdown }
        .run_with(listener, probes, sharing, presets, sidecar)
        .await;
    Ok(())
}

impl Args {
    fn config(&self, anonymous: bool) -> Config {
        let (access, limits) = (&self.access, &self.limits);
        Config {
            solver_version: solver_version(),
            release: release(),
            drain: self.role.drain,
            access: AccessConfig {
                anonymous,
                cors_origins: access.cors_origin.clone(),
                allowed_hosts: access.allowed_host.clone(),
            },
            upload: UploadConfig {
                max_model_bytes: u64::from(limits.max_upload_mb) << 20,
                patience: limits.upload_timeout,
                queue_limit: limits.queue_limit,
            },
            jobs: JobsConfig { at_once: limits.max_running.into(), lease: self.role.lease },
            upkeep: UpkeepConfig {
                resend_after: limits.resend_after,
                cleanup_interval: limits.cleanup_interval,
                retention: limits.retention,
                max_cache_bytes: u64::from(limits.cache_mb) << 20,
            },
        }
    }
}

impl LimitArgs {
    fn sharing(&self, default: Sharing) -> Sharing {
        let bytes = |megabytes: u32| u64::from(megabytes) << 20;
        Sharing {
            max_arriving_bytes: self.upload_space_mb.map_or(default.max_arriving_bytes, bytes),
            max_tenant_bytes: self.tenant_space_mb.map_or(default.max_tenant_bytes, bytes),
            turn: self.pass_after.unwrap_or(default.turn),
        }
    }
}

/// Spelled as a browser sends it.
fn origin(text: &str) -> Result<String> {
    let origin = reqwest::Url::parse(text).map(|url| url.origin()).ok().filter(|origin| origin.is_tuple());
    Ok(origin.context("expected an origin such as https://farm.example")?.ascii_serialization())
}

/// A hash of this very program, since a fix to the slicer may come without a new version number.
fn release() -> String {
    let mut hasher = blake3::Hasher::new();
    match std::env::current_exe()
        .and_then(std::fs::File::open)
        .and_then(|program| hasher.update_reader(program))
    {
        Ok(hasher) => format!("{}/{}", hasher.finalize(), solver_version()),
        // Then only this process's own results are known to be current.
        Err(_) => uuid::Uuid::now_v7().to_string(),
    }
}
