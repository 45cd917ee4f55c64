//! The plain file, as lines and as the lines of plastic that it prints.

use std::io::{self, BufRead, BufReader, Read, Seek};

use crate::error::ContainerError;

/// What a block of binary G-code holds, and a line must not span two.
pub const MAX_LINE_BYTES: usize = 65_535;
/// Bambu's firmware tells no more objects apart.
pub const MAX_LABEL: u8 = 63;
/// In millimetres. No bed is as large.
const FURTHEST: f32 = 1e5;

pub trait Input: Read + Seek {}
impl<T: Read + Seek> Input for T {}

pub struct Plain<'a>(pub &'a mut dyn Input);

impl Plain<'_> {
    pub fn rewound(&mut self) -> io::Result<impl BufRead> {
        self.0.rewind()?;
        Ok(BufReader::with_capacity(1 << 16, &mut *self.0))
    }

    /// Each comes with its number from 0, and with its ending.
    pub fn lines(
        &mut self,
        mut visit: impl FnMut(u64, &[u8]) -> Result<(), ContainerError>,
    ) -> Result<(), ContainerError> {
        let (mut text, mut line) = (self.rewound()?, Vec::new());
        for number in 0.. {
            line.clear();
            match text.by_ref().take(MAX_LINE_BYTES as u64 + 1).read_until(b'\n', &mut line)? {
                0 => break,
                1..=MAX_LINE_BYTES => visit(number, &line)?,
                _ => return Err(ContainerError::Unsuited("it has a line of 64 KiB or more")),
            }
        }
        Ok(())
    }
}

/// A line of plastic, in millimetres, where the printer is told to put it.
pub struct Bead {
    pub from: [f32; 2],
    pub to: [f32; 2],
    pub z: f32,
    pub role: Role,
    /// The object's id, if the file marks objects as Bambu's do.
    pub label: Option<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Wall,
    Fill,
    Support,
    Skirt,
}

/// Follows our own moves, which are absolute with relative E. Each layer names its first feature after any
/// custom code, and by then has said again where the nozzle is.
#[derive(Default)]
pub struct Tracer {
    at: [f32; 2],
    z: Option<f32>,
    role: Option<Role>,
    label: Option<u8>,
}

impl Tracer {
    pub fn read(&mut self, line: &[u8]) -> Option<Bead> {
        let line = str::from_utf8(line).ok()?.trim_end();
        if let Some(words) = line.strip_prefix("G1 ").or_else(|| line.strip_prefix("G0 ")) {
            return self.go(words);
        } else if let Some(z) = line.strip_prefix(";Z:") {
            (self.z, self.role) = (number(z), None);
        } else if let Some(feature) = line.strip_prefix(";TYPE:") {
            self.role = role(feature);
        } else if let Some(id) = line.strip_prefix("; start printing object, unique label id: ") {
            self.label = id.parse().ok().filter(|id| (1..=MAX_LABEL).contains(id));
        } else if line == "M625" {
            self.label = None;
        }
        None
    }

    fn go(&mut self, words: &str) -> Option<Bead> {
        let (from, mut extrudes) = (self.at, false);
        for word in words.split(' ').take_while(|word| !word.starts_with(';')) {
            match word.split_at_checked(1) {
                Some(("X", x)) => self.at[0] = number(x).unwrap_or(from[0]),
                Some(("Y", y)) => self.at[1] = number(y).unwrap_or(from[1]),
                Some(("E", length)) => extrudes = !length.starts_with('-'),
                _ => {}
            }
        }
        let bead = Bead { from, to: self.at, z: self.z?, role: self.role?, label: self.label };
        (extrudes && from != self.at).then_some(bead)
    }
}

pub fn number(text: &str) -> Option<f32> {
    text.parse().ok().filter(|number: &f32| number.abs() < FURTHEST)
}

fn role(feature: &str) -> Option<Role> {
    match feature {
        "Custom" => None,
        "Skirt/Brim" => Some(Role::Skirt),
        _ if feature.starts_with("Support") => Some(Role::Support),
        _ if feature.ends_with("erimeter") => Some(Role::Wall),
        _ => Some(Role::Fill),
    }
}
