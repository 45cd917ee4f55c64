//! What a person sees of a job, on standard error.

use std::path::Path;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use sfcdecomp_proto::Report;

const STEPS: u64 = 1000;
/// Off a terminal there is no bar, and a long job says this often that it is alive.
const LINE_INTERVAL: Duration = Duration::from_secs(10);

pub struct Meter {
    bar: ProgressBar,
    last_line: Instant,
}

impl Meter {
    pub fn start() -> Self {
        let style = ProgressStyle::with_template("{msg:<10} [{bar:40}] {percent:>3}% {elapsed}");
        let style = style.expect("the template is valid").progress_chars("=> ");
        let bar = ProgressBar::new(STEPS).with_style(style).with_finish(ProgressFinish::AndClear);
        Self { bar, last_line: Instant::now() }
    }

    pub fn show(&mut self, stage: &'static str, fraction: f64) {
        self.bar.set_position((fraction * STEPS as f64) as u64);
        self.bar.set_message(stage);
        if self.bar.is_hidden() && self.last_line.elapsed() >= LINE_INTERVAL {
            eprintln!("{stage} {:.0}%", fraction * 100.0);
            self.last_line = Instant::now();
        }
    }

    pub fn summarise(self, output: &Path, report: &Report) {
        self.bar.finish_and_clear();
        for warning in &report.warnings {
            eprintln!("warning: {}", warning.replace(char::is_control, " "));
        }
        let minutes = (report.print_seconds / 60.0).round() as u64;
        let solvers: Vec<_> =
            report.cells_by_solver.iter().map(|(name, cells)| format!("{cells} {name}")).collect();
        eprintln!("Wrote {} in {:.1} s", output.display(), self.bar.elapsed().as_secs_f64());
        eprintln!(
            "  print  {} h {:02} min, {:.2} m of filament, {} layers",
            minutes / 60,
            minutes % 60,
            report.filament_mm / 1000.0,
            report.layers
        );
        if let Some(grams) = report.filament_g {
            let cost =
                report.filament_cost.filter(|&cost| cost > 0.0).map(|cost| format!(", costing {cost:.2}"));
            let infill = match (report.fill_density, &report.sparse_pattern) {
                (Some(density), Some(pattern)) if density < 100.0 => format!("{density}% infill, {pattern}"),
                _ => "solid".to_owned(),
            };
            eprintln!("  part   {grams:.1} g{}; {infill}", cost.unwrap_or_default());
        }
        for (number, plate) in (1..).zip(&report.plates).filter(|_| report.plates.len() > 1) {
            let mark = if plate.printed { ", in this file" } else { "" };
            eprintln!("  plate  {number}: {} objects{mark}", plate.objects.len());
        }
        eprintln!(
            "  path   {} strokes on {} islands, {} turns",
            report.strokes, report.islands, report.turns
        );
        if report.distinct_cells > 0 {
            eprintln!(
                "  cells  {}, of which {} distinct ({}) and {} proven optimal",
                report.cells,
                report.distinct_cells,
                solvers.join(", "),
                report.proven_optimal
            );
        }
    }
}
