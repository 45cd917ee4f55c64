mod custom;
mod dialects;
mod exclusion;
mod fitness;
mod hosts;
mod layer_changes;
mod lifts;
mod moves;
mod paces;
mod replay;

use std::io::Cursor;

use sfcdecomp_gcode::{Approach, Feature, GcodeError, Layer, Move, Program, Scene, Stroke, Totals};
use sfcdecomp_geometry::{Point, microns};
use sfcdecomp_settings::{ProfileFile, Settings, SettingsBuilder};

fn settings(pairs: &[(&str, &str)]) -> Settings {
    let mut builder = SettingsBuilder::new();
    for (key, value) in pairs {
        builder.set(key, value).unwrap();
    }
    builder.build().unwrap()
}

fn imported(name: &str, text: &str) -> Settings {
    let file = ProfileFile { name: name.to_owned(), bytes: text.into() };
    SettingsBuilder::new().profiles(&[file]).unwrap().build().unwrap()
}

/// Fill of the first object through points in millimetres, reached from outside the part.
fn stroke(points: &[(f64, f64)]) -> Stroke {
    let mut points = points.iter().map(|&(x, y)| Point::new(microns(x), microns(y)));
    Stroke {
        object: Some(0),
        approach: Approach { via: Vec::new(), leaves_part: true },
        start: points.next().unwrap(),
        moves: points.map(|to| Move { to, width: 400, feature: Feature::Fill }).collect(),
    }
}

fn square(x: f64, y: f64, side: f64) -> Stroke {
    stroke(&[(x, y), (x + side, y), (x + side, y + side), (x, y + side), (x, y)])
}

fn typed(feature: Feature, mut stroke: Stroke) -> Stroke {
    stroke.moves.iter_mut().for_each(|next| next.feature = feature);
    stroke
}

fn stack(layers: impl IntoIterator<Item = Vec<Stroke>>) -> Vec<Layer> {
    let layer = |(index, strokes)| Layer { index, top: 200 * (index as i32 + 1), height: 200, strokes };
    (0..).zip(layers).map(layer).collect()
}

fn tower(layers: usize) -> Vec<Layer> {
    stack(vec![vec![square(80.0, 60.0, 90.0)]; layers])
}

fn scene(name: &str) -> Scene {
    let hull = square(80.0, 60.0, 90.0).moves.iter().map(|next| next.to).collect();
    Scene { name: name.to_owned(), objects: vec![(name.to_owned(), hull)], ..Scene::default() }
}

fn write_scene(settings: &Settings, scene: Scene, layers: &[Layer]) -> Result<(String, Totals), GcodeError> {
    let (mut scratch, mut out) = (Cursor::new(Vec::new()), Vec::new());
    let mut program =
        Program::new(settings, Scene { layer_count: layers.len() as u32, ..scene }, &mut scratch)?;
    for layer in layers {
        program.add_layer(layer)?;
    }
    let totals = program.finish(&mut out)?;
    Ok((String::from_utf8(out).unwrap(), totals))
}

fn write(pairs: &[(&str, &str)], layers: &[Layer]) -> Result<String, GcodeError> {
    write_scene(&settings(pairs), scene("part.stl"), layers).map(|(text, _)| text)
}

#[track_caller]
fn assert_refused(result: Result<String, GcodeError>, cause: &str) {
    let message = result.map(drop).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[track_caller]
fn assert_in_order(mut text: &str, parts: &[&str]) {
    for part in parts {
        text = text.split_once(part).unwrap_or_else(|| panic!("no {part:?} in:\n{text}")).1;
    }
}
