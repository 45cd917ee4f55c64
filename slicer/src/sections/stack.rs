use rayon::prelude::*;
use sfcdecomp_geometry::{Bounds, Microns, Point, Region, Vector, microns, millimetres};
use sfcdecomp_model::{Plate, Stop};
use sfcdecomp_settings::{Settings, SupportPlacement};
use sfcdecomp_support::{Marks, Rules, Site, SupportLayer, SupportLine, Supports};

use super::compensation::{resized, without_elephant_foot};
use super::hole_bridges::{OPENED_LAYERS, openings};
use crate::common::Beads;
use crate::error::{MAX_LAYERS, MAX_PIXELS, MAX_PIXELS_A_LAYER, SliceError};

/// Sections keep to the mesh within this many micrometres, about one step of a printer's motors.
const RESOLUTION: Microns = 12;
const LAYERS_BETWEEN_CHECKS: usize = 64;

/// The model, cut into layers. Outlines are small, so all of them are kept; paths are not.
pub struct Stack {
    pub bounds: Bounds,
    /// One for each object.
    pub frames: Vec<Frame>,
    pub layers: Vec<Section>,
    /// The first layer's objects as they are printed, less the elephant's foot.
    pub footprint: Vec<Region>,
    /// One for each layer, or none.
    pub supports: Vec<SupportLayer>,
    /// For each layer, the object of each line of support.
    supported: Vec<Vec<usize>>,
    /// Between the beads of a support, were they to touch.
    pub support_pitch: Microns,
    pub rules: Rules,
    /// Each with the layer that it comes before.
    pub stops: Vec<(usize, Stop)>,
    pub warnings: Vec<String>,
}

pub struct Frame {
    /// Its least corner is the origin of the object's own coordinates.
    pub bounds: Bounds,
    /// The objects that it may rest on or carry, itself included.
    pub touches: Vec<usize>,
    /// How far it lies from where the plate first placed it. Copies differ in nothing else.
    pub shift: Vector,
}

pub struct Section {
    pub top: Microns,
    pub height: Microns,
    pub objects: Vec<Region>,
}

impl Section {
    pub fn middle(&self) -> Microns {
        self.top - self.height / 2
    }

    pub fn whole(&self) -> Region {
        Region { islands: self.objects.iter().flat_map(|object| object.islands.clone()).collect() }
    }
}

impl Stack {
    /// `go_on` is asked now and then, and stops the work with its error.
    pub fn cut(
        plate: &Plate,
        settings: &Settings,
        mut go_on: impl FnMut() -> Result<(), SliceError>,
    ) -> Result<Self, SliceError> {
        let pitch = microns(settings.line_spacing);
        let mut layers = empty_layers(plate.height(), settings)?;
        let [outlines, holes] = [settings.xy_compensation, settings.hole_compensation].map(microns);
        let frames = frames(plate, outlines.max(0));
        let mut pixels = 0.0;
        for chunk in layers.chunks_mut(LAYERS_BETWEEN_CHECKS) {
            go_on()?;
            chunk.par_iter_mut().for_each(|layer| {
                let tidy = |section: &Region| resized(section.simplified(RESOLUTION), outlines, holes);
                // Just above the middle, so that a face there ends its part, as the top of the model does.
                layer.objects = once_each(&plate.section(layer.middle() + 1), &frames, tidy);
                // Objects that touched have grown into each other.
                for own in (1..frames.len()).filter(|_| outlines > 0) {
                    for other in (0..own).filter(|&other| frames[own].bounds.intersects(frames[other].bounds))
                    {
                        layer.objects[own] = layer.objects[own].minus(&layer.objects[other]);
                    }
                }
            });
            for layer in chunk {
                let here = layer.objects.iter().map(Region::area).sum::<f64>() / f64::from(pitch).powi(2);
                pixels += here;
                if here > MAX_PIXELS_A_LAYER as f64 || pixels > MAX_PIXELS as f64 {
                    return Err(SliceError::TooManyPixels);
                }
            }
        }
        let first = Beads::of_layer(0, layers[0].height, settings);
        let thinnest = 2 * first.outer_wall + first.bulge;
        let shrunk =
            |object: &Region| without_elephant_foot(object, microns(settings.elephant_foot), thinnest);
        let footprint = once_each(&layers[0].objects, &frames, shrunk);
        let rules = support_rules(settings);
        if settings.straight_bridges {
            let longest = if settings.supports { rules.longest_bridge.into() } else { f64::INFINITY };
            open_holes_in_bridges(&mut layers, longest, &rules);
        }
        let support_pitch = support_pitch(settings);
        let mut supports = Supports::default();
        let mut warnings = Vec::new();
        if settings.supports || plate.has_support_enforcers() {
            warnings.extend(rounded_gap(settings, &rules));
            let site = Site {
                layers: layers.iter().map(|layer| &layer.objects[..]).collect(),
                marks: marks(plate, &layers, &mut go_on)?,
                only_enforced: !settings.supports,
                bed: Some(settings.printable_region()),
                line_spacing: support_pitch,
            };
            supports = sfcdecomp_support::plan_site(&site, &rules, go_on)?;
        }
        let Supports { layers: supports, objects: supported } = supports;
        let stops = stops(plate, &layers, rules.layer_height, &mut warnings);
        Ok(Self {
            bounds: plate.bounds(),
            frames,
            layers,
            footprint,
            supports,
            supported,
            support_pitch,
            rules,
            stops,
            warnings,
        })
    }

    /// A layer's lines of support, each with the object that it holds up.
    pub fn support_lines(&self, index: usize) -> impl Iterator<Item = (usize, &SupportLine)> {
        let lines = self.supports.get(index).into_iter().flat_map(|layer| &layer.lines);
        self.supported.get(index).into_iter().flatten().copied().zip(lines)
    }
}

/// Each layer whose middle lies within the model's height.
fn empty_layers(model_height: Microns, settings: &Settings) -> Result<Vec<Section>, SliceError> {
    let [first, rest] = [settings.first_layer_height, settings.layer_height].map(microns);
    let layer = |index: i32| Section {
        top: first + index * rest,
        height: if index == 0 { first } else { rest },
        objects: Vec::new(),
    };
    let layers: Vec<_> =
        (0..).map(layer).take_while(|layer| layer.middle() < model_height).take(MAX_LAYERS + 1).collect();
    match layers.len() {
        0 => Err(SliceError::TooFlat { height: millimetres(model_height) }),
        1..=MAX_LAYERS => Ok(layers),
        _ => Err(SliceError::TooManyLayers),
    }
}

fn open_holes_in_bridges(layers: &mut [Section], longest: f64, rules: &Rules) {
    for object in 0..layers[0].objects.len() {
        let at =
            |five: &[Section]| openings(std::array::from_fn(|k| &five[k].objects[object]), longest, rules);
        let found: Vec<_> = layers.par_windows(OPENED_LAYERS + 2).map(at).collect();
        for (below, holes) in found.iter().enumerate() {
            for (layer, opening) in holes.iter().flat_map(|hole| (below + 1..).zip(hole)) {
                layers[layer].objects[object] = layers[layer].objects[object].minus(opening);
            }
        }
    }
}

fn frames(plate: &Plate, margin: Microns) -> Vec<Frame> {
    let hulls: Vec<Region> =
        plate.objects().iter().map(|object| Region::enclosed_by([&object.hull])).collect();
    let boxes: Vec<Bounds> =
        hulls.iter().map(|hull| hull.bounds().unwrap_or(plate.bounds()).grown(margin)).collect();
    let shifts = plate.shifts();
    let frame = |own: usize| {
        let meets = |other: usize| {
            boxes[own].intersects(boxes[other]) && !hulls[own].intersection(&hulls[other]).is_empty()
        };
        Frame {
            bounds: boxes[own],
            shift: shifts[own],
            touches: (0..hulls.len()).filter(|&other| other == own || meets(other)).collect(),
        }
    };
    (0..hulls.len()).map(frame).collect()
}

/// Does `work` on each object's region in its own frame, and only once for copies.
fn once_each(regions: &[Region], frames: &[Frame], work: impl Fn(&Region) -> Region) -> Vec<Region> {
    let mut known: Vec<[Region; 2]> = Vec::new();
    let each = |(region, frame): (&Region, &Frame)| {
        let shift = frame.bounds.min - Point::default();
        let own = region.mapped(|point| point + -shift);
        let at = known.iter().position(|[before, _]| *before == own).unwrap_or_else(|| {
            let after = work(&own);
            known.push([own, after]);
            known.len() - 1
        });
        known[at][1].mapped(|point| point + shift)
    };
    regions.iter().zip(frames).map(each).collect()
}

fn stops(
    plate: &Plate,
    layers: &[Section],
    layer_height: Microns,
    warnings: &mut Vec<String>,
) -> Vec<(usize, Stop)> {
    let tops: Vec<Microns> = layers.iter().map(|layer| layer.top).collect();
    let stops = plate.stops(&tops, layer_height);
    if let Some(&(_, z, _)) = stops.iter().find(|(.., layer)| layer.is_none()) {
        warnings.push(format!(
            "the project's pauses and colour changes from z = {} mm up are left out: they lie above the model",
            millimetres(z)
        ));
    }
    stops.into_iter().filter_map(|(stop, _, layer)| Some((layer?, stop))).collect()
}

fn marks(
    plate: &Plate,
    layers: &[Section],
    mut go_on: impl FnMut() -> Result<(), SliceError>,
) -> Result<Vec<Marks>, SliceError> {
    let under = |[below, layer]: &[Section; 2]| {
        let cuts = [below.middle(), layer.middle()];
        Marks { enforced: plate.enforced(cuts), blocked: plate.blocked(cuts) }
    };
    let mut marks = vec![Marks::default()];
    for chunk in Vec::from_iter(layers.array_windows()).chunks(LAYERS_BETWEEN_CHECKS) {
        go_on()?;
        marks.par_extend(chunk.par_iter().copied().map(under));
    }
    Ok(marks)
}

fn rounded_gap(settings: &Settings, rules: &Rules) -> Option<String> {
    let (asked, printed) =
        (microns(settings.support_z_gap), rules.z_gap_layers as Microns * rules.layer_height);
    let [from, to] = [asked, printed].map(millimetres);
    (asked != printed)
        .then(|| format!("support_z_gap is rounded from {from} to {to} mm, a whole number of layers"))
}

fn support_pitch(settings: &Settings) -> Microns {
    let rounding = settings.layer_height * (1.0 - std::f64::consts::FRAC_PI_4);
    // A bead is never narrower than it is high.
    let spacing = |width: f64| width.max(settings.layer_height) - rounding;
    microns(settings.support_width.map_or(settings.line_spacing, spacing))
}

fn support_rules(settings: &Settings) -> Rules {
    Rules {
        overhang_degrees: settings.support_angle,
        layer_height: microns(settings.layer_height),
        line_spacing: microns(settings.line_spacing),
        xy_gap: microns(settings.support_xy_gap),
        // A gap that rounded to nothing would weld the support to the part.
        z_gap_layers: ((settings.support_z_gap / settings.layer_height).round() as u32)
            .max((settings.support_z_gap > 0.0).into()),
        interface_layers: settings.support_interface_layers,
        spacing: microns(settings.support_spacing),
        everywhere: settings.support_placement == SupportPlacement::Everywhere,
        longest_bridge: microns(settings.longest_bridge),
    }
}
