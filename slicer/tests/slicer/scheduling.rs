use std::collections::HashSet;
use std::io::Cursor;
use std::ops::ControlFlow;

use sfcdecomp_proto::{Answer, CellJob, CellKey, Solution};
use sfcdecomp_slicer::settings::Settings;
use sfcdecomp_slicer::{Host, Inbox, Order, Progress, SliceError, Stage};

use crate::harness::{Prompt, slice, solve, try_slice};
use crate::shapes::{block, disc, frame, stl};

/// Answers late, newest first, and twice.
#[derive(Default)]
struct Unruly {
    waiting: Vec<(CellJob, Inbox)>,
    seen: HashSet<CellKey>,
    fraction: f64,
}

impl Host for Unruly {
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox) {
        assert!(jobs.iter().all(|job| self.seen.insert(job.key)), "a cell was submitted twice");
        self.waiting.extend(jobs.into_iter().map(|job| (job, inbox.clone())));
    }

    fn progress(&mut self, progress: Progress) -> ControlFlow<()> {
        assert!((self.fraction..=1.0).contains(&progress.fraction));
        self.fraction = progress.fraction;
        if let Some((job, inbox)) = self.waiting.pop() {
            inbox.deliver(vec![(job.key, solve(&job)); 2]);
        }
        ControlFlow::Continue(())
    }
}

#[test]
fn neither_the_order_of_answers_nor_the_threads_change_the_result() {
    let one_thread = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    for settings in
        ["preset=paper overlap=min", "preset=weave overlap=max", "max_cell_area=400 edge_weights=random"]
    {
        let expected = slice(&disc(9.0, 1.4), settings);
        let unruly = try_slice(&disc(9.0, 1.4), settings, None, &mut Unruly::default()).unwrap();
        let serial = one_thread.install(|| slice(&disc(9.0, 1.4), settings));
        assert!(expected.gcode == unruly.gcode && expected.gcode == serial.gcode, "{settings}");
        assert_eq!(expected.report, unruly.report);
    }
}

/// Answers everything but the first cell, and gives up once nothing new is asked.
#[derive(Default)]
struct Withholding {
    answered: usize,
    asked: usize,
    idle_polls: usize,
}

impl Host for Withholding {
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox) {
        let answers: Vec<_> =
            jobs.iter().skip(usize::from(self.asked == 0)).map(|job| (job.key, solve(job))).collect();
        (self.asked, self.answered, self.idle_polls) =
            (self.asked + jobs.len(), self.answered + answers.len(), 0);
        inbox.deliver(answers);
    }

    fn progress(&mut self, _: Progress) -> ControlFlow<()> {
        self.idle_polls += 1;
        if self.idle_polls > 40 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

#[test]
fn a_slow_cell_holds_up_only_the_cells_above_it() {
    let settings = "preset=paper overlap=min edge_weights=random";
    let mut host = Withholding::default();
    let stopped = try_slice(&disc(12.0, 1.0), settings, None, &mut host);
    assert!(matches!(stopped, Err(SliceError::Stopped)));
    let all = slice(&disc(12.0, 1.0), settings).report.distinct_cells as usize;
    assert!(host.answered < all && 10 * host.answered > 8 * all, "{} of {all}", host.answered);
}

/// Stops the run at a given report of progress, or when planning is over.
struct Impatient {
    patience: usize,
    reports: usize,
}

impl Host for Impatient {
    fn submit(&mut self, _: Vec<CellJob>, _: &Inbox) {}

    fn progress(&mut self, progress: Progress) -> ControlFlow<()> {
        self.reports += 1;
        let goes_on = self.reports < self.patience && progress.stage == Stage::Planning;
        if goes_on { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }
}

#[test]
fn planning_can_be_stopped_all_along() {
    let table = [block([0.0; 3], [3.0, 3.0, 20.0]), block([0.0, 0.0, 20.0], [15.0, 15.0, 21.0])];
    let reports = |settings, patience| {
        let mut host = Impatient { patience, reports: 0 };
        assert!(matches!(try_slice(&table, settings, None, &mut host), Err(SliceError::Stopped)));
        host.reports
    };
    let all = reports("supports=true", usize::MAX);
    assert!(all > reports("", usize::MAX) + 6);
    assert!((1..all).all(|patience| reports("supports=true", patience) == patience));
}

#[test]
fn reading_a_large_model_can_be_stopped() {
    let mut model = Cursor::new(stl(&vec![block([0.0; 3], [9.0; 3]); 5_000]));
    let order = Order {
        name: "",
        model: &mut model,
        settings: &Settings::default(),
        direction_field: None,
        solver_version: "",
    };
    let mut host = Impatient { patience: 2, reports: 0 };
    let outcome = sfcdecomp_slicer::slice(order, &mut host, &mut Cursor::new(Vec::new()), &mut Vec::new());
    assert!(matches!(outcome, Err(SliceError::Stopped)));
    assert!(model.position() < model.get_ref().len() as u64 / 2);
}

#[test]
fn cells_that_no_solver_survives_get_the_constructive_route() {
    for settings in ["preset=paper overlap=max", "preset=weave", "max_cell_area=400 effort=1"] {
        let solved = slice(&frame(0.8), settings).report;
        let plain = try_slice(&frame(0.8), settings, None, &mut Prompt(|_: &CellJob| Answer::crashed()))
            .unwrap()
            .report;
        assert_eq!((plain.cells_by_solver["crashed"], plain.proven_optimal), (plain.distinct_cells, 0));
        assert!(plain.warnings.iter().any(|warning| warning.contains("crashed the solver")));
        assert!(
            plain.cost >= solved.cost && (plain.filament_mm / solved.filament_mm - 1.0).abs() < 0.03,
            "{settings}"
        );
    }
}

#[test]
fn a_corrupt_answer_is_refused_rather_than_printed() {
    let corrupt = |job: &CellJob| match solve(job) {
        Answer { solution: Solution::Path(path), .. } => {
            Answer { solution: Solution::Path(path[1..].to_vec()), ..solve(job) }
        }
        other => other,
    };
    assert!(matches!(
        try_slice(&frame(0.4), "preset=paper", None, &mut Prompt(corrupt)),
        Err(SliceError::WrongAnswer(..))
    ));
}

#[test]
fn repeated_cells_are_solved_once_and_proven() {
    let [one, many] = [0.2, 2.0].map(|height| slice(&frame(height), "preset=paper").report);
    assert_eq!((many.cells, many.distinct_cells), (10 * one.cells, one.distinct_cells));
    assert_eq!((many.proven_optimal, many.cost), (many.distinct_cells, many.bound));
}

#[test]
fn work_past_a_limit_is_refused_by_name() {
    let refusal = |size, settings| {
        try_slice(&[block([0.0; 3], size)], settings, None, &mut Prompt(solve)).unwrap_err().to_string()
    };
    assert!(refusal([5.0, 5.0, 210.0], "layer_height=0.02").contains("more than 10000 layers"));
    assert!(refusal([240.0, 200.0, 200.0], "line_spacing=0.15").contains("pixels"));
    assert!(refusal([20.0, 20.0, 0.08], "").contains("less than half of the first layer"));
    assert!(refusal([20.0, 0.04, 5.0], "").contains("too thin to print"));
}
