//! Marks that let an operator cancel one object of a plate.

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, millimetres, simplify_contour};
use sfcdecomp_settings::{Firmware, ObjectLabels, Settings, Vendor};

use crate::bambu;
use crate::text::{Text, tamed};

const OUTLINE_TOLERANCE: Microns = 200;
/// Prusa's firmware keeps names of 32 bytes, and looks for the start code's checks in the first 200 commands.
const SHOWN_NAME_BYTES: usize = 26;
const NAMED_OBJECTS: usize = 32;

pub struct Labels {
    style: (ObjectLabels, Firmware),
    is_bambu: bool,
    /// Each starts with the object's number, which makes it unique.
    names: Vec<String>,
    current: Option<usize>,
}

impl Labels {
    pub fn new(objects: &[(String, Contour)], settings: &Settings) -> Self {
        let name = |(index, (name, _)): (usize, &(String, Contour))| {
            format!("{}_{}", index + 1, tamed(name, "").replace(|c: char| !c.is_ascii(), "_"))
        };
        let names = objects.iter().enumerate().map(name).collect();
        let is_bambu = settings.vendor == Vendor::Bambu && settings.object_labels == ObjectLabels::Firmware;
        let fit = !is_bambu || objects.len() <= bambu::MAX_OBJECTS;
        let style = (if fit { settings.object_labels } else { ObjectLabels::None }, settings.firmware);
        Self { style, is_bambu, names, current: None }
    }

    /// How many objects have Bambu's marks.
    pub fn bambu_count(&self) -> usize {
        if self.is_bambu && self.style.0 == ObjectLabels::Firmware { self.names.len() } else { 0 }
    }

    pub fn warning(&self) -> Option<String> {
        let most = bambu::MAX_OBJECTS;
        (self.is_bambu && self.names.len() > most)
            .then(|| format!("no object can be skipped: a Bambu Lab printer tells at most {most} apart"))
    }

    pub fn define(&self, objects: &[(String, Contour)], settings: &Settings, text: &mut Text) {
        let pair = |point: Point| {
            let Point { x, y } = settings.commanded(point);
            format!("{},{}", millimetres(x), millimetres(y))
        };
        match self.style {
            _ if self.is_bambu => {
                for (id, (name, _)) in (1..=self.bambu_count()).zip(objects) {
                    text.line(format_args!("; object {id}: {}", tamed(name, " .-")));
                }
            }
            (ObjectLabels::Firmware, Firmware::Klipper) => {
                for (name, (_, hull)) in self.names.iter().zip(objects) {
                    let centre = Bounds::around(hull.iter().copied()).map(Bounds::centre).unwrap_or_default();
                    let outline = simplify_contour(hull, OUTLINE_TOLERANCE);
                    let outline = if outline.len() < 3 { hull } else { &outline };
                    let corners: Vec<String> =
                        outline.iter().map(|&corner| format!("[{}]", pair(corner))).collect();
                    let (centre, corners) = (pair(centre), corners.join(","));
                    text.line(format_args!(
                        "EXCLUDE_OBJECT_DEFINE NAME={name} CENTER={centre} POLYGON=[{corners}]"
                    ));
                }
            }
            (ObjectLabels::Firmware, _) if !objects.is_empty() => {
                text.line(format_args!("M486 T{}", objects.len()));
                if self.style.1 == Firmware::Marlin {
                    name_for_marlin(objects, text);
                }
            }
            _ => {}
        }
    }

    pub fn switch_to(&mut self, object: Option<usize>, text: &mut Text) {
        let object = object.filter(|&index| index < self.names.len());
        if let Some(index) = std::mem::replace(&mut self.current, object) {
            let name = &self.names[index];
            match self.style {
                (ObjectLabels::None, _) => {}
                _ if self.is_bambu => bambu::leave_object(index, text),
                (ObjectLabels::Comments, _) => text.line(format_args!("; stop printing object {name}")),
                (_, Firmware::Klipper) => text.line(format_args!("EXCLUDE_OBJECT_END NAME={name}")),
                (_, Firmware::Marlin | Firmware::Reprap) => text.line("M486 S-1"),
            }
        }
        if let Some(index) = object {
            let name = &self.names[index];
            match self.style {
                (ObjectLabels::None, _) => {}
                _ if self.is_bambu => bambu::enter_object(index, text),
                (ObjectLabels::Comments, _) => text.line(format_args!("; printing object {name}")),
                (_, Firmware::Klipper) => text.line(format_args!("EXCLUDE_OBJECT_START NAME={name}")),
                (_, Firmware::Reprap) => text.line(format_args!("M486 S{index} A\"{name}\"")),
                // `define` has given the name.
                (_, Firmware::Marlin) => text.line(format_args!("M486 S{index} ; {name}")),
            }
        }
    }
}

/// Marlin reads the capitals of a name as parameters, and some builds read small letters too.
fn name_for_marlin(objects: &[(String, Contour)], text: &mut Text) {
    for (index, (own, _)) in objects.iter().enumerate().take(NAMED_OBJECTS) {
        let mut name = String::new();
        for letter in tamed(own, ".").chars() {
            // `P`, `S`, `T` and `U` take a number.
            if letter.is_ascii_digit() && name.trim_end_matches('.').ends_with(['p', 's', 't', 'u']) {
                name.push('_');
            }
            name.push(if letter.is_ascii() { letter.to_ascii_lowercase() } else { '_' });
        }
        name.truncate(SHOWN_NAME_BYTES);
        if objects.iter().filter(|(other, _)| other == own).count() > 1 {
            name += &format!("_{}", index + 1);
        }
        text.line(format_args!("M486 S{index}\nM486 A{name}"));
        // `C` cancels the object, and `U` takes that back.
        if name.contains('c') {
            text.line(format_args!("M486 U{index}"));
        }
        text.line("M486 S-1");
    }
}
