//! Jobs under a seeded series of faults.

use std::collections::BTreeMap;
use std::thread::sleep;
use std::time::Duration;

use rand::rngs::StdRng;
use rand::seq::SliceRandom;
use rand::{RngExt, SeedableRng};
use sfcdecomp_proto::rest::JobState;

use crate::{Cluster, CommitCutter, Order, Process, Servers, signal};

const SETTINGS: [&str; 4] = [
    "preset=paper",
    "preset=weave overlap=min",
    "preset=fast",
    "preset=paper solver=cbc max_leaf_area=16 max_cell_area=32",
];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    KillWorker,
    KillCbc,
    KillCoordinator,
    PauseCoordinator,
    DrainWorker,
    CrashRabbitmq,
    CrashPostgres,
    PurgeQueue,
    DuplicateMessages,
    CutCommits,
    DamageRows,
    EmptyCache,
}

use Fault::*;

const FAULTS: [Fault; 12] = [
    KillWorker,
    KillCbc,
    KillCoordinator,
    PauseCoordinator,
    DrainWorker,
    CrashRabbitmq,
    CrashPostgres,
    PurgeQueue,
    DuplicateMessages,
    CutCommits,
    DamageRows,
    EmptyCache,
];

pub struct Soak {
    pub seed: u64,
    /// Each round uploads its jobs and then strikes once. Every twelve rounds have each kind of fault.
    pub rounds: usize,
    pub jobs_a_round: usize,
}

#[derive(Default)]
pub struct SoakReport {
    pub jobs: usize,
    pub faults: BTreeMap<Fault, u32>,
    /// The faults that struck while a job was unfinished.
    pub faults_in_flight: u32,
    /// After each round, the resident megabytes of the coordinator and the worker that are never killed.
    pub memory: Vec<[f64; 2]>,
}

/// The first of each role lives throughout, to show leaks; the second is the victim.
struct Stage {
    coordinators: [Process; 2],
    workers: [Process; 2],
    cluster: Cluster,
    cutter: CommitCutter,
    servers: Servers,
}

impl Soak {
    /// Panics unless every job ends done, with the G-code of an undisturbed run.
    pub fn run(&self) -> SoakReport {
        let mut random = StdRng::seed_from_u64(self.seed);
        let mut stage = Stage::start(self.seed);
        let (mut report, mut jobs, mut faults) = (SoakReport::default(), Vec::new(), FAULTS);
        let api = stage.coordinators[0].api();
        for round in 0..self.rounds {
            if round % faults.len() == 0 {
                faults.shuffle(&mut random);
            }
            let fault = faults[round % faults.len()];
            // The backlog stays short, so that jobs meet faults while they run and not while they queue.
            if let Some(&(id, _)) = jobs.iter().rev().nth(2 * self.jobs_a_round) {
                api.wait_for_state(id, JobState::Done);
            }
            for _ in 0..self.jobs_a_round {
                // Sizes are shuffled, or growing models would look like a leak.
                let order = Order::small(jobs.len() as u32 * 77 % 200, SETTINGS[jobs.len() % SETTINGS.len()]);
                jobs.push((api.upload(&order), order));
            }
            sleep(Duration::from_millis(random.random_range(0..40)));
            let mut latest = jobs.iter().rev().take(3 * self.jobs_a_round);
            report.faults_in_flight += u32::from(latest.any(|&(id, _)| !api.job(id).state.is_final()));
            stage.strike(fault);
            *report.faults.entry(fault).or_default() += 1;
            report
                .memory
                .push([&stage.coordinators[0], &stage.workers[0]].map(|process| process.megabytes("VmRSS")));
        }
        for (id, order) in &jobs {
            api.assert_undisturbed(*id, order);
        }
        SoakReport { jobs: jobs.len(), ..report }
    }
}

impl Stage {
    fn start(seed: u64) -> Self {
        let servers = Servers::start();
        let cutter = CommitCutter::start(servers.postgres.port, seed);
        let mut cluster = Cluster::new(&servers);
        cluster.route_through(&cutter);
        let coordinators = [(); 2].map(|()| cluster.coordinator(&[]));
        Self { coordinators, workers: [(); 2].map(|()| cluster.worker(&[])), cluster, cutter, servers }
    }

    fn strike(&mut self, fault: Fault) {
        match fault {
            KillWorker => self.workers[1] = self.cluster.worker(&[]),
            KillCbc => {
                self.workers.iter().flat_map(Process::children).for_each(|cbc| _ = signal("KILL", cbc))
            }
            KillCoordinator => self.coordinators[1] = self.cluster.coordinator(&[]),
            PauseCoordinator => {
                self.coordinators[1].signal("STOP");
                sleep(Duration::from_secs(3));
                self.coordinators[1].signal("CONT");
            }
            DrainWorker => {
                self.workers[1].wait_for_line("consuming");
                self.workers[1].signal("TERM");
                assert!(self.workers[1].wait().success());
                self.workers[1] = self.cluster.worker(&[]);
            }
            CrashRabbitmq => self.servers.rabbitmq.crash(),
            CrashPostgres => self.servers.postgres.crash(),
            PurgeQueue => _ = self.cluster.purge(),
            DuplicateMessages => {
                let messages = self.cluster.take_messages();
                self.cluster.publish(&[&messages[..], &messages].concat());
            }
            CutCommits => self.cutter.cut(5),
            DamageRows => {
                self.change_free_rows("UPDATE cells SET answer = substr(answer, 2)", "cells", "key");
                let damage = "UPDATE batches SET tasks = substr(tasks, 2), answers = substr(answers, 2)";
                self.change_free_rows(damage, "batches", "id");
            }
            EmptyCache => self.change_free_rows("DELETE FROM cells", "cells", "key"),
        }
        self.servers.wait_until_up();
    }

    /// Waits for no lock, and so cannot be the loser of a deadlock.
    fn change_free_rows(&self, change: &str, table: &str, key: &str) {
        self.cluster
            .sql(&format!("{change} WHERE {key} IN (SELECT {key} FROM {table} FOR UPDATE SKIP LOCKED)"));
    }
}
