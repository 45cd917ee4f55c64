use anyhow::Result;
use clap::value_parser;
use sfcdecomp_backend::Queue;
use sfcdecomp_coordinator::Probes;
use sfcdecomp_worker::Worker;

use crate::options::{self, PoolArgs, RoleArgs};
use crate::runtime::{self, LogArgs};

#[derive(clap::Args)]
pub struct Args {
    /// postgres://USER:PASSWORD@HOST/NAME
    #[arg(long, value_name = "URL", env = "SFCDECOMP_DATABASE_URL", hide_env_values = true)]
    database_url: String,
    /// amqp://USER:PASSWORD@HOST:5672/%2f
    #[arg(long, value_name = "URL", env = "SFCDECOMP_AMQP_URL", hide_env_values = true)]
    amqp_url: String,
    /// Connections to Postgres
    #[arg(long, value_name = "N", env = "SFCDECOMP_DATABASE_CONNECTIONS", default_value_t = 2,
          value_parser = value_parser!(u32).range(1..=1000))]
    database_connections: u32,
    /// Serve /healthz, /readyz and /metrics here
    #[arg(long, value_name = "ADDRESS", env = "SFCDECOMP_WORKER_LISTEN")]
    listen: Option<String>,
    #[command(flatten)]
    pool: PoolArgs,
    #[command(flatten)]
    role: RoleArgs,
    #[command(flatten)]
    log: LogArgs,
}

pub fn run(args: Args) -> Result<()> {
    args.log.install(&[]);
    runtime::run_until_signal(async |shutdown| {
        let queue = Queue::rabbit(&args.amqp_url, &args.role.namespace)?;
        let connecting = options::connect(&args.database_url, args.database_connections);
        let Some(store) = shutdown.run_until_cancelled(connecting).await.transpose()? else { return Ok(()) };
        if let Some(address) = &args.listen {
            let listener = runtime::listen(runtime::resolve(address)?).await?;
            tokio::spawn(Probes::install(store.clone(), queue.clone())?.serve(listener));
        }
        let worker =
            Worker::new(store, queue, args.pool.start_in_background()?, args.role.worker_config(&args.pool));
        Ok(worker.run(shutdown).await?)
    })
}
