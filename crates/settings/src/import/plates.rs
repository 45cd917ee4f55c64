//! OrcaSlicer's and Bambu Studio's build plates, for each of which a filament has a temperature.

use super::Config;
use crate::error::excerpt;

#[derive(Clone, Copy, PartialEq)]
pub struct Plate {
    name: &'static str,
    number: &'static str,
    /// Of its temperature after the first layer.
    key: &'static str,
}

/// In the order in which they are presumed.
const PLATES: [Plate; 6] = [
    Plate { name: "High Temp Plate", number: "3", key: "hot_plate_temp" },
    Plate { name: "Textured PEI Plate", number: "4", key: "textured_plate_temp" },
    Plate { name: "Cool Plate", number: "1", key: "cool_plate_temp" },
    Plate { name: "Engineering Plate", number: "2", key: "eng_plate_temp" },
    Plate { name: "Textured Cool Plate", number: "5", key: "textured_cool_plate_temp" },
    Plate { name: "Supertack Plate", number: "6", key: "supertack_plate_temp" },
];

impl Config {
    /// The one that is named, or else presumed. A plate that the filament forbids is presumed last.
    pub(super) fn plate(&self) -> Plate {
        self.plate_in("curr_bed_type").unwrap_or_else(|| {
            let usual = self.usual_plate();
            self.warm_plates().next().filter(|_| self.is_bambu() && self.is_zero(usual.key)).unwrap_or(usual)
        })
    }

    /// Without one, macros are told the first.
    pub(super) fn plate_for_macros(&self) -> Option<&'static str> {
        Some(self.plate()).filter(|&plate| plate != PLATES[0] || self.is_stated(plate)).map(|it| it.name)
    }

    /// Makes the plate's temperatures the bed's, and returns their keys. A temperature of 0 is left unstated.
    pub(super) fn heat_plate(&mut self) -> Result<Vec<String>, String> {
        if let Some(name) = self.text("curr_bed_type").filter(|_| self.plate_in("curr_bed_type").is_none()) {
            return Err(format!("curr_bed_type {:?} is no plate that is known", excerpt(name)));
        }
        if !self.has_plates() {
            return Ok(Vec::new());
        }
        let Plate { name, key, .. } = self.plate();
        if self.text(key).is_none() {
            return Err(format!("{key} is missing for the {name}; name another in curr_bed_type"));
        }
        let initial = format!("{key}_initial_layer");
        let initial = if self.text(&initial).is_some() { &initial } else { key };
        let mut stated = Vec::new();
        for (of_bed, of_plate) in [("bed_temperature", key), ("first_layer_bed_temperature", initial)] {
            self.values.remove(of_bed);
            if let Some(degrees) = self.text(of_plate).filter(|_| !self.is_zero(of_plate)).map(str::to_owned)
            {
                self.values.insert(of_bed.to_owned(), vec![degrees]);
                stated.push(of_bed.to_owned());
            }
        }
        Ok(stated)
    }

    /// Whether the filament gives the plate no heat. On Bambu Lab's printers, that forbids the plate.
    pub fn has_cold_plate(&self) -> bool {
        self.has_plates() && self.is_zero(self.plate().key)
    }

    /// What an operator needs to know of a cold plate.
    pub fn cold_plate_advice(&self) -> String {
        let Plate { name, key, .. } = self.plate();
        let warm: Vec<_> = self.warm_plates().map(|plate| format!("the {}", plate.name)).collect();
        let other = match warm.is_empty() {
            true => String::new(),
            false => format!("name {} in curr_bed_type, or ", warm.join(" or ")),
        };
        format!("the filament's {key} is 0, for the {name}; {other}set bed_temperature")
    }

    pub(super) fn presumed_plate_warning(&self) -> Option<String> {
        let plate @ Plate { name, key, .. } = self.plate();
        (self.has_plates() && !self.is_stated(plate))
            .then(|| format!("no plate is named in curr_bed_type: {key}, of the {name}, is used"))
    }

    fn plate_in(&self, key: &str) -> Option<Plate> {
        let text = self.text(key)?;
        PLATES.into_iter().find(|plate| [plate.name, plate.number].contains(&text))
    }

    fn usual_plate(&self) -> Plate {
        self.plate_in("default_bed_type").unwrap_or(PLATES[0])
    }

    fn is_stated(&self, plate: Plate) -> bool {
        ["curr_bed_type", "default_bed_type"].iter().any(|key| self.plate_in(key) == Some(plate))
    }

    fn has_plates(&self) -> bool {
        self.values.keys().any(|key| key.ends_with("_plate_temp"))
    }

    fn warm_plates(&self) -> impl Iterator<Item = Plate> {
        PLATES.into_iter().filter(|plate| self.text(plate.key).is_some() && !self.is_zero(plate.key))
    }

    fn is_zero(&self, key: &str) -> bool {
        self.number(key, 1.0) == Ok(0.0)
    }
}
