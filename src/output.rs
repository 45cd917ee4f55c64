//! Output files appear whole or not at all: half a G-code file would print half a part, heaters left on.

use std::fs::{File, Permissions};
use std::io::{self, Seek, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use sfcdecomp_container::{Format, convert};
use sfcdecomp_proto::{Cell, Report};
use tempfile::NamedTempFile;

use crate::options::JobArgs;

/// The G-code, and the report and the list of cells if they were asked for.
pub struct Outputs {
    /// Plain text until it is committed.
    gcode: Pending,
    format: Format,
    report: Option<Pending>,
    cells: Option<Pending>,
}

impl Outputs {
    /// Fails now, not after the work, if a file cannot be written or would replace an input.
    pub fn prepare(job: &JobArgs, cells: Option<&Path>) -> Result<Self> {
        let outputs = Self {
            gcode: Pending::new(&job.output)?,
            format: job.format(),
            report: job.report.as_deref().map(Pending::new).transpose()?,
            cells: cells.map(Pending::new).transpose()?,
        };
        let inputs = [&job.model]
            .into_iter()
            .chain(&job.more_models)
            .chain(&job.profile)
            .chain(&job.direction_field)
            .chain(&job.density_field);
        let mut taken: Vec<PathBuf> = inputs.filter_map(|input| input.canonicalize().ok()).collect();
        for output in outputs
            .report
            .iter()
            .chain(&outputs.cells)
            .chain([&outputs.gcode])
            .filter(|output| !output.is_stream)
        {
            ensure!(
                !taken.contains(&output.path),
                "{} is named twice, and would be overwritten",
                output.path.display()
            );
            taken.push(output.path.clone());
        }
        Ok(outputs)
    }

    pub fn gcode(&mut self) -> &mut File {
        &mut self.gcode.content
    }

    pub fn write_cells(&mut self, cells: &[Cell]) -> Result<()> {
        let Some(file) = &mut self.cells else { return Ok(()) };
        let mut out = io::BufWriter::new(&mut file.content);
        for cell in cells {
            writeln!(out, "{}", serde_json::to_string(cell)?)?;
        }
        Ok(out.flush()?)
    }

    pub fn commit(mut self, report: &Report) -> Result<()> {
        if let Some(file) = &mut self.report {
            writeln!(file.content, "{}", serde_json::to_string_pretty(report)?)?;
        }
        self.gcode.pack(self.format)?;
        // All that can fail for want of space comes before the first rename.
        let mut staged = Vec::new();
        for file in self.report.iter_mut().chain(&mut self.cells).chain([&mut self.gcode]) {
            staged.push((file.stage().with_context(|| cannot_write(&file.path))?, &file.path));
        }
        for (copy, path) in staged {
            copy.map(|copy| copy.persist(path).map_err(|failure| failure.error))
                .transpose()
                .with_context(|| cannot_write(path))?;
        }
        Ok(())
    }
}

struct Pending {
    path: PathBuf,
    /// A device or a pipe, which must be written to and never replaced.
    is_stream: bool,
    /// Has no name, so that nothing is left behind however the process ends.
    content: File,
}

impl Pending {
    fn new(given: &Path) -> Result<Self> {
        ensure!(!given.is_dir(), "{} is a folder; name the file to write", given.display());
        let prepare = || {
            if given.exists() && !given.is_file() {
                return Ok(Self { path: given.to_owned(), is_stream: true, content: tempfile::tempfile()? });
            }
            let path = resolve(given)?;
            io::Result::Ok(Self { content: tempfile::tempfile_in(folder(&path))?, path, is_stream: false })
        };
        prepare().with_context(|| cannot_write(given))
    }

    fn pack(&mut self, format: Format) -> Result<()> {
        if format != Format::Gcode {
            let mut packed = Self::new(&self.path)?;
            convert(format, &mut self.content, &mut packed.content)
                .with_context(|| cannot_write(&self.path))?;
            *self = packed;
        }
        Ok(())
    }

    /// Copies the content to a file that only needs renaming, or straight into a stream.
    fn stage(&mut self) -> io::Result<Option<NamedTempFile>> {
        self.content.rewind()?;
        if self.is_stream {
            return io::copy(&mut self.content, &mut File::create(&self.path)?).map(|_| None);
        }
        let mut copy = tempfile::Builder::new()
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder(&self.path))?;
        io::copy(&mut self.content, copy.as_file_mut())?;
        Ok(Some(copy))
    }
}

/// Follows links, also for a file that does not exist yet.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    path.canonicalize().or_else(|_| {
        let path = std::path::absolute(path)?;
        Ok(folder(&path).canonicalize()?.join(path.file_name().unwrap_or_default()))
    })
}

fn folder(path: &Path) -> &Path {
    path.parent().unwrap_or(path)
}

fn cannot_write(path: &Path) -> String {
    format!("cannot write {}", path.display())
}
