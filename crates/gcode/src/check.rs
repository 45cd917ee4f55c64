//! The last pass: replays the final text on a model of the printer, and refuses what could harm it.

use sfcdecomp_geometry::{Bounds, Point, edges, microns, millimetres};
use sfcdecomp_settings::{Firmware, Settings};

use crate::error::GcodeError;
use crate::keep_out::KeepOut;
use crate::line::{Command, Heater, Words, from_first_letter, lines, named_heating};

const AXES: [u8; 3] = *b"XYZ";
/// Rounding of E, with the carry from the move before, in mm.
const E_ROUNDING: f64 = 2e-5;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Author {
    Slicer,
    /// Custom G-code, by its setting's key.
    Profile(&'static str),
}

/// The error completes a sentence about the line.
type Verdict = Result<(), String>;

fn require(holds: bool, cause: impl FnOnce() -> String) -> Verdict {
    if holds { Ok(()) } else { Err(cause()) }
}

pub struct Checker<'a> {
    settings: &'a Settings,
    /// Spares most moves the test against the bed's whole shape.
    surely_on_bed: Bounds,
    /// The same on a round bed: how far it reaches around that rectangle's centre.
    sure_radius: f64,
    keep_out: KeepOut,
    max_cross_section: f64,
    words: Words,
    machine: Machine,
}

#[derive(Default)]
struct Machine {
    homed: [bool; 3],
    position: [Option<f64>; 3],
    /// A move of ours put X and Y there.
    is_placed_by_us: bool,
    filament: f64,
    speed: f64,
    relative_axes: bool,
    relative_extruder: bool,
    nozzle_target: f64,
    /// The nozzle is at least this hot.
    nozzle: f64,
    /// It has been hot, or a macro may have heated it: enough for custom G-code to extrude.
    may_be_hot: bool,
    layer: u32,
}

impl<'a> Checker<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        let (rectangle, outline) = (settings.bed(), settings.bed_outline());
        let sides = edges(&outline).filter(|[a, b]| a != b);
        Self {
            settings,
            surely_on_bed: rectangle,
            sure_radius: sides
                .map(|[a, b]| (b - a).unit().cross(rectangle.centre() - a))
                .fold(f64::MAX, f64::min),
            keep_out: KeepOut::new(settings),
            max_cross_section: settings.cross_section_limit(),
            words: Words::default(),
            machine: Machine { homed: [settings.homes_itself; 3], ..Machine::default() },
        }
    }

    /// `text` is the next whole lines of the file.
    pub fn read(&mut self, text: &[u8], author: Author) -> Result<(), GcodeError> {
        lines(text).try_for_each(|line| {
            self.run(line, author).map_err(|cause| GcodeError::Unsafe {
                place: match (author, self.machine.layer) {
                    (Author::Profile(key), _) => key.to_owned(),
                    (Author::Slicer, 0) => "the start sequence".to_owned(),
                    (Author::Slicer, layer) => format!("layer {layer}"),
                },
                line: String::from_utf8_lossy(&line[..line.len().min(100)]).into_owned(),
                cause,
            })
        })
    }

    fn run(&mut self, line: &[u8], author: Author) -> Verdict {
        let command = self.words.read(line);
        let (machine, words) = (&mut self.machine, &self.words);
        match command {
            Command::Move => return self.check_move(author),
            Command::Heat { heater, degrees, waits } => return self.heat(heater, degrees, waits),
            Command::Inches => return Err("switches to inches".to_owned()),
            Command::Volumetric => return Err("switches to volumetric extrusion".to_owned()),
            Command::WaitForHeaters => self.wait_for_nozzle(),
            Command::Home => {
                let all = !AXES.iter().any(|&axis| words.has(axis));
                machine.homed = [0, 1, 2].map(|axis| machine.homed[axis] || all || words.has(AXES[axis]));
                machine.position = [None; 3];
            }
            Command::Wander => machine.position = [None; 3],
            Command::Macro => {
                (machine.homed, machine.position, machine.may_be_hot) = ([true; 3], [None; 3], true);
                return self.check_unsure_heating(line);
            }
            Command::Garbled => {
                machine.position = [None; 3];
                return self.check_unsure_heating(line);
            }
            Command::SetPosition => {
                machine.position = [0, 1, 2].map(|axis| words.get(AXES[axis]).or(machine.position[axis]));
                machine.filament = words.get(b'E').unwrap_or(machine.filament);
            }
            Command::RelativeAxes(relative) => {
                machine.relative_axes = relative;
                machine.relative_extruder &= self.settings.firmware != Firmware::Marlin;
            }
            Command::RelativeExtruder(relative) => machine.relative_extruder = relative,
            Command::AllowColdExtrusion => machine.may_be_hot = true,
            Command::Accelerate(rate) if author == Author::Slicer => return self.check_acceleration(rate),
            Command::Accelerate(_) | Command::Other => {}
            Command::Nothing => {
                machine.layer += u32::from(author == Author::Slicer && line == b";LAYER_CHANGE")
            }
        }
        Ok(())
    }

    fn check_acceleration(&self, rate: f64) -> Verdict {
        let limits = self.settings.max_acceleration.zip(self.settings.travel_acceleration_limit());
        let limit = limits.map_or(f64::INFINITY, |(print, travel)| print.max(travel));
        require(rate > 0.0, || "allows no acceleration".to_owned())?;
        require(rate <= limit, || format!("accelerates beyond the machine's limit of {limit}"))
    }

    fn heat(&mut self, heater: Heater, degrees: f64, waits: bool) -> Verdict {
        if heater == Heater::Nozzle {
            (self.machine.nozzle_target, self.machine.nozzle) = (degrees, self.machine.nozzle.min(degrees));
            if waits {
                self.wait_for_nozzle();
            }
        }
        self.check_heat(heater, degrees)
    }

    /// For a line whose heating cannot be counted on, but must be within the limits.
    fn check_unsure_heating(&mut self, line: &[u8]) -> Verdict {
        let line = from_first_letter(line).unwrap_or_default();
        match (self.words.read(line), named_heating(line)) {
            (Command::Heat { heater, degrees, .. }, _) | (_, Some((heater, degrees))) => {
                self.check_heat(heater, degrees)
            }
            _ => Ok(()),
        }
    }

    fn check_heat(&self, heater: Heater, degrees: f64) -> Verdict {
        let (key, limit) = match heater {
            Heater::Nozzle | Heater::OtherNozzle => ("max_temperature", self.settings.max_temperature),
            Heater::Bed => ("max_bed_temperature", self.settings.max_bed_temperature),
        };
        let hottest = self.words.get(b'R').map_or(degrees, |standby| standby.max(degrees));
        require(hottest <= limit.into(), || {
            format!("heats beyond {key} {limit}: if the printer can take it, raise {key}")
        })
    }

    fn wait_for_nozzle(&mut self) {
        self.machine.nozzle = self.machine.nozzle_target;
        self.machine.may_be_hot |= self.machine.nozzle >= self.settings.min_temperature.into();
    }

    fn check_move(&mut self, author: Author) -> Verdict {
        let (machine, words) = (&mut self.machine, &self.words);
        let from = machine.position;
        for (axis, letter) in AXES.into_iter().enumerate() {
            let Some(value) = words.get(letter) else { continue };
            // Some start code lifts the nozzle first; whether it may is up to the firmware.
            require(machine.homed[axis] || author != Author::Slicer, || {
                let way_out =
                    "add G28 to it, or set homes_itself=true if the printer homes before every file";
                format!("moves {}, which start_gcode has not homed: {way_out}", char::from(letter))
            })?;
            machine.position[axis] =
                if machine.relative_axes { from[axis].map(|at| at + value) } else { Some(value) };
        }
        let is_relative = machine.relative_extruder || machine.relative_axes;
        let fed = words.get(b'E').map_or(0.0, |e| if is_relative { e } else { e - machine.filament });
        machine.filament += fed;
        machine.speed = words.get(b'F').map_or(machine.speed, |feed_rate| feed_rate / 60.0);
        match author {
            Author::Slicer => self.check_own_move(from, fed)?,
            Author::Profile(_) => self.check_custom_move(fed)?,
        }
        if self.words.has(b'X') || self.words.has(b'Y') {
            self.machine.is_placed_by_us = author == Author::Slicer;
        }
        Ok(())
    }

    fn check_own_move(&self, from: [Option<f64>; 3], fed: f64) -> Verdict {
        let (settings, machine, words) = (self.settings, &self.machine, &self.words);
        let [x, y, z] = machine.position;
        require(machine.relative_extruder && !machine.relative_axes, || "runs in the wrong mode".to_owned())?;
        require(machine.speed > 0.0, || "has no speed".to_owned())?;
        if let Some(z) = z.filter(|_| words.has(b'Z') || fed > 0.0) {
            require(z > settings.z_offset, || "goes into the bed".to_owned())?;
            require(z <= settings.max_height + 5e-4, || {
                format!("goes above max_height {}", settings.max_height)
            })?;
        }
        require(fed <= 0.0 || machine.nozzle >= settings.min_temperature.into(), cold)?;
        if !words.has(b'X') && !words.has(b'Y') {
            return require(fed.abs() <= settings.retract_length + E_ROUNDING, || {
                "extrudes on the spot".to_owned()
            });
        }
        let lost = || "starts from an unknown place".to_owned();
        let (Some(x), Some(y), Some(_)) = (x, y, z) else { return Err(lost()) };
        let off_bed =
            || "leaves the bed: the model, its skirt, brim or supports do not fit bed_shape".to_owned();
        let to = self.on_bed(x, y);
        require(self.is_on_bed(to), off_bed)?;
        // Where a profile's code has left the nozzle, and so the way from there, is the profile's affair.
        let start = from[0].zip(from[1]).filter(|_| machine.is_placed_by_us || fed > 0.0);
        require(!self.keep_out.blocks(start.map_or(to, |(x, y)| self.on_bed(x, y)), to), || {
            "enters exclude_area: make the print smaller, or leave out its skirt, brim or supports".to_owned()
        })?;
        if fed == 0.0 {
            return Ok(());
        }
        let [Some(from_x), Some(from_y), _] = from else { return Err(lost()) };
        require(self.is_on_bed(self.on_bed(from_x, from_y)), off_bed)?;
        let length = ((x - from_x).powi(2) + (y - from_y).powi(2)).sqrt();
        let section = (fed - E_ROUNDING) * settings.filament_area() / length;
        require(section <= self.max_cross_section, || {
            format!("is a line of {section:.2} mm², over max_cross_section {:.2}", self.max_cross_section)
        })?;
        require(section * machine.speed <= settings.max_flow * 1.0001, || {
            format!("melts {:.1} mm³/s, over max_flow {}", section * machine.speed, settings.max_flow)
        })
    }

    /// The point that the G-code's X and Y stand for.
    fn on_bed(&self, x: f64, y: f64) -> Point {
        Point::new(microns(x + self.settings.extruder_offset_x), microns(y + self.settings.extruder_offset_y))
    }

    fn is_on_bed(&self, point: Point) -> bool {
        let Bounds { min, max } = self.surely_on_bed;
        (min.x..=max.x).contains(&point.x) && (min.y..=max.y).contains(&point.y)
            || point.distance(self.surely_on_bed.centre()) < self.sure_radius
            || self.settings.bed_contains(point)
    }

    /// Purging and parking happen beside the printable area, so custom G-code gets a margin.
    fn check_custom_move(&self, fed: f64) -> Verdict {
        let settings = self.settings;
        let Bounds { min, max } = settings.bed_extent();
        let [min, max] = [min, max].map(|corner| settings.commanded(corner));
        let (margin, depth) =
            (("custom_margin", settings.custom_margin), ("custom_depth", settings.custom_depth));
        let reach = [
            (millimetres(min.x), millimetres(max.x), margin),
            (millimetres(min.y), millimetres(max.y), margin),
            (settings.z_offset.min(0.0), settings.max_height, depth),
        ];
        for ((letter, position), (low, high, below)) in AXES.into_iter().zip(self.machine.position).zip(reach)
        {
            let Some(at) = position.filter(|_| self.words.has(letter)) else { continue };
            let (from, to) = (low - below.1, high + margin.1);
            require((from..=to).contains(&at), || {
                let (key, needed) = if at < from { (below.0, low - at) } else { (margin.0, at - high) };
                format!(
                    "takes {} outside {from} to {to} (bed_shape, max_height and custom_margin): if the printer can \
                     go there, set {key}={}",
                    char::from(letter),
                    needed.ceil()
                )
            })?;
        }
        require(fed <= 0.0 || self.machine.may_be_hot, || {
            format!("{}: put M109 before it, or set wait_to_extrude=true and heat_before_start=true", cold())
        })
    }
}

fn cold() -> String {
    "extrudes without having waited for the nozzle to reach min_temperature".to_owned()
}
