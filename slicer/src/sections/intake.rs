//! From the models' files to one plate, for as long as the host wants it.

use std::io::{self, Read, Seek, SeekFrom};

use sfcdecomp_geometry::microns;
use sfcdecomp_model::{Item, Layout, Model, ModelError, Overhangs, Placement, Plates, Printer, Source};
use sfcdecomp_proto::{ObjectReport, PlateReport};
use sfcdecomp_settings::Settings;

use super::priming;
use crate::error::SliceError;
use crate::plan::roomiest;

const BYTES_BETWEEN_CHECKS: usize = 1 << 20;
/// The warning that other plates are left to print begins with this.
pub const ONE_OF_SEVERAL_PLATES: &str = "this is only plate";

/// With warnings. `quantities` is empty for one of each.
pub fn plates(
    files: Vec<(&str, &mut dyn Source)>,
    quantities: &[u32],
    settings: &Settings,
    go_on: &mut dyn FnMut() -> bool,
) -> Result<(Plates, Vec<String>), SliceError> {
    let models = files.len();
    if !quantities.is_empty() && quantities.len() != models {
        return Err(ModelError::UnmatchedQuantities { quantities: quantities.len(), models }.into());
    }
    let arrange = settings.arrange.unwrap_or(models > 1 || quantities.iter().any(|&quantity| quantity > 1));
    let (mut items, mut is_projects_plate) = (Vec::<Item>::new(), false);
    for (at, (name, source)) in files.into_iter().enumerate() {
        let may_arrange = models > 1 || arrange || settings.orient;
        let mut model = match read(source, settings.plate.filter(|_| !may_arrange), go_on) {
            Err(ModelError::SeveralPlates { plates }) if models > 1 => {
                Err(ModelError::ProjectAmongOthers { plates })
            }
            Err(ModelError::SeveralPlates { .. }) if settings.plate.is_some() => {
                is_projects_plate = true;
                read(source, settings.plate, go_on)
            }
            model => model,
        }
        .map_err(|cause| cause.in_file(&(models > 1).then(|| name.to_owned())))?;
        is_projects_plate |= !may_arrange;
        if settings.is_from_project && at == 0 {
            model.note_settings_are_used();
        }
        model.note_overrides_are_used();
        if !settings.supports {
            model.leave_supports_to_project();
        }
        items.push(Item { name: name.to_owned(), model, quantity: quantities.get(at).copied().unwrap_or(1) });
        sfcdecomp_model::check_total(&items)?;
    }
    let settings = &roomiest(settings, items.iter().flat_map(|item| item.model.overrides()))?;
    let mut layout = layout(settings);
    layout.arrange = arrange;
    layout.plate = settings.plate.filter(|_| !is_projects_plate);
    let placement = Placement {
        scale: settings.scale,
        rotate_degrees: settings.rotate,
        copies: settings.copies,
        bed: settings.bed(),
        max_height: microns(settings.max_height),
    };
    let printer = Printer {
        bed: &settings.bed_outline(),
        excluded: &settings.excluded_region(),
        rooms: &settings.clear_rectangles(),
    };
    let plates = sfcdecomp_model::lay_out(items, &layout, &printer, &placement, go_on)?;
    let (number, count) = (plates.picked + 1, plates.contents.len());
    let others = (count > 1 && !is_projects_plate)
        .then(|| format!("{ONE_OF_SEVERAL_PLATES} {number} of {count}: the setting plate picks another"));
    let warnings = others.into_iter().chain(priming::warning(&plates.plate, &layout, settings)).collect();
    Ok((plates, warnings))
}

pub fn plate_reports(Plates { contents, picked, .. }: &Plates) -> Vec<PlateReport> {
    let object = |(name, turn): &(String, [f64; 3])| ObjectReport { name: name.clone(), turn: *turn };
    let plate = |(at, objects): (usize, &Vec<_>)| PlateReport {
        printed: at == *picked,
        objects: objects.iter().map(object).collect(),
    };
    contents.iter().enumerate().map(plate).collect()
}

fn read(
    source: &mut dyn Source,
    plate: Option<u32>,
    go_on: &mut dyn FnMut() -> bool,
) -> Result<Model, ModelError> {
    let mut watched = Watched { source, go_on: &mut || go_on(), unchecked: 0, is_stopped: false };
    let model = sfcdecomp_model::read(&mut watched, plate);
    // A reader may take the failed read for damage.
    if watched.is_stopped { Err(ModelError::Stopped) } else { model }
}

fn layout(settings: &Settings) -> Layout {
    let line = settings.line_spacing.max(settings.first_layer_width.unwrap_or_default());
    // Supported areas grow to whole squares.
    let supports = if settings.supports { settings.support_spacing + 2.0 * line } else { 0.0 };
    let skirt = settings.skirt_distance + f64::from(settings.skirt_loops) * line;
    let mut layout = Layout::default();
    layout.reach = microns(settings.xy_compensation.max(0.0) + supports + settings.brim_width);
    layout.skirt = if settings.skirt_loops > 0 { microns(skirt) } else { 0 };
    layout.layer_heights = [settings.first_layer_height, settings.layer_height].map(microns);
    priming::note_lines(settings, &mut layout);
    layout.orient = settings.orient.then(|| Overhangs {
        degrees: settings.support_angle,
        longest_bridge: settings.longest_bridge,
        density: (settings.line_spacing / settings.support_spacing * 1.25).min(1.0),
        dense: f64::from(settings.support_interface_layers.max(1) + 1) * settings.layer_height * 0.6,
    });
    layout
}

struct Watched<'a> {
    source: &'a mut dyn Source,
    go_on: &'a mut dyn FnMut() -> bool,
    unchecked: usize,
    is_stopped: bool,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unchecked >= BYTES_BETWEEN_CHECKS {
            self.unchecked = 0;
            self.is_stopped |= !(self.go_on)();
        }
        if self.is_stopped {
            return Err(io::Error::other(SliceError::Stopped));
        }
        self.source.read(buffer).inspect(|bytes| self.unchecked += bytes)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}
