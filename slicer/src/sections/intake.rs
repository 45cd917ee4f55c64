//! From a model's file to its plate, for as long as the host wants it.

use std::io::{self, Read, Seek, SeekFrom};

use sfcdecomp_geometry::microns;
use sfcdecomp_model::{Placement, Plate, Source};
use sfcdecomp_settings::Settings;

use crate::error::SliceError;

const BYTES_BETWEEN_CHECKS: usize = 1 << 20;

pub fn plate(
    source: &mut dyn Source,
    settings: &Settings,
    mut go_on: &mut dyn FnMut() -> bool,
) -> Result<Plate, SliceError> {
    let mut watched = Watched { source, go_on: &mut go_on, unchecked: 0, is_stopped: false };
    let model = sfcdecomp_model::read(&mut watched, settings.plate);
    // A reader may take the failed read for damage.
    if watched.is_stopped {
        return Err(SliceError::Stopped);
    }
    let placement = Placement {
        scale: settings.scale,
        rotate_degrees: settings.rotate,
        copies: settings.copies,
        bed: settings.bed(),
        max_height: microns(settings.max_height),
    };
    let mut model = model?;
    if settings.is_from_project {
        model.note_settings_are_used();
    }
    if !settings.supports {
        model.leave_supports_to_project();
    }
    let (excluded, rooms) = (settings.excluded_region(), settings.clear_rectangles());
    Ok(model.place_clear_of(&excluded, &rooms, &settings.bed_outline(), &placement, &mut go_on)?)
}

struct Watched<'a> {
    source: &'a mut dyn Source,
    go_on: &'a mut dyn FnMut() -> bool,
    unchecked: usize,
    is_stopped: bool,
}

impl Read for Watched<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unchecked >= BYTES_BETWEEN_CHECKS {
            self.unchecked = 0;
            self.is_stopped |= !(self.go_on)();
        }
        if self.is_stopped {
            return Err(io::Error::other(SliceError::Stopped));
        }
        self.source.read(buffer).inspect(|bytes| self.unchecked += bytes)
    }
}

impl Seek for Watched<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.source.seek(to)
    }
}
