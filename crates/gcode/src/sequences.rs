//! What comes before the first layer and after the last.

use sfcdecomp_geometry::{Bounds, Microns, Point, microns, millimetres};
use sfcdecomp_settings::{Firmware, Settings};

use crate::check::Author;
use crate::custom::{Block, Heating, Survey};
use crate::keep_out::KeepOut;
use crate::limits::set_pressure_advance;
use crate::pace::cross_section;
use crate::plan::ceiling;
use crate::priming::{Footprint, prime_path};
use crate::text::Text;
use crate::writer::Writer;

const HOMING_LIFT: Microns = 5_000;
const APPROACH_LIFT: Microns = 600;
const END_LIFT: Microns = 10_000;
const PRIME_SPEED: f64 = 20.0;

/// Our G-code and a profile's, in order.
pub struct Sequence<'a> {
    settings: &'a Settings,
    pub writer: Writer<'a>,
    pieces: Vec<(Author, Text)>,
    pub warnings: Vec<String>,
}

impl<'a> Sequence<'a> {
    pub fn new(settings: &'a Settings, writer: Writer<'a>) -> Self {
        Self { settings, writer, pieces: Vec::new(), warnings: Vec::new() }
    }

    pub fn into_pieces(mut self) -> Vec<(Author, Text)> {
        self.pieces.push((Author::Slicer, self.writer.text));
        self.pieces
    }

    /// Leaves the nozzle hot and retracted, above the first point. The custom code leaves `drawn` mm retracted.
    pub fn start(
        &mut self,
        start: Option<Block>,
        filament_start: Option<Block>,
        drawn: f64,
        footprint: &Footprint,
    ) {
        let settings = self.settings;
        self.line(";TYPE:Custom");
        let is_built_in = start.is_none();
        match start {
            Some(block) => self.custom_start(block),
            None => self.built_in_start(footprint),
        }
        if !is_built_in || filament_start.is_some() {
            if let Some(block) = filament_start {
                self.insert(block);
            }
            self.line("G21");
            self.writer.set_modes();
            self.writer.stop_fan();
            self.writer.take_as_retracted(drawn);
        }
        set_pressure_advance(settings, &mut self.writer.text);
        self.writer.get_ready_to_travel();
        self.writer.go_to_height((footprint.first_top + APPROACH_LIFT).min(ceiling(settings)));
        self.writer.travel(footprint.first_point);
    }

    fn built_in_start(&mut self, print: &Footprint) {
        let settings = self.settings;
        self.line("G21");
        self.writer.set_modes();
        self.select_tool();
        if settings.firmware != Firmware::Klipper {
            self.line("M200 D0");
        }
        self.line("M220 S100\nM221 S100\nM107");
        self.line(format!("M140 S{}", settings.first_layer_bed_temperature));
        self.wait_for_bed();
        self.line(format!("M104 S{}\nG28", settings.first_layer_temperature));
        self.writer.go_to_height(HOMING_LIFT.min(ceiling(settings)));
        let width = microns(2.0 * settings.nozzle_diameter);
        let Some(path) = prime_path(settings, print, width) else {
            self.warnings.push("the print leaves no room on the bed to prime the nozzle".to_owned());
            return self.wait_for_nozzle();
        };
        self.writer.travel(path[0]);
        self.wait_for_nozzle();
        let height = microns(settings.first_layer_height);
        let section = cross_section(width, height, settings).min(settings.cross_section_limit());
        self.writer.go_to_height(height);
        for &[from, to] in path.array_windows() {
            let speed = PRIME_SPEED.min(settings.max_flow / section);
            self.writer.extrude(to, section * millimetres(from.distance(to)), speed);
        }
    }

    fn custom_start(&mut self, block: Block) {
        let settings = self.settings;
        let Survey { mut bed, mut nozzle, extrudes, calls_macro, .. } = block.survey;
        let reached = |degrees: u32| Some(Heating { degrees: degrees.into(), is_reached: true });
        let (hot_bed, hot_nozzle) =
            (reached(settings.first_layer_bed_temperature), reached(settings.first_layer_temperature));
        self.select_tool();
        if settings.heat_before_start && bed.is_none() {
            self.wait_for_bed();
            bed = hot_bed.filter(|_| !calls_macro);
        }
        if settings.heat_before_start && nozzle.is_none() {
            self.line(format!("M104 S{}", settings.first_layer_temperature));
            if extrudes {
                self.wait_for_nozzle();
                nozzle = hot_nozzle.filter(|_| !calls_macro);
            }
        }
        self.insert(block);
        // Whatever the start code did, the first layer is printed at the temperatures that were set.
        if bed != hot_bed {
            self.wait_for_bed();
        }
        if nozzle != hot_nozzle {
            self.wait_for_nozzle();
        }
    }

    /// Continues from the last layer, which ended at `top`.
    pub fn end(&mut self, filament_end: Option<Block>, end: Option<Block>, top: Microns, print: Bounds) {
        self.writer.retract(self.settings.retract_length);
        self.line(";TYPE:Custom");
        self.writer.stop_fan();
        if let Some(block) = filament_end {
            self.insert(block);
            self.writer.set_modes();
        }
        let Some(block) = end else { return self.built_in_end(top, print) };
        let Survey { bed, nozzle, calls_macro, has_commands, .. } = block.survey;
        self.insert(block);
        if !has_commands {
            return self.built_in_end(top, print);
        }
        for (heating, off) in [(nozzle, "M104 S0"), (bed, "M140 S0")] {
            if heating.is_none() && !calls_macro {
                self.line(off);
            }
        }
    }

    fn built_in_end(&mut self, top: Microns, print: Bounds) {
        let height = (top + END_LIFT).min(ceiling(self.settings));
        self.line("M104 S0\nM140 S0");
        self.writer.go_to_height(height);
        if height - top < APPROACH_LIFT
            && let Some(place) = parking_place(self.settings, print, self.writer.position)
        {
            self.writer.travel(place);
        }
        self.line("M84");
    }

    fn select_tool(&mut self) {
        if self.settings.firmware == Firmware::Reprap {
            self.line("T0");
        }
    }

    fn wait_for_bed(&mut self) {
        if self.settings.first_layer_bed_temperature > 0 {
            self.line(format!("M190 S{}", self.settings.first_layer_bed_temperature));
        }
    }

    fn wait_for_nozzle(&mut self) {
        self.line(format!("M109 S{}", self.settings.first_layer_temperature));
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.writer.text.line(line.as_ref());
    }

    fn insert(&mut self, block: Block) {
        self.pieces.push((Author::Slicer, std::mem::take(&mut self.writer.text)));
        self.pieces.push((block.author, block.text));
        self.writer.forget_motion();
    }
}

/// The corner of the bed that is furthest from the print, and can be reached in a straight line.
fn parking_place(settings: &Settings, print: Bounds, from: Option<Point>) -> Option<Point> {
    let keep_out = KeepOut::new(settings);
    let clear = settings.clear_rectangles().into_iter().flat_map(|rectangle| rectangle.contour());
    let corners = settings.bed_outline().into_iter().chain(clear);
    let can_reach =
        |&corner: &Point| settings.bed_contains(corner) && !keep_out.blocks(from.unwrap_or(corner), corner);
    let distance = |corner: &Point| corner.distance(print.centre()) as i64;
    corners.filter(can_reach).max_by_key(|corner| (distance(corner), corner.y, corner.x))
}
