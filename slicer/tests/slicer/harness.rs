use std::collections::HashMap;
use std::io::Cursor;
use std::ops::ControlFlow;

use sfcdecomp_proto::{Answer, CellJob, Report};
use sfcdecomp_slicer::settings::{ProfileFile, Settings, SettingsBuilder};
use sfcdecomp_slicer::{Extras, Host, Inbox, Order, Progress, SliceError};
use sfcdecomp_solver::Cbc;

use crate::shapes::{BULGE, Prism, Xy, stl};

pub fn solve(job: &CellJob) -> Answer {
    sfcdecomp_solver::solve(job, &mut Cbc).unwrap()
}

/// Answers each job at once.
pub struct Prompt<F>(pub F);

impl<F: FnMut(&CellJob) -> Answer> Host for Prompt<F> {
    fn submit(&mut self, jobs: Vec<CellJob>, inbox: &Inbox) {
        inbox.deliver(jobs.iter().map(|job| (job.key, self.0(job))).collect());
    }

    fn progress(&mut self, _: Progress) -> ControlFlow<()> {
        ControlFlow::Continue(())
    }
}

/// `settings` is `key=value` pairs with spaces between.
pub fn try_slice(
    model: &[Prism],
    settings: &str,
    field: Option<&[u8]>,
    host: &mut dyn Host,
) -> Result<Sliced, SliceError> {
    try_slice_file(&stl(model), settings, field, host)
}

pub fn try_slice_file(
    file: &[u8],
    settings: &str,
    field: Option<&[u8]>,
    host: &mut dyn Host,
) -> Result<Sliced, SliceError> {
    run(file, settings, field, Extras::default(), host)
}

pub fn slice_with_densities(model: &[Prism], settings: &str, field: &[u8]) -> Result<Sliced, SliceError> {
    let mut extras = Extras::default();
    extras.density_field = Some(field);
    run(&stl(model), settings, None, extras, &mut Prompt(solve))
}

pub fn run(
    file: &[u8],
    settings: &str,
    field: Option<&[u8]>,
    extras: Extras,
    host: &mut dyn Host,
) -> Result<Sliced, SliceError> {
    let mut builder = SettingsBuilder::new();
    for (key, value) in ["skirt_loops=0"]
        .into_iter()
        .chain(settings.split_whitespace())
        .filter_map(|pair| pair.split_once('='))
    {
        builder.set(key, value).unwrap();
    }
    slice_as(file, &builder.build().unwrap(), field, extras, host)
}

/// With a PrusaSlicer profile.
pub fn slice_with_profile(model: &[Prism], ini: &str) -> Sliced {
    let mut builder = SettingsBuilder::new();
    builder.profiles(&[ProfileFile { name: "test.ini".to_owned(), bytes: ini.into() }]).unwrap();
    slice_as(&stl(model), &builder.build().unwrap(), None, Extras::default(), &mut Prompt(solve)).unwrap()
}

fn slice_as(
    file: &[u8],
    settings: &Settings,
    field: Option<&[u8]>,
    extras: Extras,
    host: &mut dyn Host,
) -> Result<Sliced, SliceError> {
    let order = Order {
        name: "test",
        model: &mut Cursor::new(file),
        settings,
        direction_field: field,
        solver_version: "test",
    };
    let mut gcode = Vec::new();
    let report = sfcdecomp_slicer::slice_with(order, extras, host, &mut Cursor::new(Vec::new()), &mut gcode)?;
    let gcode = String::from_utf8(gcode).unwrap().split_once('\n').unwrap().1.to_owned();
    Ok(Sliced { report, layers: read_layers(&gcode), gcode })
}

pub fn slice(model: &[Prism], settings: &str) -> Sliced {
    try_slice(model, settings, None, &mut Prompt(solve)).unwrap()
}

#[derive(Debug)]
pub struct Sliced {
    pub report: Report,
    /// Without its first line.
    pub gcode: String,
    pub layers: Vec<Vec<Step>>,
}

/// A move in the plane, as read back from the G-code.
#[derive(Debug, Clone)]
pub struct Step {
    pub from: Xy,
    pub to: Xy,
    /// In mm³.
    pub plastic: f64,
    pub retracted: bool,
    pub kind: String,
}

impl Step {
    pub fn prints(&self) -> bool {
        self.plastic > 0.0
    }

    pub fn length(&self) -> f64 {
        distance(self.from, self.to)
    }

    /// Of the bead, in a layer of 0.2 mm.
    pub fn width(&self) -> f64 {
        self.plastic / self.length() / 0.2 + BULGE
    }

    pub fn is_outer_wall(&self) -> bool {
        self.prints() && self.kind == "External perimeter"
    }

    pub fn points(&self, spacing: f64) -> impl Iterator<Item = Xy> + '_ {
        let count = (self.length() / spacing).ceil();
        (0..=count as u32).map(move |k| {
            [0, 1].map(|axis| self.from[axis] + (self.to[axis] - self.from[axis]) * f64::from(k) / count)
        })
    }
}

pub fn distance(a: Xy, b: Xy) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

pub fn warns(sliced: &Sliced, of: &str) -> bool {
    sliced.report.warnings.iter().any(|warning| warning.contains(of))
}

pub fn plastic(layer: &[Step]) -> f64 {
    layer.iter().map(|step| step.plastic).sum()
}

pub fn printed(layer: &[Step]) -> impl Iterator<Item = &Step> + Clone {
    layer.iter().filter(|step| step.prints())
}

pub fn strokes(layer: &[Step]) -> Vec<&[Step]> {
    layer.split(|step| !step.prints()).filter(|stroke| !stroke.is_empty()).collect()
}

/// Of the length printed as `kind`, the share that runs within 25 degrees of `axis`.
pub fn share_along(layer: &[Step], kind: &str, axis: usize) -> f64 {
    let steps = printed(layer).filter(|step| step.kind == kind);
    let along = steps.clone().filter(|step| (step.to[axis] - step.from[axis]).abs() > 0.9 * step.length());
    along.map(Step::length).sum::<f64>() / steps.map(Step::length).sum::<f64>()
}

fn read_layers(gcode: &str) -> Vec<Vec<Step>> {
    let filament_area = std::f64::consts::PI * 1.75 * 1.75 / 4.0;
    let mut layers: Vec<Vec<Step>> = Vec::new();
    let (mut at, mut kind, mut retracted) = ([0.0; 2], "", false);
    for line in gcode.lines() {
        layers.extend((line == ";LAYER_CHANGE").then(Vec::new));
        kind = line.strip_prefix(";TYPE:").unwrap_or(kind);
        if !line.starts_with("G1 ") && !line.starts_with("G0 ") {
            continue;
        }
        let word = |letter| {
            line.split(';').next()?.split(' ').find_map(|word| word.strip_prefix(letter)?.parse::<f64>().ok())
        };
        let to = [word('X').unwrap_or(at[0]), word('Y').unwrap_or(at[1])];
        retracted = word('E').map_or(retracted, |fed| fed < 0.0);
        if let Some(layer) = layers.last_mut().filter(|_| to != at && kind != "Custom") {
            layer.push(Step {
                from: at,
                to,
                plastic: word('E').unwrap_or(0.0) * filament_area,
                retracted,
                kind: kind.to_owned(),
            });
        }
        at = to;
    }
    layers
}

pub fn cross(a: &Step, b: &Step) -> bool {
    let splits = |line: &Step, other: &Step| {
        let side = |p: Xy| {
            ((line.to[0] - line.from[0]) * (p[1] - line.from[1])
                - (line.to[1] - line.from[1]) * (p[0] - line.from[0]))
                / line.length()
        };
        side(other.from).min(side(other.to)) < -0.002 && side(other.from).max(side(other.to)) > 0.002
    };
    splits(a, b) && splits(b, a)
}

/// Whether a point lies within `reach` of a line of `layer`.
pub fn ground(layer: &[Step], reach: f64) -> impl Fn(Xy) -> bool + use<> {
    let square = move |point: Xy| point.map(|v| (v / reach.max(1.0)) as i32);
    let mut squares = HashMap::<_, Vec<Xy>>::new();
    for point in printed(layer).flat_map(|step| step.points(0.1)) {
        squares.entry(square(point)).or_default().push(point);
    }
    move |point| {
        let [x, y] = square(point);
        (0..9)
            .filter_map(|k| squares.get(&[x + k % 3 - 1, y + k / 3 - 1]))
            .flatten()
            .any(|&near| distance(near, point) <= reach)
    }
}

pub fn corners(layer: &[Step]) -> impl Iterator<Item = Xy> {
    let cosine = |a: &Step, b: &Step| {
        (0..2).map(|k| (a.to[k] - a.from[k]) * (b.to[k] - b.from[k])).sum::<f64>() / a.length() / b.length()
    };
    layer
        .array_windows()
        .filter(move |[a, b]| a.prints() && b.prints() && cosine(a, b) < 0.7)
        .map(|[a, _]| a.to)
}
