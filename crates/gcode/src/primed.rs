//! What the start code prints, as far as that can be known before there is a print.

use sfcdecomp_geometry::{Contour, Point, Vector, edges, microns};
use sfcdecomp_settings::Settings;

use crate::custom::{Context, Hooks};
use crate::layer::Scene;
use crate::line::{Command, Words, lines};
use crate::variables;

/// From the bed's front edge, for the built-in line. A round bed is too narrow nearer to its edge.
const STRIP: f64 = 4_000.0;
const STRIP_ON_OTHER_BEDS: f64 = 8_000.0;

/// The ends of each line that a print should keep clear of. A macro on the printer may draw more.
pub fn priming_lines(settings: &Settings) -> Vec<Contour> {
    // A fault in the code is reported when the program is made.
    let Ok(hooks) = Hooks::parse(settings) else { return Vec::new() };
    let scene = Scene { name: String::new(), objects: Vec::new(), layer_count: 1, thumbnails: Vec::new() };
    let mut context =
        Context { variables: variables::of_scene(settings, &scene), globals: variables::state(settings) };
    let mut found = Vec::from_iter(hooks.start.is_none().then(|| front_strip(settings)).flatten());
    for hook in [&hooks.start, &hooks.filament_start] {
        if let Ok(Some(block)) = context.expand(hook) {
            found.extend(extruded(&block.text.0, settings));
        }
    }
    found
}

fn front_strip(settings: &Settings) -> Option<Contour> {
    let depth = if settings.bed() == settings.bed_extent() { STRIP } else { STRIP_ON_OTHER_BEDS };
    let heading = |&[a, b]: &[Point; 2]| (b - a).unit();
    let front = edges(&settings.bed_outline()).max_by(|a, b| heading(a).x.total_cmp(&heading(b).x))?;
    let inward = heading(&front).left() * (depth + 2000.0 * settings.nozzle_diameter);
    // Along all of the bed, since the built-in line keeps clear of the box around the print.
    let along = heading(&front) * settings.bed_extent().min.distance(settings.bed_extent().max);
    Some(vec![front[0] + inward + -along, front[1] + inward + along])
}

fn extruded(code: &[u8], settings: &Settings) -> Vec<Contour> {
    let (mut words, mut found) = (Words::default(), Vec::new());
    let (mut at, mut is_relative) = ([None; 2], false);
    let offset =
        Vector::new(microns(settings.extruder_offset_x).into(), microns(settings.extruder_offset_y).into());
    let point = |[x, y]: [Option<f64>; 2]| Some(Point::new(microns(x?), microns(y?)) + offset);
    for line in lines(code) {
        match words.read(line) {
            Command::RelativeAxes(now) => is_relative = now,
            Command::Home => at = [None; 2],
            Command::Move => {
                let from = point(at);
                for (axis, letter) in at.iter_mut().zip(*b"XY") {
                    if let Some(value) = words.get(letter) {
                        *axis = if is_relative { axis.map(|was| was + value) } else { Some(value) };
                    }
                }
                if let Some(to) =
                    point(at).filter(|&to| from != Some(to) && words.get(b'E').is_some_and(|fed| fed > 0.0))
                {
                    found.push(from.into_iter().chain([to]).collect());
                }
            }
            _ => {}
        }
    }
    found
}
