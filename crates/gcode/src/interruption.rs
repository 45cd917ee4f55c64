//! Stops for the operator.

use sfcdecomp_settings::{Firmware, Settings, Vendor};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Interruption {
    Pause,
    ColourChange,
}

impl Interruption {
    /// The firmware's own G-code for it, and a warning of what that needs.
    pub(crate) fn built_in(self, settings: &Settings) -> (&'static str, String) {
        let (code, needs) = match (settings.firmware, self) {
            _ if settings.vendor == Vendor::Bambu => ("M400 U1", "M400 U1, which waits for the operator"),
            // Idle motors would be switched off, and lose their place.
            (Firmware::Marlin, Self::Pause) => {
                ("M18 S0\nM0", "M0, which needs a display or a host to resume")
            }
            (Firmware::Marlin, Self::ColourChange) => ("M600", "M600, which needs ADVANCED_PAUSE_FEATURE"),
            // Klipper has no M600, and would print on.
            (Firmware::Klipper, _) => ("PAUSE", "PAUSE, which needs [pause_resume]"),
            (Firmware::Reprap, Self::Pause) => ("M226", "M226, which needs pause.g and resume.g"),
            (Firmware::Reprap, Self::ColourChange) => {
                ("M600", "M600, which needs filament-change.g or pause.g")
            }
        };
        let (what, key) = match self {
            Self::Pause => ("pause", "pause_gcode"),
            Self::ColourChange => ("colour change", "colour_change_gcode"),
        };
        (code, format!("a {what} is written as {needs}; {key} replaces it"))
    }
}
