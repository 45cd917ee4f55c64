//! What the settings and the model ask of supports.

use rayon::prelude::*;
use sfcdecomp_geometry::{Bounds, Microns, microns, millimetres};
use sfcdecomp_model::Plate;
use sfcdecomp_settings::{Settings, SupportPlacement};
use sfcdecomp_support::{Marks, Rules, Site, Supports};

use super::stack::{LAYERS_BETWEEN_CHECKS, Section};
use crate::error::{MAX_PIXELS_A_LAYER, SliceError};

/// In micrometres: a mark must not share its edges with the outline.
const HAIR: Microns = 30;

/// `supported` tells of each object whether it has supports besides those that are enforced.
pub fn plan(
    plate: &Plate,
    layers: &[Section],
    supported: &[bool],
    settings: &Settings,
    warnings: &mut Vec<String>,
    mut go_on: impl FnMut() -> Result<(), SliceError>,
) -> Result<Supports, SliceError> {
    let only_enforced = !supported.contains(&true);
    if only_enforced && !plate.has_support_enforcers() {
        return Ok(Supports::default());
    }
    // Their lattice covers the whole box, however little of it the objects fill.
    let (Bounds { min, max }, line_spacing) = (plate.bounds(), support_pitch(settings));
    if (max - min).x * (max - min).y / f64::from(line_spacing).powi(2) > MAX_PIXELS_A_LAYER as f64 {
        return Err(SliceError::TooManyPixels);
    }
    let (top_gap, foot_gap) = (settings.support_z_gap, settings.support_foot_gap());
    warnings.extend(rounded_gap("support_z_gap", top_gap, settings));
    if foot_gap != top_gap {
        warnings.extend(rounded_gap("the gap under supports", foot_gap, settings));
    }
    let site = Site {
        layers: layers.iter().map(|layer| &layer.objects[..]).collect(),
        marks: marks(plate, layers, if only_enforced { &[] } else { supported }, &mut go_on)?,
        only_enforced,
        bed: Some(settings.printable_region()),
        line_spacing,
    };
    sfcdecomp_support::supports(&site, &support_rules(settings), gap_layers(foot_gap, settings), go_on)
}

/// Objects that are not `supported` are blocked throughout.
fn marks(
    plate: &Plate,
    layers: &[Section],
    supported: &[bool],
    mut go_on: impl FnMut() -> Result<(), SliceError>,
) -> Result<Vec<Marks>, SliceError> {
    let under = |[below, layer]: &[Section; 2]| {
        let cuts = [below.middle(), layer.middle()];
        let bare = layer.objects.iter().zip(supported).filter(|(_, is_supported)| !**is_supported);
        let blocked =
            bare.fold(plate.blocked(cuts), |blocked, (section, _)| blocked.union(&section.offset(HAIR)));
        Marks { enforced: plate.enforced(cuts), blocked }
    };
    let mut marks = vec![Marks::default()];
    for chunk in Vec::from_iter(layers.array_windows()).chunks(LAYERS_BETWEEN_CHECKS) {
        go_on()?;
        marks.par_extend(chunk.par_iter().copied().map(under));
    }
    Ok(marks)
}

/// A gap that rounded to nothing would weld the support to the part.
fn gap_layers(gap: f64, settings: &Settings) -> u32 {
    ((gap / settings.layer_height).round() as u32).max((gap > 0.0).into())
}

fn rounded_gap(name: &str, gap: f64, settings: &Settings) -> Option<String> {
    let (asked, printed) =
        (microns(gap), gap_layers(gap, settings) as Microns * microns(settings.layer_height));
    let [from, to] = [asked, printed].map(millimetres);
    (asked != printed).then(|| format!("{name} is rounded from {from} to {to} mm, a whole number of layers"))
}

pub fn support_pitch(settings: &Settings) -> Microns {
    let rounding = settings.layer_height * (1.0 - std::f64::consts::FRAC_PI_4);
    // A bead is never narrower than it is high.
    let spacing = |width: f64| width.max(settings.layer_height) - rounding;
    microns(settings.support_width.map_or(settings.line_spacing, spacing))
}

pub fn support_rules(settings: &Settings) -> Rules {
    Rules {
        overhang_degrees: settings.support_angle,
        layer_height: microns(settings.layer_height),
        line_spacing: microns(settings.line_spacing),
        xy_gap: microns(settings.support_xy_gap),
        z_gap_layers: gap_layers(settings.support_z_gap, settings),
        interface_layers: settings.support_interface_layers,
        spacing: microns(settings.support_spacing),
        everywhere: settings.support_placement == SupportPlacement::Everywhere,
        longest_bridge: microns(settings.longest_bridge),
    }
}
