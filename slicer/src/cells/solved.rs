use sfcdecomp_proto::{Answer, Axis, Solution};

/// An answer in the small form in which a run keeps it for repeats of its cell.
#[derive(Debug)]
pub struct Solved {
    pub outcome: Outcome,
    pub cost: f64,
    pub bound: f64,
}

#[derive(Debug)]
pub enum Outcome {
    Steps(Vec<[i8; 2]>),
    Axes(Vec<Axis>),
    NotFound,
}

impl From<Answer> for Solved {
    fn from(answer: Answer) -> Self {
        let outcome = match answer.solution {
            Solution::Path(path) => Outcome::Steps(
                path.array_windows().map(|[a, b]| [0, 1].map(|k| (b[k] - a[k]) as i8)).collect(),
            ),
            Solution::Axes(axes) => Outcome::Axes(axes),
            Solution::NotFound => Outcome::NotFound,
        };
        Self { outcome, cost: answer.cost, bound: answer.bound }
    }
}
