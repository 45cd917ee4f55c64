//! A job of several models, and a file for each of its plates.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use sfcdecomp_proto::Report;
use sfcdecomp_slicer::ONE_OF_SEVERAL_PLATES;

use crate::options::JobArgs;

impl JobArgs {
    /// Each file once, with its quantity.
    pub fn models(&self) -> Result<Vec<(&Path, u32)>> {
        let (given, count) = (self.quantities.len(), 1 + self.more_models.len());
        ensure!(given == 0 || given == count, "there are {given} quantities for {count} models");
        let mut models: Vec<(&Path, u32)> = Vec::new();
        for (at, path) in [&self.model].into_iter().chain(&self.more_models).enumerate() {
            let quantity = self.quantities.get(at).copied().unwrap_or(1);
            match models.iter_mut().find(|(known, _)| known == path) {
                Some((_, total)) => *total += quantity,
                None => models.push((path, quantity)),
            }
        }
        Ok(models)
    }

    /// Runs `write` on this job, or with `--all-plates` on one for each plate.
    pub fn each_plate(&self, mut write: impl FnMut(&Self) -> Result<Report>) -> Result<()> {
        if !self.all_plates {
            return write(self).map(drop);
        }
        ensure!(
            self.overrides.set.iter().all(|(key, _)| key != "plate"),
            "give either --all-plates or plate"
        );
        ensure!(!self.output.exists() || self.output.is_file(), "--all-plates needs a file's name to number");
        let first = write(&self.for_plate(1))?;
        let mut others = (1..).zip(&first.plates).skip(1).filter(|(_, plate)| !plate.objects.is_empty());
        others.try_for_each(|(number, _)| write(&self.for_plate(number)).map(drop))
    }

    /// With `--all-plates`, no plate is left over to warn of.
    pub fn as_told(&self, mut report: Report) -> Report {
        report.warnings.retain(|warning| !(self.all_plates && warning.starts_with(ONE_OF_SEVERAL_PLATES)));
        report
    }

    fn for_plate(&self, number: u32) -> Self {
        let mut job = self.clone();
        job.overrides.set.push(("plate".to_owned(), number.to_string()));
        job.output = numbered(&self.output, number);
        job.report = self.report.as_deref().map(|path| numbered(path, number));
        job
    }
}

/// `out.gcode.3mf` becomes `out-2.gcode.3mf`.
fn numbered(path: &Path, number: u32) -> PathBuf {
    let name = crate::options::file_name(path);
    let ending = name.to_ascii_lowercase().rfind(".gcode.3mf").or(name.rfind('.')).unwrap_or(name.len());
    path.with_file_name(format!("{}-{number}{}", &name[..ending], &name[ending..]))
}
