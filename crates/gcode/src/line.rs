//! Reads G-code as firmware does. It shares nothing with the writer.

use memchr::memchr2_iter;

/// Klipper's own commands that neither move nor heat the nozzle.
const QUIET_COMMANDS: [&str; 5] =
    ["SET_PRINT_STATS_INFO", "SET_PRESSURE_ADVANCE", "SET_VELOCITY_LIMIT", "EXCLUDE_OBJECT_", "RESPOND"];

/// What a line does, as far as safety goes.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Command {
    Move,
    Home,
    /// Levelling, cleaning, parking and the like, which leave the nozzle somewhere.
    Wander,
    /// Stored on the printer, so it may do anything.
    Macro,
    SetPosition,
    RelativeAxes(bool),
    RelativeExtruder(bool),
    Heat {
        heater: Heater,
        degrees: f64,
        waits: bool,
    },
    WaitForHeaters,
    /// `M204 S`, of printing and travel alike.
    Accelerate(f64),
    AllowColdExtrusion,
    Inches,
    Volumetric,
    /// No letter comes before its comment.
    Nothing,
    /// Stray characters come before its first letter. One firmware runs the rest, and another nothing.
    Garbled,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Heater {
    Nozzle,
    Bed,
    /// Of a tool that does not print.
    OtherNozzle,
}

/// The parameters of the line last read.
#[derive(Default)]
pub struct Words {
    present: u32,
    values: [f64; 26],
}

pub fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    let mut start = 0;
    memchr2_iter(b'\n', b'\r', text)
        .chain([text.len()])
        .map(move |end| &text[std::mem::replace(&mut start, end + 1)..end])
}

/// What Klipper's `SET_HEATER_TEMPERATURE` asks of a nozzle or the bed.
pub fn named_heating(line: &[u8]) -> Option<(Heater, f64)> {
    let line = String::from_utf8_lossy(line).to_ascii_uppercase();
    let words: Vec<&str> = line.split(';').next()?.split_ascii_whitespace().collect();
    let value = |name: &str| {
        words.iter().rev().find_map(|word| Some(word.strip_prefix(name)?.trim_matches(['"', '\''])))
    };
    let heater = match value("HEATER=").filter(|_| words.contains(&"SET_HEATER_TEMPERATURE"))? {
        "HEATER_BED" => Heater::Bed,
        name if name.starts_with("EXTRUDER") => Heater::Nozzle,
        _ => return None,
    };
    Some((heater, value("TARGET=")?.parse().ok()?))
}

/// The line from its first letter on, unless that is in a comment.
pub fn from_first_letter(line: &[u8]) -> Option<&[u8]> {
    let first = line.iter().position(|byte| byte.is_ascii_alphabetic() || b"_;(".contains(byte))?;
    Some(&line[first..]).filter(|rest| !matches!(rest[0], b';' | b'('))
}

impl Words {
    pub fn has(&self, letter: u8) -> bool {
        self.present & 1 << (letter - b'A') != 0
    }

    /// A letter with no number counts as 0.
    pub fn get(&self, letter: u8) -> Option<f64> {
        self.has(letter).then(|| self.values[usize::from(letter - b'A')])
    }

    pub fn read(&mut self, line: &[u8]) -> Command {
        self.present = 0;
        let line = match line.trim_ascii_start() {
            [b'N' | b'n', numbered @ ..] if numbered.first().is_some_and(u8::is_ascii_digit) => {
                number(numbered).1.trim_ascii_start()
            }
            plain => plain,
        };
        let Some(lettered) = from_first_letter(line) else { return Command::Nothing };
        match line {
            _ if lettered.len() < line.len() => Command::Garbled,
            [letter, rest @ ..] if rest.first().is_some_and(u8::is_ascii_digit) => {
                let (code, rest) = number(rest);
                self.read_parameters(rest);
                self.command(letter.to_ascii_uppercase(), code as u32)
            }
            _ if QUIET_COMMANDS.iter().any(|name| line.starts_with(name.as_bytes())) => Command::Other,
            _ => Command::Macro,
        }
    }

    fn read_parameters(&mut self, mut rest: &[u8]) {
        while let [first, after @ ..] = rest {
            rest = after;
            if first.is_ascii_alphabetic() {
                let index = first.to_ascii_uppercase() - b'A';
                let digits = rest.trim_ascii_start();
                let value;
                (value, rest) = number(digits);
                // A letter of some word, as in `M140 S60 is_hot`, takes nothing back.
                if rest.len() < digits.len() || self.present & 1 << index == 0 {
                    self.values[usize::from(index)] = value;
                }
                self.present |= 1 << index;
            } else if matches!(first, b';' | b'(' | b'"') {
                return;
            }
        }
    }

    fn command(&self, letter: u8, code: u32) -> Command {
        let heat = |heater: Heater, degrees: Option<f64>, waits: bool| {
            degrees.map_or(Command::Other, |degrees| Command::Heat { heater, degrees, waits })
        };
        let nozzle = |tool: u8| {
            if self.get(tool).unwrap_or(0.0) == 0.0 { Heater::Nozzle } else { Heater::OtherNozzle }
        };
        let target = || self.get(b'S').or(self.get(b'R'));
        match (letter, code) {
            (b'G', 0..=3) => Command::Move,
            // R is the temperature at which a tool stands by.
            (b'G', 10) | (b'M', 568) if !self.has(b'S') => heat(Heater::OtherNozzle, self.get(b'R'), false),
            (b'G', 10) | (b'M', 568) => heat(nozzle(b'P'), self.get(b'S'), false),
            (b'G', 20) => Command::Inches,
            (b'G', 28 | 161) => Command::Home,
            // G9111 is the whole start of Anycubic's printers.
            (b'G', 32 | 9111) | (b'M', 98) => Command::Macro,
            (b'G', 90 | 91) => Command::RelativeAxes(code == 91),
            (b'G', 92) => Command::SetPosition,
            // From 100 on they are vendors' own: Bambu's wipe, cut and probe with them.
            (b'G', 12 | 26..=89 | 100..) => Command::Wander,
            (b'M', 82 | 83) => Command::RelativeExtruder(code == 83),
            (b'M', 104 | 109) => heat(nozzle(b'T'), target(), code == 109),
            (b'M', 140 | 190) => heat(Heater::Bed, target(), code == 190),
            (b'M', 116) => Command::WaitForHeaters,
            (b'M', 200) if self.get(b'S').or(self.get(b'D')).is_some_and(|on| on != 0.0) => {
                Command::Volumetric
            }
            (b'M', 204) => self.get(b'S').map_or(Command::Other, Command::Accelerate),
            (b'M', 302) => Command::AllowColdExtrusion,
            _ => Command::Other,
        }
    }
}

/// A decimal without an exponent, and what follows it.
fn number(text: &[u8]) -> (f64, &[u8]) {
    let (sign, mut rest) = match text {
        [b'-', rest @ ..] => (-1.0, rest),
        [b'+', rest @ ..] => (1.0, rest),
        _ => (1.0, text),
    };
    let (mut digits, mut divisor) = (0.0, 1.0);
    while let [digit @ b'0'..=b'9', after @ ..] = rest {
        (digits, rest) = (digits * 10.0 + f64::from(digit - b'0'), after);
    }
    if let [b'.', after @ ..] = rest {
        rest = after;
        while let [digit @ b'0'..=b'9', after @ ..] = rest {
            (digits, divisor, rest) = (digits * 10.0 + f64::from(digit - b'0'), divisor * 10.0, after);
        }
    }
    (sign * digits / divisor, rest)
}
