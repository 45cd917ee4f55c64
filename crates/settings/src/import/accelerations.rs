//! Foreign accelerations and machine limits.

use super::Config;
use super::readings::{Outcome, least_positive, or_auto, some, unless_zero};

const GENERAL: &str = "default_acceleration";
const PRINT_LIMIT: &str = "machine_max_acceleration_extruding";
const TRAVEL_LIMIT: &str = "machine_max_acceleration_travel";

/// Without a default acceleration neither slicer sends any.
fn within(config: &Config, asked: f64, limit_key: &str) -> Outcome {
    let limit = config.number(limit_key, 0.0)?;
    match config.flag(GENERAL, config.text(PRINT_LIMIT).is_none())? {
        true => or_auto(if limit > 0.0 { asked.min(limit) } else { asked }),
        false => some("auto"),
    }
}

/// A percentage is of the default acceleration.
fn stated(config: &Config, key: &str) -> Result<f64, String> {
    config.amount(key, config.number(GENERAL, 0.0)?)
}

fn stated_or(config: &Config, key: &str, fallback: &str) -> Result<f64, String> {
    stated(config, if stated(config, key)? == 0.0 { fallback } else { key })
}

pub fn general(config: &Config, key: &str) -> Outcome {
    least_positive(config, [key, PRINT_LIMIT])
}

/// At 0 PrusaSlicer falls back as `auto` does.
pub fn feature(config: &Config, key: &str) -> Outcome {
    within(config, stated(config, key)?, PRINT_LIMIT)
}

/// OrcaSlicer falls straight back to the default.
pub fn feature_or_general(config: &Config, key: &str) -> Outcome {
    within(config, stated_or(config, key, GENERAL)?, PRINT_LIMIT)
}

pub fn solid_fill(config: &Config, key: &str) -> Outcome {
    within(config, stated_or(config, key, "infill_acceleration")?, PRINT_LIMIT)
}

pub fn bridge(config: &Config, key: &str) -> Outcome {
    within(config, config.amount(key, stated_or(config, "outer_wall_acceleration", GENERAL)?)?, PRINT_LIMIT)
}

pub fn travel(config: &Config, key: &str) -> Outcome {
    let has_own_limit = travel_limit(config, TRAVEL_LIMIT)?.is_some();
    within(config, stated(config, key)?, if has_own_limit { TRAVEL_LIMIT } else { PRINT_LIMIT })
}

/// Profiles state one for firmware that has none, too.
pub fn travel_limit(config: &Config, key: &str) -> Outcome {
    match config.text("gcode_flavor") {
        Some("marlin2" | "reprapfirmware") => unless_zero(config.number(key, 0.0)?),
        _ => Ok(None),
    }
}

/// Both slicers leave Klipper's limits to its configuration, whatever the profile says.
pub fn sends_limits(config: &Config, key: &str) -> Outcome {
    some(
        matches!(config.text(key), Some("emit_to_gcode" | "1"))
            && config.text("gcode_flavor") != Some("klipper"),
    )
}
