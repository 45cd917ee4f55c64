#![no_main]

use std::io::{Cursor, sink};
use std::sync::LazyLock;

use sfcdecomp_gcode::{Feature, GcodeError, Layer, Move, Program, Scene, Stroke, check_for_printer};
use sfcdecomp_geometry::Point;
use sfcdecomp_settings::{Settings, SettingsBuilder};

static PRINTERS: LazyLock<[Settings; 3]> = LazyLock::new(|| {
    [("firmware", "klipper"), ("firmware", "reprap"), ("vendor", "bambu")]
        .map(|(key, value)| SettingsBuilder::new().set(key, value).unwrap().build().unwrap())
});

// The input is replayed as a finished file, and then as a profile's start, layer and end code, parted by form feeds.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let mut settings = PRINTERS[input.len() % 3].clone();
    let _ = check_for_printer(input, &settings);
    let text = String::from_utf8_lossy(input);
    let hooks = [&mut settings.start_gcode, &mut settings.layer_gcode, &mut settings.end_gcode];
    for (hook, code) in hooks.into_iter().zip(text.split('\x0c')) {
        *hook = code.to_owned();
    }
    let _ = print_a_line(&settings);
});

fn print_a_line(settings: &Settings) -> Result<(), GcodeError> {
    let mut scratch = Cursor::new(Vec::new());
    let mut program = Program::new(settings, Scene::default(), &mut scratch)?;
    let moves = vec![Move { to: Point::new(90_000, 50_000), width: 400, feature: Feature::Fill }];
    let strokes = vec![Stroke { start: Point::new(50_000, 50_000), moves, ..Stroke::default() }];
    program.add_layer(&Layer { index: 0, top: 200, height: 200, strokes })?;
    program.finish(&mut sink()).map(drop)
}
