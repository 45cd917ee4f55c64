//! Every piece of work that a host is asked for. Each is a pure function of its input, and is named by it.

use serde::{Deserialize, Serialize};

use crate::job::{Answer, CellJob, CellKey};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Task {
    Cell(CellJob),
    Geometry(GeometryJob),
}

/// The slicer's work before or after the cells. Only the slicer can read its input and its result.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct GeometryJob {
    pub key: CellKey,
    pub step: Step,
    #[serde(with = "serde_bytes")]
    pub input: Vec<u8>,
    /// A rough guess at one core's time.
    pub estimated_micros: u64,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub enum Step {
    /// From a section to its walls, and the zones that are left to fill.
    Outline,
    /// From those and the solved cells to the trails that are printed.
    Finish,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub enum Outcome {
    Cell(Answer),
    /// The seal ties the bytes to their task's key.
    Geometry {
        #[serde(with = "serde_bytes")]
        result: Vec<u8>,
        seal: CellKey,
    },
    /// Why a geometry job has no result. Never worth keeping.
    Failed(String),
}

impl Task {
    pub fn key(&self) -> CellKey {
        match self {
            Self::Cell(job) => job.key,
            Self::Geometry(job) => job.key,
        }
    }

    /// As metrics and messages name it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Cell(_) => "cell",
            Self::Geometry(GeometryJob { step: Step::Outline, .. }) => "outline",
            Self::Geometry(GeometryJob { step: Step::Finish, .. }) => "finish",
        }
    }

    pub fn estimated_micros(&self) -> u64 {
        match self {
            Self::Cell(job) => job.estimated_micros(),
            Self::Geometry(job) => job.estimated_micros,
        }
    }

    /// Whether `outcome` is a sound result of this very task.
    pub fn accepts(&self, outcome: &Outcome) -> bool {
        match (self, outcome) {
            (Self::Cell(job), Outcome::Cell(answer)) => job.validate(answer).is_ok(),
            (Self::Geometry(job), Outcome::Geometry { result, seal }) => {
                CellKey::of([&job.key.0, result]) == *seal
            }
            _ => false,
        }
    }
}

impl GeometryJob {
    /// `version` names the code that turns `input` into a result.
    pub fn new(step: Step, input: Vec<u8>, estimated_micros: u64, version: &str) -> Self {
        let key = CellKey::of([version.as_bytes(), &[0, step as u8], &input]);
        Self { key, step, input, estimated_micros }
    }

    pub fn outcome(&self, result: Vec<u8>) -> Outcome {
        Outcome::Geometry { seal: CellKey::of([&self.key.0, &result]), result }
    }
}
