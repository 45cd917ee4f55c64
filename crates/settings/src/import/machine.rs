//! The foreign printer: its bed, its pictures, and the habits of its firmware.

use super::Config;
use super::readings::{Outcome, some};
use crate::checks::MAX_THUMBNAILS;
use crate::error::excerpt;

/// Vendors park, wipe and cut filament well beside the bed, in mm.
const SERVICE_MARGIN: f64 = 60.0;
/// How the models begin whose firmware homes before it runs a file.
const SELF_HOMING: [&str; 3] = ["flashforge", "chuanying", "raise3d"];
pub const PICTURE_FORMATS: [&str; 3] = ["PNG", "QOI", "JPG"];

impl Config {
    fn model_is_of(&self, vendor: &str) -> bool {
        self.text("printer_model").is_some_and(|model| model.to_lowercase().starts_with(vendor))
    }

    pub(super) fn is_bambu(&self) -> bool {
        self.model_is_of("bambu lab")
    }

    /// Each preview's size and format.
    pub(super) fn pictures(&self) -> Vec<(String, String)> {
        let (listed, mut pictures) = (self.joined("thumbnails").to_uppercase(), Vec::new());
        let usual = self.text("thumbnails_format").unwrap_or("PNG").to_uppercase();
        for picture in listed.split(',').map(str::trim).filter(|picture| !picture.is_empty()) {
            let (size, format) = picture.split_once('/').unwrap_or((picture, &usual));
            let picture = (size.to_lowercase(), format.to_owned());
            if !pictures.contains(&picture) && pictures.len() < 100 {
                pictures.push(picture);
            }
        }
        pictures
    }

    /// The sizes that are drawn in this format.
    pub(super) fn drawn(&self, format: &str) -> Vec<String> {
        let is_drawable = |size: &String| {
            size.split_once('x')
                .is_some_and(|(x, y)| [x, y].iter().all(|side| matches!(side.parse(), Ok(8..=1024))))
        };
        let sizes = self.pictures().into_iter().filter(|(_, own)| own == format).map(|(size, _)| size);
        sizes.filter(is_drawable).take(MAX_THUMBNAILS).collect()
    }
}

/// Without any PNG, ours are kept for the print host.
pub fn thumbnails<const FORMAT: usize>(config: &Config, _: &str) -> Outcome {
    let sizes = config.drawn(PICTURE_FORMATS[FORMAT]);
    Ok((!sizes.is_empty()).then(|| sizes.join(",")))
}

/// A single point stands for none.
pub fn exclude_area(config: &Config, key: &str) -> Outcome {
    let corners = config.joined(key);
    some(if corners.split(',').count() < 3 { "" } else { &corners })
}

/// Of several nozzles, each may reach only a part of the bed.
pub fn first_nozzles_area(config: &Config, key: &str) -> Outcome {
    Ok(config.text(key).filter(|corners| corners.contains(',')).map(str::to_owned))
}

pub fn offset<const AXIS: usize>(config: &Config, key: &str) -> Outcome {
    let first = config.text(key).and_then(|points| points.split(',').next()).unwrap_or_default();
    let (x, y) =
        first.split_once('x').ok_or_else(|| format!("{key} must be XxY, not {:?}", excerpt(first)))?;
    some([x, y][AXIS])
}

pub fn vendor(config: &Config, _: &str) -> Outcome {
    some(if config.is_bambu() { "bambu" } else { "generic" })
}

/// Bambu's printers have marks of their own, whatever the process says.
pub fn bambu_labels(config: &Config, _: &str) -> Outcome {
    Ok(config.is_bambu().then(|| "firmware".to_owned()))
}

pub fn homes_itself(config: &Config, _: &str) -> Outcome {
    some(SELF_HOMING.iter().any(|vendor| config.model_is_of(vendor)))
}

pub fn service_margin(_: &Config, _: &str) -> Outcome {
    some(SERVICE_MARGIN)
}
