//! Foreign speeds and fans for a wall with `ON_AIR` percent of its width on air.

use super::Config;
use super::readings::{Outcome, or_auto, some};

/// Faster than any wall.
const NOT_SLOWED: f64 = 1000.0;
/// From here on a wall is a bridge, to a slicer that knows no degrees of overhang.
const LIKE_A_BRIDGE: u8 = 75;

fn is_bridge(config: &Config, on_air: u8) -> Result<bool, String> {
    Ok(on_air >= LIKE_A_BRIDGE && config.flag("overhangs", true)?)
}

/// `auto` is the bridges' speed.
pub fn plain_speed<const ON_AIR: u8>(config: &Config, _: &str) -> Outcome {
    if is_bridge(config, ON_AIR)? { some("auto") } else { some(NOT_SLOWED) }
}

/// A percentage is of the outer wall's speed. 0 is that speed, or the bridges' where nothing carries the wall.
fn graded_speed<const ON_AIR: u8>(config: &Config, key: &str, is_on: bool) -> Outcome {
    let speed = config.amount(key, config.outer_wall_speed()?)?;
    match (is_on, speed == 0.0) {
        (true, false) => or_auto(speed.min(NOT_SLOWED)),
        (true, true) if ON_AIR < 100 => some(NOT_SLOWED),
        _ => plain_speed::<ON_AIR>(config, key),
    }
}

pub fn prusa_speed<const ON_AIR: u8>(config: &Config, key: &str) -> Outcome {
    graded_speed::<ON_AIR>(config, key, config.flag("enable_dynamic_overhang_speeds", false)?)
}

pub fn orca_speed<const ON_AIR: u8>(config: &Config, key: &str) -> Outcome {
    graded_speed::<ON_AIR>(config, key, config.flag("enable_overhang_speed", true)?)
}

/// Its keys count quarters of overlap with the layer below.
pub fn prusa_fan<const ON_AIR: u8>(config: &Config, key: &str) -> Outcome {
    if config.flag(key, false)? {
        some(config.number(&format!("overhang_fan_speed_{}", (100 - ON_AIR) / 25), 0.0)?)
    } else {
        some(if is_bridge(config, ON_AIR)? { "auto" } else { "0" })
    }
}

/// One fan speed serves bridges and every wall from a threshold on.
pub fn orca_fan<const ON_AIR: u8>(config: &Config, _: &str) -> Outcome {
    let key = "overhang_fan_threshold";
    let threshold = if config.text(key).is_some() { config.amount(key, 100.0)? } else { 95.0 };
    some(if f64::from(ON_AIR) >= threshold { "auto" } else { "0" })
}

pub fn orca_bridge_fan(config: &Config, key: &str) -> Outcome {
    Ok((!config.flag(key, true)?).then(|| "0".to_owned()))
}
