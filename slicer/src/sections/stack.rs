use rayon::prelude::*;
use sfcdecomp_geometry::{Bounds, Microns, Point, Region, microns, millimetres};
use sfcdecomp_model::{Area, ModelError, Plate, Stop};
use sfcdecomp_settings::Settings;
use sfcdecomp_support::{Rules, SupportLayer, SupportLine, Supports};

use super::bores::open_walls;
use super::compensation::{resized, with_bores, without_elephant_foot};
use super::hole_bridges::{OPENED_LAYERS, openings};
use super::supports::{self, support_pitch, support_rules};
use crate::common::Beads;
use crate::error::{MAX_LAYERS, MAX_PIXELS, MAX_PIXELS_A_LAYER, SliceError};
use crate::plan::{Areas, StyleId, Styles};

/// Sections keep to the mesh within this many micrometres, about one step of a printer's motors.
const RESOLUTION: Microns = 12;
pub const LAYERS_BETWEEN_CHECKS: usize = 64;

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
    pub styles: Styles,
    /// Each with the layer that it comes before.
    pub stops: Vec<(usize, Stop)>,
    pub warnings: Vec<String>,
}

pub struct Frame {
    /// Its least corner is the origin of the object's own coordinates.
    pub bounds: Bounds,
    /// The objects that it may rest on or carry, itself included.
    pub touches: Vec<usize>,
    /// The first object that it is a copy of, or itself.
    pub original: usize,
    /// For what holds for the whole object: its brim and supports.
    pub style: StyleId,
}

pub struct Section {
    pub top: Microns,
    pub height: Microns,
    pub objects: Vec<Region>,
    /// One for each object, or none if the job's style holds throughout.
    areas: Vec<Areas>,
}

impl Section {
    pub fn areas(&self, object: usize) -> &Areas {
        static PLAIN: Areas = Areas::PLAIN;
        self.areas.get(object).unwrap_or(&PLAIN)
    }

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
        let mut styles = Styles::new(settings);
        let own = plate.overrides().into_iter().map(|overrides| styles.id_of(overrides));
        let frames = frames(plate, outlines.max(0), &own.collect::<Result<Vec<_>, _>>()?);
        let mut pixels = 0.0;
        for chunk in layers.chunks_mut(LAYERS_BETWEEN_CHECKS) {
            go_on()?;
            chunk.par_iter_mut().for_each(|layer| {
                // Just above the middle, so that a face there ends its part, as the top of the model does.
                let sections = plate.section(layer.middle() + 1);
                layer.objects = once_each(&sections, &frames, |section| section.simplified(RESOLUTION));
            });
            for layer in chunk {
                let here = layer.objects.iter().map(Region::area).sum::<f64>() / f64::from(pitch).powi(2);
                pixels += here;
                if here > MAX_PIXELS_A_LAYER as f64 || pixels > MAX_PIXELS as f64 {
                    return Err(SliceError::TooManyPixels);
                }
            }
        }
        if [outlines, holes] != [0, 0] {
            compensate(&mut layers, &frames, settings, &mut go_on)?;
        }
        for chunk in layers.chunks_mut(LAYERS_BETWEEN_CHECKS).filter(|_| plate.has_overrides()) {
            go_on()?;
            let found: Vec<_> = chunk.par_iter().map(|layer| areas_met(plate, layer)).collect();
            for (layer, objects) in chunk.iter_mut().zip(found) {
                layer.areas =
                    objects?.into_iter().map(|areas| styles.areas(areas)).collect::<Result<_, _>>()?;
            }
        }
        let supported: Vec<bool> = frames.iter().map(|frame| styles[frame.style].supports).collect();
        let first = Beads::of_layer(0, layers[0].height, settings);
        let thinnest = 2 * first.outer_wall + first.bulge;
        let shrunk =
            |object: &Region| without_elephant_foot(object, microns(settings.elephant_foot), thinnest);
        let footprint = once_each(&layers[0].objects, &frames, shrunk);
        let rules = support_rules(settings);
        if settings.straight_bridges {
            let longest = if supported.contains(&true) { rules.longest_bridge.into() } else { f64::INFINITY };
            open_holes_in_bridges(&mut layers, longest, &rules);
        }
        let mut warnings = styles.warnings();
        let Supports { layers: supports, objects: supported } =
            supports::plan(plate, &layers, &supported, settings, &mut warnings, go_on)?;
        let stops = stops(plate, &layers, rules.layer_height, &mut warnings);
        Ok(Self {
            bounds: plate.bounds(),
            frames,
            layers,
            footprint,
            supports,
            supported,
            support_pitch: support_pitch(settings),
            rules,
            styles,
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
        areas: Vec::new(),
    };
    let layers: Vec<_> =
        (0..).map(layer).take_while(|layer| layer.middle() < model_height).take(MAX_LAYERS + 1).collect();
    match layers.len() {
        0 => Err(SliceError::TooFlat { height: millimetres(model_height) }),
        1..=MAX_LAYERS => Ok(layers),
        _ => Err(SliceError::TooManyLayers),
    }
}

fn compensate(
    layers: &mut [Section],
    frames: &[Frame],
    settings: &Settings,
    mut go_on: impl FnMut() -> Result<(), SliceError>,
) -> Result<(), SliceError> {
    let [outlines, holes] = [settings.xy_compensation, settings.hole_compensation].map(microns);
    let mut bores = Vec::new();
    for object in (0..frames.len()).filter(|_| outlines != -holes) {
        go_on()?;
        let sections: Vec<&Region> = layers.iter().map(|layer| &layer.objects[object]).collect();
        bores.push(open_walls(&sections, microns(settings.layer_height)));
    }
    for (first, chunk) in (0..).step_by(LAYERS_BETWEEN_CHECKS).zip(layers.chunks_mut(LAYERS_BETWEEN_CHECKS)) {
        go_on()?;
        chunk.par_iter_mut().enumerate().for_each(|(at, layer)| {
            let mut objects = once_each(&layer.objects, frames, |section| resized(section, outlines, holes));
            for ((object, section), walls) in objects.iter_mut().zip(&layer.objects).zip(&bores) {
                *object = with_bores(std::mem::take(object), section, &walls[first + at], outlines, holes);
            }
            // Objects that touched have grown into each other.
            for own in (1..frames.len()).filter(|_| outlines > 0) {
                for other in (0..own).filter(|&other| frames[own].bounds.intersects(frames[other].bounds)) {
                    objects[own] = objects[own].minus(&objects[other]);
                }
            }
            layer.objects = objects;
        });
    }
    Ok(())
}

/// For each object, those of the model's areas that its section has a part in.
fn areas_met(plate: &Plate, layer: &Section) -> Result<Vec<Vec<Area>>, ModelError> {
    let mut objects = plate.areas(layer.middle() + 1)?;
    for (areas, section) in objects.iter_mut().zip(&layer.objects).filter(|(areas, _)| areas.len() > 1) {
        areas.retain(|area| !area.region.intersection(section).offset(-RESOLUTION).is_empty());
        areas.iter_mut().for_each(|area| area.region = area.region.simplified(RESOLUTION));
    }
    Ok(objects)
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

fn frames(plate: &Plate, margin: Microns, styles: &[StyleId]) -> Vec<Frame> {
    let hulls: Vec<Region> =
        plate.objects().iter().map(|object| Region::enclosed_by([&object.hull])).collect();
    let boxes: Vec<Bounds> =
        hulls.iter().map(|hull| hull.bounds().unwrap_or(plate.bounds()).grown(margin)).collect();
    let (shifts, poses) = (plate.shifts(), plate.poses());
    let unshifted = |object: usize| (boxes[object].min + -shifts[object], &poses[object]);
    let frame = |own: usize| {
        let meets = |other: usize| {
            boxes[own].intersects(boxes[other]) && !hulls[own].intersection(&hulls[other]).is_empty()
        };
        Frame {
            bounds: boxes[own],
            style: styles[own],
            original: (0..own).find(|&other| unshifted(other) == unshifted(own)).unwrap_or(own),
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
