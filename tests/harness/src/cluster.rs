use std::process::Command;
use std::sync::atomic::{AtomicU32, Ordering};

use lapin::options::{BasicGetOptions, QueueDeclareOptions};
use lapin::{Channel, Connection};

use crate::{CommitCutter, Process, Servers, command, run, wait_until};

/// A database and a namespace of its own.
pub struct Cluster {
    pub database_url: String,
    pub amqp_url: String,
    pub namespace: String,
    /// Short, so that takeovers are quick, unless a benchmark wants the product's own.
    pub lease: &'static str,
    pub resend_after: &'static str,
    direct_url: String,
}

impl Cluster {
    pub const PASSWORD: &str = "never-in-a-log";

    pub fn new(servers: &Servers) -> Self {
        static COUNT: AtomicU32 = AtomicU32::new(0);
        let namespace = format!("cluster{}", COUNT.fetch_add(1, Ordering::Relaxed));
        let url = |name: &str| {
            format!(
                "postgres://postgres:{}@127.0.0.1:{}/{name}?sslmode=disable",
                Self::PASSWORD,
                servers.postgres.port
            )
        };
        psql(&url("postgres"), &format!("CREATE DATABASE {namespace}"));
        Self {
            database_url: url(&namespace),
            direct_url: url(&namespace),
            amqp_url: format!("amqp://guest:guest@127.0.0.1:{}/%2f", servers.rabbitmq.port),
            namespace,
            lease: "2s",
            resend_after: "1s",
        }
    }

    /// The processes that start from now on reach Postgres through the cutter.
    pub fn route_through(&mut self, cutter: &CommitCutter) {
        let mut url: reqwest::Url = self.direct_url.parse().unwrap();
        url.set_port(Some(cutter.port)).unwrap();
        self.database_url = url.into();
    }

    /// `serve` or `worker`, pointed at this cluster.
    pub fn command(&self, role: &str, flags: &[&str]) -> Command {
        let mut command =
            command(&[role, "--database-url", &self.database_url, "--amqp-url", &self.amqp_url]);
        command.args(["--namespace", &self.namespace, "--listen", "127.0.0.1:0"]).args(flags);
        // Through the environment, so that `flags` can say otherwise.
        command.envs([
            ("SFCDECOMP_LEASE", self.lease),
            ("SFCDECOMP_RESEND_AFTER", self.resend_after),
            ("SFCDECOMP_JOBS", "1"),
        ]);
        command
    }

    pub fn coordinator(&self, flags: &[&str]) -> Process {
        Process::start(&mut self.command("serve", flags))
    }

    pub fn worker(&self, flags: &[&str]) -> Process {
        Process::start(&mut self.command("worker", flags))
    }

    pub fn sql(&self, statements: &str) -> String {
        psql(&self.direct_url, statements)
    }

    /// Holds up each statement that fires this trigger, such as `INSERT ON cells`, in mid-transaction.
    pub fn stall(&self, trigger: &str, condition: &str) -> Stall<'_> {
        self.sql(&format!(
            "CREATE TABLE stall AS SELECT '-infinity'::timestamptz AS since;
             CREATE FUNCTION stall() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
               WHILE EXISTS (SELECT FROM stall WHERE since < statement_timestamp()) LOOP
                 PERFORM pg_sleep(0.05); END LOOP; RETURN NULL; END $$;
             CREATE TRIGGER stall AFTER {trigger} FOR EACH ROW WHEN ({condition}) EXECUTE FUNCTION stall()"
        ));
        Stall(self)
    }

    /// `queue` is `cells` or `parked`.
    pub fn waiting(&self, queue: &str) -> u32 {
        let passive = QueueDeclareOptions { passive: true, ..Default::default() };
        self.on_queue(queue, async |channel, name| {
            Ok(channel.queue_declare(name.into(), passive, Default::default()).await?.message_count())
        })
    }

    /// Empties the queue of cells, and returns what was in it.
    pub fn take_messages(&self) -> Vec<Vec<u8>> {
        self.on_queue("cells", async |channel, name| {
            let mut bodies = Vec::new();
            while let Some(message) = channel.basic_get(name.into(), BasicGetOptions { no_ack: true }).await?
            {
                bodies.push(message.delivery.data);
            }
            Ok(bodies)
        })
    }

    pub fn publish(&self, bodies: &[Vec<u8>]) {
        self.on_queue("cells", async |channel, name| {
            channel.confirm_select(Default::default()).await?;
            for body in bodies {
                channel
                    .basic_publish("".into(), name.into(), Default::default(), body, Default::default())
                    .await?
                    .await?;
            }
            Ok(())
        });
    }

    /// Returns how many messages were lost.
    pub fn purge(&self) -> u32 {
        self.on_queue("cells", async |channel, name| {
            channel.queue_purge(name.into(), Default::default()).await
        })
    }

    pub fn delete_queue(&self) {
        self.on_queue("cells", async |channel, name| {
            channel.queue_delete(name.into(), Default::default()).await
        });
    }

    /// Waits for the broker to be up, and for someone to have declared the queue.
    fn on_queue<T>(&self, queue: &str, step: impl AsyncFn(&Channel, &str) -> lapin::Result<T>) -> T {
        let runtime = tokio::runtime::Runtime::new().unwrap();
        let attempt = async || {
            let connection = Connection::connect(&self.amqp_url, Default::default()).await?;
            let outcome =
                step(&connection.create_channel().await?, &format!("{}.{queue}", self.namespace)).await;
            connection.close(200, "".into()).await.and(outcome)
        };
        crate::wait_for("the queue", || runtime.block_on(attempt()).ok())
    }
}

/// A barrier inside the database.
pub struct Stall<'a>(&'a Cluster);

impl Stall<'_> {
    pub fn wait_until_reached(&self) {
        let asleep = "SELECT count(*) FROM pg_stat_activity, stall
                      WHERE datname = current_database() AND wait_event = 'PgSleep' AND since < query_start";
        wait_until("the barrier", || self.0.sql(asleep) != "0");
    }

    /// Only the statements that have begun.
    pub fn let_pass(&self) {
        self.0.sql("UPDATE stall SET since = now()");
    }

    pub fn release(self) {
        self.0.sql("DELETE FROM stall");
    }
}

fn psql(url: &str, statements: &str) -> String {
    run(Command::new("psql").args([url, "-XqAt", "-c", statements]), "").success().trim().to_owned()
}
