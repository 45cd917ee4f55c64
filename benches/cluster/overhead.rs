//! What a job costs in processor time and bytes: through the cluster, again at another temperature, and by `slice`.

use std::time::Instant;

use sfcdecomp_harness::{Order, Process, Servers, assert_same_gcode, cpu_seconds_of_ended_children};

use crate::cold_cluster;

const OTHER_TEMPERATURE: &str = "temperature=203";

/// In seconds, but for the last three.
#[derive(Clone, Copy)]
struct Spent {
    coordinator: f64,
    workers: f64,
    postgres: f64,
    rabbitmq: f64,
    wall: f64,
    batches: f64,
    logged_megabytes: f64,
    stored_megabytes: f64,
}

impl Spent {
    fn since(self, start: Self) -> Self {
        Self {
            coordinator: self.coordinator - start.coordinator,
            workers: self.workers - start.workers,
            postgres: self.postgres - start.postgres,
            rabbitmq: self.rabbitmq - start.rabbitmq,
            wall: self.wall - start.wall,
            batches: self.batches - start.batches,
            logged_megabytes: self.logged_megabytes - start.logged_megabytes,
            stored_megabytes: self.stored_megabytes - start.stored_megabytes,
        }
    }

    fn product(self) -> f64 {
        self.coordinator + self.workers
    }

    fn print(self, name: &str) {
        let Self { coordinator, workers, postgres, rabbitmq, wall, batches, .. } = self;
        println!(
            "  {name}: coordinator {coordinator:.2} s, workers {workers:.2} s, Postgres {postgres:.2} s, \
             RabbitMQ {rabbitmq:.2} s; {wall:.2} s by the clock; {batches} batches; \
             {:.1} MB written to Postgres's log, {:.1} MB kept",
            self.logged_megabytes, self.stored_megabytes
        );
    }
}

pub fn run(order: &Order, rounds: usize) {
    let servers = Servers::start();
    let ratios: Vec<_> = (0..rounds).map(|_| round(&servers, order)).collect();
    let [share, against_slice, again] = [0, 1, 2].map(|figure| {
        let mut values: Vec<f64> = ratios.iter().map(|round| round[figure]).collect();
        values.sort_by(f64::total_cmp);
        values[rounds / 2]
    });
    println!("medians of {rounds}, in processor time; the G-code is that of `slice`:");
    println!("  workers' share: {:.0}%", 100.0 * share);
    println!("  coordinator and workers against `slice`: {against_slice:.2}");
    println!("  at another temperature against the first: {again:.2}");
}

fn round(servers: &Servers, order: &Order) -> [f64; 3] {
    let (cluster, began) = (cold_cluster(servers), Instant::now());
    let coordinator = cluster.coordinator(&[]);
    let api = coordinator.api();
    let workers = [(); 2].map(|()| cluster.worker(&[]));
    workers.iter().for_each(|worker| _ = worker.wait_for_line("consuming"));
    let megabytes = |bytes: &str| cluster.sql(&format!("SELECT ({bytes}) / 1e6")).parse().unwrap();
    let so_far = || {
        let [postgres, rabbitmq] = servers.cpu_seconds();
        Spent {
            wall: began.elapsed().as_secs_f64(),
            coordinator: coordinator.cpu_seconds(),
            workers: workers.iter().map(Process::cpu_seconds).sum(),
            postgres,
            rabbitmq,
            batches: coordinator.logged("sent").len() as f64,
            logged_megabytes: megabytes("pg_current_wal_lsn() - '0/0'"),
            stored_megabytes: megabytes(
                "(SELECT coalesce(sum(length(data)), 0) FROM chunks)
                 + (SELECT coalesce(sum(length(answer) + 100), 0) FROM cells)",
            ),
        }
    };
    let warmer = order.with(OTHER_TEMPERATURE);
    let [(first, gcode), (again, warmer_gcode)] = [order, &warmer].map(|order| {
        let start = so_far();
        let gcode = api.gcode(api.upload(order));
        (so_far().since(start), gcode)
    });

    let before = cpu_seconds_of_ended_children();
    let expected = order.undisturbed_gcode();
    let slice = cpu_seconds_of_ended_children() - before;
    assert_same_gcode(&gcode, &expected);
    assert_same_gcode(&warmer_gcode, &warmer.undisturbed_gcode());
    assert_ne!(gcode, warmer_gcode);

    let by_kind = ["outline", "cell", "finish"].map(|kind| {
        let sum = |figure| {
            let name = format!("sfcdecomp_task_seconds_{figure}{{kind=\"{kind}\"}}");
            workers.iter().map(|worker| worker.api().metric(&name)).sum::<f64>()
        };
        format!("{} {kind} in {:.2} s", sum("count"), sum("sum"))
    });
    println!("`slice`: {slice:.2} s; tasks, by the clock: {}", by_kind.join(", "));
    first.print("first");
    again.print("again");
    println!(
        "  most memory: coordinator {:.0} MB, worker {:.0} MB",
        coordinator.megabytes("VmHWM"),
        workers[0].megabytes("VmHWM")
    );
    [first.workers / first.product(), first.product() / slice, again.product() / first.product()]
}
