//! Whether a finished file may go to another printer than the one that it was sliced for.

use std::io::{self, BufRead};

use sfcdecomp_settings::{Firmware, Settings, Vendor};

use crate::check::{Author, Checker};
use crate::error::GcodeError;
use crate::metadata::firmware_name;

const NOZZLE_TOLERANCE: f64 = 0.005;
/// Profiles state what a spool measures, and 2.85 mm filament is also sold as 3 mm.
const FILAMENT_TOLERANCE: f64 = 0.16;
/// What a finished file does not tell apart from a profile's code.
const UNATTRIBUTED: Author = Author::Profile("the start, end or layer-change code");

#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Unfit {
    #[error(transparent)]
    Io(#[from] io::Error),
    /// The first of the printer's limits that the file breaks.
    #[error("{0}")]
    Violation(String),
}

/// Replays a file that [`Program`](crate::Program) wrote, against `printer`'s firmware, bed, height, nozzle,
/// filament diameter and temperature limits.
pub fn check_for_printer(mut gcode: impl BufRead, printer: &Settings) -> Result<(), Unfit> {
    // Flow and retraction are the job's own. Only Klipper has a fattest line, and lets a file raise its acceleration.
    let is_klipper = printer.firmware == Firmware::Klipper;
    let limits = Settings {
        max_flow: f64::INFINITY,
        retract_length: f64::INFINITY,
        max_acceleration: printer.max_acceleration.filter(|_| is_klipper),
        max_cross_section: printer.max_cross_section.or((!is_klipper).then_some(f64::INFINITY)),
        ..printer.clone()
    };
    let (mut checker, mut origin) = (Checker::new(&limits), Origin::default());
    let (mut line, mut replay) = (Vec::new(), Ok::<_, GcodeError>(()));
    while gcode.read_until(b'\n', &mut line)? > 0 {
        let author = origin.read(line.trim_ascii_end());
        if replay.is_ok() {
            replay = checker.read(line.trim_ascii_end(), author);
        }
        line.clear();
    }
    // The wrong kind of printer explains whatever else went wrong, and the footer tells it.
    origin.compare(printer).and(replay.map_err(|cause| cause.to_string())).map_err(Unfit::Violation)
}

/// What a file tells of how it was made.
#[derive(Default)]
struct Origin {
    has_layers: bool,
    is_printing: bool,
    /// Since the start sequence began.
    start_lines: Option<usize>,
    /// Older files name no firmware, but have these marks of Klipper and of RepRapFirmware.
    counts_layers: bool,
    selects_tool: bool,
    firmware: Option<String>,
    nozzle_diameter: Option<f64>,
    filament_diameter: Option<f64>,
}

impl Origin {
    /// Each layer names its first feature after any custom code, so comments in that code excuse no line of ours.
    fn read(&mut self, line: &[u8]) -> Author {
        self.start_lines = self.start_lines.map(|count| count + 1);
        match line {
            b";LAYER_CHANGE" => {
                (self.has_layers, self.is_printing) = (true, false);
                return Author::Slicer;
            }
            b";TYPE:Custom" => {
                self.is_printing = false;
                self.start_lines.get_or_insert(0);
            }
            b"T0" => self.selects_tool |= matches!(self.start_lines, Some(1 | 4)),
            [b';', b' ', comment @ ..] => self.read_value(&String::from_utf8_lossy(comment)),
            _ if line.starts_with(b";TYPE:") => self.is_printing = self.has_layers,
            _ => {
                self.counts_layers |= self.start_lines.is_none() && line.starts_with(b"SET_PRINT_STATS_INFO")
            }
        }
        if self.is_printing { Author::Slicer } else { UNATTRIBUTED }
    }

    /// The footer comes last, and so wins over a profile's comments.
    fn read_value(&mut self, comment: &str) {
        match comment.split_once(" = ") {
            Some(("num_layers", _)) => self.firmware = None,
            Some(("firmware", name)) => self.firmware = Some(name.to_owned()),
            Some(("nozzle_diameter", number)) => self.nozzle_diameter = number.parse().ok(),
            Some(("filament_diameter", number)) => self.filament_diameter = number.parse().ok(),
            _ => {}
        }
    }

    fn likely_firmware(&self, printer: &Settings) -> Firmware {
        let is_start_codes_own = printer.firmware == Firmware::Marlin
            && printer.start_gcode.lines().any(|line| line.trim() == "T0");
        match (self.counts_layers, self.selects_tool && !is_start_codes_own) {
            (true, _) => Firmware::Klipper,
            (_, true) => Firmware::Reprap,
            _ => Firmware::Marlin,
        }
    }

    fn compare(&self, printer: &Settings) -> Result<(), String> {
        let (Some(nozzle), Some(filament)) = (self.nozzle_diameter, self.filament_diameter) else {
            return Err(
                "the G-code does not end with the footer that names its nozzle and filament".to_owned()
            );
        };
        let differs = |key: &str, ours: &dyn ToString, theirs: &dyn ToString| {
            let (ours, theirs) = (ours.to_string(), theirs.to_string());
            Err(format!("the G-code is for {key} {ours}, but the printer has {key} {theirs}"))
        };
        let likely = firmware_name(self.likely_firmware(printer), Vendor::Generic);
        let (firmware, wanted) =
            (self.firmware.as_deref().unwrap_or(likely), firmware_name(printer.firmware, printer.vendor));
        if firmware != wanted {
            differs("firmware", &firmware, &wanted)
        } else if (nozzle - printer.nozzle_diameter).abs() > NOZZLE_TOLERANCE {
            differs("nozzle_diameter", &nozzle, &printer.nozzle_diameter)
        } else if (filament - printer.filament_diameter).abs() > FILAMENT_TOLERANCE {
            differs("filament_diameter", &filament, &printer.filament_diameter)
        } else {
            Ok(())
        }
    }
}
