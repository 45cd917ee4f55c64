//! How tasks are dealt into batches, and which batches go first.

use sfcdecomp_backend::Message;
use sfcdecomp_proto::Task;

/// Below this much work, a batch costs about as much as its tasks.
const SMALLEST_MICROS: u64 = 20_000;
const LARGEST_MICROS: u64 = 200_000;
const MOST_INPUT_BYTES: usize = 4 << 20;
/// One being worked on, one at hand, and one on its way.
const BATCHES_A_WORKER: u64 = 3;
/// A job's batches rank lower once it has this many in flight, so that a small job passes a huge one.
const BACKLOGS: [usize; 2] = [8, 128];

/// What one run has out with the workers.
#[derive(Clone, Copy)]
pub struct Load {
    pub batches: usize,
    pub micros: u64,
    /// The run's even share of them.
    pub workers: u64,
}

impl Load {
    /// Whether workers have enough, so that waiting for a fuller batch costs nothing.
    pub fn is_ample(self) -> bool {
        self.batches as u64 >= 2 * self.workers
    }

    /// As large as still gives every worker its part, once `more` work is out too.
    pub fn batch_micros(self, more: u64) -> u64 {
        (self.micros.saturating_add(more) / (BATCHES_A_WORKER * self.workers))
            .clamp(SMALLEST_MICROS, LARGEST_MICROS)
    }
}

pub fn work(tasks: &[Task]) -> u64 {
    tasks.iter().map(Task::estimated_micros).sum()
}

/// The message's priority: first by the sign of the job's, then by how much the job has in flight.
pub fn rank(priority: i32, in_flight: usize) -> u8 {
    let lanes = BACKLOGS.len() as u8 + 1;
    let lane = BACKLOGS.iter().filter(|&&backlog| in_flight >= backlog).count() as u8;
    Message::TOP_PRIORITY - (1 - priority.signum()) as u8 * lanes - lane
}

/// Batches of about equal work, near `micros`. They keep the order, since the slicer waits for the earliest
/// task, and neighbours compress well.
pub fn split(tasks: Vec<Task>, micros: u64) -> Vec<Vec<Task>> {
    let total = work(&tasks);
    let even = total.div_ceil((total / micros).max(1));
    let mut batches: Vec<Vec<Task>> = Vec::new();
    let (mut filled, mut bytes) = (0, 0);
    for task in tasks {
        let cost = task.estimated_micros();
        // A cell's estimate grows with its size, and so bounds that.
        let size = if let Task::Geometry(job) = &task { job.input.len() } else { 0 };
        match batches.last_mut() {
            Some(batch) if filled < even && cost < even && bytes + size <= MOST_INPUT_BYTES => {
                batch.push(task)
            }
            _ => {
                (filled, bytes) = (0, 0);
                batches.push(vec![task]);
            }
        }
        (filled, bytes) = (filled + cost, bytes + size);
    }
    batches
}

#[cfg(test)]
mod tests {
    use sfcdecomp_proto::{GeometryJob, Step};

    use super::*;

    fn task(bytes: usize, micros: u64) -> Task {
        Task::Geometry(GeometryJob::new(Step::Outline, vec![0; bytes], micros, ""))
    }

    #[test]
    fn priority_comes_first_and_then_the_smaller_backlog() {
        let ranks = [100, 0, -1].map(|priority| [0, 20, 5000].map(|in_flight| rank(priority, in_flight)));
        assert_eq!(ranks, [[8, 7, 6], [5, 4, 3], [2, 1, 0]]);
    }

    #[test]
    fn batches_keep_the_order_and_only_a_lone_task_is_oversized() {
        let tasks: Vec<_> = (1..500).map(|n| task(n, (n as u64 * 37 % 100).pow(4) / 100)).collect();
        let batches = split(tasks.clone(), LARGEST_MICROS);
        assert_eq!(batches.concat(), tasks);
        assert!(batches.len() < tasks.len());
        assert!(batches.iter().all(|batch| batch.len() == 1 || work(batch) <= 2 * LARGEST_MICROS + 1000));
        assert_eq!(split(vec![task(MOST_INPUT_BYTES / 2, 1); 5], LARGEST_MICROS).len(), 3);
    }

    #[test]
    fn few_workers_get_few_batches_and_many_get_enough() {
        let tasks = vec![task(0, 10_000); 100];
        let batches = |workers| {
            split(tasks.clone(), Load { batches: 0, micros: 0, workers }.batch_micros(work(&tasks))).len()
        };
        assert_eq!(batches(1), 5);
        assert!(batches(16) >= 32);
    }
}
