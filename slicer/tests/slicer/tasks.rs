//! Geometry as tasks: what is computed once, and what is refused.

use std::collections::HashMap;
use std::ops::ControlFlow;

use sfcdecomp_proto::{CellJob, CellKey, GeometryJob, Outcome, Task};
use sfcdecomp_slicer::{Extras, Host, Inbox, Progress, SliceError, perform};

use crate::harness::{Prompt, run, slice, solve, try_slice};
use crate::pinned::{Job, jobs};
use crate::shapes::{Prism, disc, frame, oval, stl};

struct Caching {
    cache: HashMap<CellKey, Outcome>,
    performed: usize,
    perform: fn(&GeometryJob) -> Outcome,
}

impl Caching {
    fn new(perform: fn(&GeometryJob) -> Outcome) -> Self {
        Self { cache: HashMap::new(), performed: 0, perform }
    }

    /// The tasks that were not in the cache.
    fn work_for(&mut self, model: &[Prism], settings: &str) -> usize {
        let (before, sliced) = (self.performed, try_slice(model, settings, None, self).unwrap());
        assert!(sliced.gcode == slice(model, settings).gcode, "{settings}");
        self.performed - before
    }
}

impl Host for Caching {
    fn submit(&mut self, _: Vec<CellJob>, _: &Inbox) {
        unreachable!("cells come with the other tasks");
    }

    fn run(&mut self, tasks: Vec<Task>, inbox: &Inbox) {
        for task in tasks.iter().rev() {
            let outcome = self.cache.entry(task.key()).or_insert_with(|| {
                self.performed += 1;
                match task {
                    Task::Cell(job) => Outcome::Cell(solve(job)),
                    Task::Geometry(job) => (self.perform)(job),
                }
            });
            inbox.deliver_outcomes(vec![(task.key(), outcome.clone())]);
        }
    }

    fn progress(&mut self, _: Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

#[test]
fn equal_layers_and_copies_are_computed_once() {
    let prism = |height| [oval([0.0; 2], [9.0, 6.0], 7, 0.4, height)];
    for fill in ["", "fill_density=20", "fill_density=20 sparse_pattern=graded"] {
        let once = Caching::new(perform).work_for(&prism(4.0), fill);
        assert_eq!(Caching::new(perform).work_for(&prism(30.0), fill), once, "{fill}");
        assert_eq!(Caching::new(perform).work_for(&prism(4.0), &format!("{fill} copies=5")), once, "{fill}");
    }
}

#[test]
fn other_temperatures_or_custom_gcode_need_no_new_task() {
    let mut host = Caching::new(perform);
    assert!(host.work_for(&frame(2.0), "fill_density=30") > 0);
    assert_eq!(host.work_for(&frame(2.0), "fill_density=30 temperature=225 layer_gcode=M400 z_hop=0.4"), 0);
    assert!(host.work_for(&frame(2.0), "fill_density=30 walls=3") > 0);
}

#[test]
fn a_result_that_is_damaged_or_anothers_is_never_printed() {
    let faults: [fn(&GeometryJob) -> Outcome; 4] = [
        |_| Outcome::Failed("out of luck".to_owned()),
        |job| job.outcome(vec![0xff; 40]),
        |job| perform(&GeometryJob { key: CellKey([0; 16]), ..job.clone() }),
        |job| perform(&GeometryJob { input: job.input[..20].to_vec(), ..job.clone() }),
    ];
    for fault in faults {
        let outcome = try_slice(&disc(5.0, 0.6), "", None, &mut Caching::new(fault));
        assert!(matches!(outcome, Err(SliceError::Task(_))), "{:?}", outcome.map(|sliced| sliced.report));
    }
}

/// The G-code, and how many tasks it took.
fn afresh(job: &Job, works_out_everything: bool) -> (String, usize) {
    struct Counting(usize);
    impl Host for Counting {
        fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox) {
            Prompt(solve).submit(jobs, inbox);
        }

        fn run(&mut self, tasks: Vec<Task>, inbox: &Inbox) {
            self.0 += tasks.len();
            Caching::new(perform).run(tasks, inbox);
        }

        fn progress(&mut self, _: Progress) -> ControlFlow<()> {
            ControlFlow::Continue(())
        }
    }
    let (mut extras, mut host) = (Extras::default(), Counting(0));
    extras.works_out_everything = works_out_everything;
    (run(&stl(&job.model), job.settings, job.field, extras, &mut host).unwrap().gcode, host.0)
}

#[test]
fn without_reuse_the_bytes_are_the_same() {
    let tall = Job { name: "tall", model: disc(5.0, 12.0), settings: "preset=weave copies=2", field: None };
    let mut spared = 0;
    for job in jobs().iter().chain([&tall]) {
        let [(shared, fewer), (own, more)] = [false, true].map(|everything| afresh(job, everything));
        assert!(shared == own, "{}", job.name);
        spared += more.saturating_sub(fewer);
    }
    assert!(spared > 0);
}
