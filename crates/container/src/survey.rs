//! What the plain file says of itself, and the room that its print takes.

use std::collections::BTreeMap;
use std::ops::Range;

use base64::prelude::{BASE64_STANDARD, Engine};
use sfcdecomp_gcode::Thumbnail;

use crate::error::ContainerError;
use crate::plain::{Bead, Plain, Role, Tracer};

const MAX_VALUES: usize = 128;
const MAX_PREVIEW_BYTES: usize = 64 << 20;

pub type Values = BTreeMap<String, String>;

#[derive(Default)]
pub struct Survey {
    pub model: String,
    /// Bambu's block of settings.
    pub config: Values,
    pub footer: Values,
    pub previews: Vec<Thumbnail>,
    pub preview_lines: Range<u64>,
    /// By their ids.
    pub objects: BTreeMap<u8, Extent>,
    pub names: BTreeMap<u8, String>,
    /// Of the objects and their supports.
    pub extent: Option<Extent>,
    pub has_supports: bool,
    /// Files of the first release name no firmware, but have its marks.
    marked_firmware: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub struct Extent {
    pub min: [f32; 2],
    pub max: [f32; 2],
    pub top: f32,
}

impl Extent {
    fn of(bead: &Bead) -> Self {
        Self { min: bead.from, max: bead.from, top: bead.z }
    }

    fn include(&mut self, Bead { from, to, z, .. }: &Bead) {
        self.min = [0, 1].map(|axis| self.min[axis].min(from[axis]).min(to[axis]));
        self.max = [0, 1].map(|axis| self.max[axis].max(from[axis]).max(to[axis]));
        self.top = self.top.max(*z);
    }
}

impl Survey {
    pub fn of(plain: &mut Plain) -> Result<Self, ContainerError> {
        let (mut survey, mut tracer, mut head) = (Self::default(), Tracer::default(), Head::default());
        plain.lines(|number, line| {
            if let Some(bead) = tracer.read(line) {
                survey.add(&bead);
            } else if !head.is_over {
                head.read(number, String::from_utf8_lossy(line).trim_end(), &mut survey)?;
            } else if let Some(comment) = line.strip_prefix(b"; ") {
                survey.read_footer(String::from_utf8_lossy(comment).trim_end());
            }
            Ok(())
        })?;
        let is_whole = survey.extent.is_some() && survey.footer.contains_key("num_layers");
        if is_whole { Ok(survey) } else { Err(ContainerError::Unsuited("it is no whole print")) }
    }

    /// From the footer, or else from Bambu's block. Empty if there is none.
    pub fn value(&self, key: &str) -> &str {
        self.footer.get(key).or(self.config.get(key)).map_or("", String::as_str)
    }

    pub fn number(&self, key: &str) -> f64 {
        self.value(key).parse().ok().filter(|number: &f64| number.is_finite()).unwrap_or_default()
    }

    pub fn firmware(&self) -> &str {
        self.footer.get("firmware").map(String::as_str).or(self.marked_firmware).unwrap_or("marlin")
    }

    /// Such as `#00AE42`, if the profile names one.
    pub fn colour(&self) -> Option<[u8; 3]> {
        let keys = ["filament_colour", "extruder_colour"];
        let digits = keys.iter().find_map(|key| self.value(key).strip_prefix('#')?.get(..6))?;
        let [_, colour @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
        Some(colour)
    }

    fn add(&mut self, bead: &Bead) {
        if bead.role != Role::Skirt {
            self.extent.get_or_insert(Extent::of(bead)).include(bead);
        }
        if let Some(id) = bead.label {
            self.objects.entry(id).or_insert(Extent::of(bead)).include(bead);
        }
        self.has_supports |= bead.role == Role::Support;
    }

    /// What comes before the footer's first key is a profile's comment.
    fn read_footer(&mut self, comment: &str) {
        if comment.starts_with("filament used [mm] = ") {
            self.footer.clear();
        }
        note(&mut self.footer, comment);
    }
}

fn note(values: &mut Values, comment: &str) {
    if let Some((key, value)) = comment.split_once(" = ").filter(|_| values.len() < MAX_VALUES) {
        values.insert(key.to_owned(), value.to_owned());
    }
}

/// Reads what comes before the start code, none of which a profile wrote.
#[derive(Default)]
struct Head {
    is_over: bool,
    /// The size and the text so far.
    preview: Option<([u32; 2], String)>,
    preview_bytes: usize,
}

impl Head {
    fn read(&mut self, number: u64, line: &str, survey: &mut Survey) -> Result<(), ContainerError> {
        self.is_over = line == ";TYPE:Custom";
        if line.starts_with("SET_PRINT_STATS_INFO") {
            survey.marked_firmware = Some("klipper");
        }
        let Some(comment) = line.strip_prefix("; ") else { return Ok(()) };
        if self.preview.is_some() || comment.starts_with("thumbnail") {
            if survey.preview_lines.is_empty() {
                survey.preview_lines.start = number;
            }
            survey.preview_lines.end = number + 1;
            self.read_preview(comment, survey)
                .ok_or(ContainerError::Unsuited("its previews cannot be used"))?;
        } else if let Some(name) = comment.strip_prefix("model: ") {
            survey.model = name.to_owned();
        } else if let Some((id, name)) =
            comment.strip_prefix("object ").and_then(|rest| rest.split_once(": "))
        {
            survey.names.extend(id.parse().map(|id| (id, name.to_owned())));
        } else {
            note(&mut survey.config, comment);
        }
        Ok(())
    }

    fn read_preview(&mut self, comment: &str, survey: &mut Survey) -> Option<()> {
        self.preview_bytes =
            Some(self.preview_bytes + comment.len()).filter(|&all| all < MAX_PREVIEW_BYTES)?;
        self.preview = match self.preview.take() {
            None => {
                let (width, height) = comment.split(' ').nth(2)?.split_once('x')?;
                Some(([width.parse().ok()?, height.parse().ok()?], String::new()))
            }
            Some(([width, height], text)) if comment.ends_with(" end") => {
                survey.previews.push(Thumbnail { width, height, png: BASE64_STANDARD.decode(text).ok()? });
                None
            }
            Some((size, text)) => Some((size, text + comment)),
        };
        Some(())
    }
}
