//! Foreign values that mean something other than ours.

use super::Config;
use crate::checks::spacing_of;
use crate::error::excerpt;

/// The text of our setting, unless it is to be left alone.
pub type Outcome = Result<Option<String>, String>;

/// What both slicers assume, for a profile that gives percentages of a value that it lacks.
const USUAL_NOZZLE: f64 = 0.4;
const USUAL_LAYER: f64 = 0.2;
const USUAL_SPEED: f64 = 60.0;
const USUAL_ADVANCE: f64 = 0.02;

pub fn some(value: impl ToString) -> Outcome {
    Ok(Some(value.to_string()))
}

/// Without the noise that percentages leave in the last digits.
pub fn or_auto(number: f64) -> Outcome {
    if number == 0.0 { some("auto") } else { some((number * 1e4).round() / 1e4) }
}

pub fn unless_zero(number: f64) -> Outcome {
    Ok((number != 0.0).then(|| number.to_string()))
}

impl Config {
    pub(super) fn number(&self, key: &str, absent: f64) -> Result<f64, String> {
        self.text(key).map_or(Ok(absent), |text| parse(key, text))
    }

    /// A number, or a percentage of `whole`; 0 if absent.
    pub(super) fn amount(&self, key: &str, whole: f64) -> Result<f64, String> {
        match self.text(key).and_then(|text| text.strip_suffix('%')) {
            Some(percent) => Ok(parse(key, percent)? * whole / 100.0),
            None => self.number(key, 0.0),
        }
    }

    pub(super) fn speed(&self, key: &str, bases: &[&str]) -> Result<f64, String> {
        let automatic = self.number("max_print_speed", USUAL_SPEED)?;
        let whole = bases.split_first().map_or(Ok(automatic), |(base, rest)| self.speed(base, rest))?;
        self.amount(key, whole).map(|speed| if speed == 0.0 { automatic } else { speed })
    }

    pub(super) fn nozzle(&self) -> Result<f64, String> {
        self.number("nozzle_diameter", USUAL_NOZZLE)
    }

    pub(super) fn outer_wall_speed(&self) -> Result<f64, String> {
        self.speed("external_perimeter_speed", &["perimeter_speed"])
    }

    pub(super) fn supports_only_marked(&self) -> bool {
        self.text("support_material_auto") == Some("0")
            || self.text("support_type").is_some_and(|kind| kind.ends_with("(manual)"))
    }

    pub(super) fn flag(&self, key: &str, absent: bool) -> Result<bool, String> {
        Ok(self.number(key, absent.into())? != 0.0)
    }
}

fn parse(key: &str, text: &str) -> Result<f64, String> {
    let number = text.trim().parse().ok().filter(|number: &f64| number.is_finite());
    number.ok_or_else(|| format!("{key} must be a number, not {:?}", excerpt(text)))
}

pub fn is_on(config: &Config, key: &str) -> Outcome {
    some(config.flag(key, false)?)
}

pub fn is_off(config: &Config, key: &str) -> Outcome {
    some(!config.flag(key, false)?)
}

pub fn first_layer_height(config: &Config, key: &str) -> Outcome {
    some(config.amount(key, config.number("layer_height", USUAL_LAYER)?)?)
}

/// A percentage is of the nozzle in OrcaSlicer, and of the layer's height in PrusaSlicer.
fn stated_width(config: &Config, key: &str, height: f64) -> Result<f64, String> {
    // SuperSlicer leaves a width blank where its spacing is given.
    let spacing = key.replace("_width", "_spacing");
    if config.text(key) == Some("") && config.text(&spacing).is_some() {
        let spacing = config.number(&spacing, 0.0)?;
        return Ok(if spacing == 0.0 { 0.0 } else { spacing - spacing_of(0.0, height) });
    }
    let is_orcas = key.ends_with("line_width");
    config.amount(key, if is_orcas { config.nozzle()? } else { height })
}

pub fn spacing(config: &Config, key: &str) -> Outcome {
    let height = config.number("layer_height", USUAL_LAYER)?;
    let width = stated_width(config, key, height)?;
    Ok((width != 0.0).then(|| format!("{:.2}", spacing_of(width, height))))
}

/// 0 is the profile's general width.
pub fn width(config: &Config, key: &str) -> Outcome {
    let height = config.number("layer_height", USUAL_LAYER)?;
    let general = if key.ends_with("line_width") { "line_width" } else { "extrusion_width" };
    let own = stated_width(config, key, height)?;
    or_auto(if own == 0.0 { stated_width(config, general, height)? } else { own })
}

pub fn first_layer_width(config: &Config, key: &str) -> Outcome {
    let usual = config.number("layer_height", USUAL_LAYER)?;
    let height = config.amount("first_layer_height", usual)?;
    or_auto(stated_width(config, key, if height == 0.0 { usual } else { height })?)
}

/// Without a percent sign, PrusaSlicer's is a share of 1.
pub fn density(config: &Config, key: &str) -> Outcome {
    let number = config.amount(key, 100.0)?;
    let is_percent = config.joined(key).ends_with('%') || config.text("sparse_infill_density").is_some();
    some(if is_percent || number > 1.0 { number } else { (number * 1e6).round() / 1e4 })
}

/// Ours that is nearest to a foreign pattern.
pub fn nearest_pattern(foreign: &str) -> &'static str {
    match foreign {
        "adaptivecubic" | "supportcubic" | "lightning" => "graded",
        _ => "lines",
    }
}

pub fn pattern(config: &Config, key: &str) -> Outcome {
    some(nearest_pattern(config.text(key).unwrap_or_default()))
}

/// A shell of no layers stays open, whatever its least thickness.
fn shell_thickness(config: &Config, key: &str, layers: &str) -> Outcome {
    some(if config.flag(layers, true)? { config.number(key, 0.0)? } else { 0.0 })
}

pub fn top_thickness(config: &Config, key: &str) -> Outcome {
    shell_thickness(config, key, "top_solid_layers")
}

pub fn bottom_thickness(config: &Config, key: &str) -> Outcome {
    shell_thickness(config, key, "bottom_solid_layers")
}

pub fn seam(config: &Config, key: &str) -> Outcome {
    match config.text(key).unwrap_or_default() {
        "back" | "aligned_back" => some("rear"),
        other => some(other),
    }
}

pub fn brim_width(config: &Config, key: &str) -> Outcome {
    let has_none =
        matches!(config.text("brim_type"), Some("no_brim" | "auto_brim" | "inner_only" | "painted"));
    some(if has_none { 0.0 } else { config.number(key, 0.0)? })
}

/// Stock profiles switch supports on, but only for the places that a project marks.
pub fn supports(config: &Config, key: &str) -> Outcome {
    if config.supports_only_marked() { some(false) } else { Ok(config.text(key).map(str::to_owned)) }
}

/// Theirs is from the horizontal.
pub fn support_angle(config: &Config, key: &str) -> Outcome {
    let slope = config.number(key, 0.0)?;
    Ok((slope != 0.0).then(|| (90.0 - slope).to_string()))
}

pub fn support_gap(config: &Config, key: &str) -> Outcome {
    let gap = config.amount(key, 1.125 * config.nozzle()?)?;
    Ok((!config.would_fuse(key)).then(|| gap.to_string()))
}

pub fn support_top_gap(config: &Config, key: &str) -> Outcome {
    Ok(config.text(key).filter(|_| !config.would_fuse(key)).map(str::to_owned))
}

/// Their gap between lines may be less than any distance between ours.
pub fn support_spacing(config: &Config, key: &str) -> Outcome {
    let gap = config.number(key, 0.0)?;
    unless_zero(if gap > 0.0 { gap.max(0.2) } else { gap })
}

/// Some profiles leave it blank.
pub fn price(config: &Config, key: &str) -> Outcome {
    Ok(config.text(key).filter(|price| !price.trim().is_empty()).map(str::to_owned))
}

pub fn placement(config: &Config, key: &str) -> Outcome {
    some(if config.flag(key, false)? { "bed" } else { "everywhere" })
}

pub fn least_positive(config: &Config, keys: [&str; 2]) -> Outcome {
    let numbers = [config.number(keys[0], 0.0)?, config.number(keys[1], 0.0)?];
    unless_zero(numbers.into_iter().filter(|&number| number > 0.0).reduce(f64::min).unwrap_or(0.0))
}

pub fn interface_speed(config: &Config, key: &str) -> Outcome {
    or_auto(config.amount(key, config.speed("support_material_speed", &[])?)?)
}

/// Their gap fill is hidden between walls, while our thin walls show.
pub fn thin_wall_speed(config: &Config, key: &str) -> Outcome {
    let outer = config.outer_wall_speed()?;
    let speed = config.amount(key, outer)?;
    or_auto(if speed < outer { speed } else { 0.0 })
}

/// A percentage is of the inner walls' speed, or of the outer in OrcaSlicer, which alone has a threshold.
pub fn small_loop_speed(config: &Config, key: &str) -> Outcome {
    let whole = match config.text("small_perimeter_threshold") {
        Some(_) => config.outer_wall_speed()?,
        None => config.speed("perimeter_speed", &[])?,
    };
    or_auto(config.amount(key, whole)?)
}

pub fn pressure_advance(config: &Config, key: &str) -> Outcome {
    if config.flag(key, false)? {
        some(config.number("pressure_advance", USUAL_ADVANCE)?)
    } else {
        some("auto")
    }
}

pub fn percentage(config: &Config, key: &str) -> Outcome {
    some(config.amount(key, 100.0)?)
}

/// PrusaSlicer wipes, at 80% of the travel speed, for as long as the rest of the retraction takes.
pub fn timed_wipe(config: &Config, _: &str) -> Outcome {
    let of_filament = |key: &str| match config.text(&format!("filament_{key}")) {
        Some(_) => config.amount(&format!("filament_{key}"), 100.0),
        None => config.amount(key, 100.0),
    };
    let rest = of_filament("retract_length")? * (1.0 - of_filament("retract_before_wipe")? / 100.0);
    let distance = rest / of_filament("retract_speed")? * 0.8 * config.speed("travel_speed", &[])?;
    Ok((distance > 0.0 && distance.is_finite()).then(|| format!("{:.2}", distance.min(100.0))))
}

pub fn max_flow(config: &Config, _: &str) -> Outcome {
    least_positive(config, ["max_volumetric_speed", "filament_max_volumetric_speed"])
}

pub fn fan(config: &Config, _: &str) -> Outcome {
    some(if config.flag("fan_always_on", true)? { config.number("min_fan_speed", 0.0)? } else { 0.0 })
}

pub fn short_layer_fan(config: &Config, key: &str) -> Outcome {
    if config.flag("cooling", true)? { some(config.number(key, 0.0)?) } else { fan(config, key) }
}

pub fn min_layer_time(config: &Config, key: &str) -> Outcome {
    some(if config.flag("cooling", true)? { config.number(key, 0.0)? } else { 0.0 })
}

pub fn firmware(config: &Config, key: &str) -> Outcome {
    match config.text(key).unwrap_or_default() {
        // Their `reprap` is the dialect of Sprinter, from which Marlin came.
        "marlin" | "marlin2" | "reprap" => some("marlin"),
        "klipper" => some("klipper"),
        "reprapfirmware" => some("reprap"),
        other => Err(format!(
            "{key} {:?} is not supported: only marlin, marlin2, reprap, klipper and reprapfirmware are",
            excerpt(other)
        )),
    }
}

pub fn labels(config: &Config, key: &str) -> Outcome {
    match config.text(key).unwrap_or_default() {
        "0" | "disabled" => some("none"),
        "1" | "octoprint" => some("comments"),
        other => some(other),
    }
}

pub fn firmware_labels(config: &Config, key: &str) -> Outcome {
    Ok(config.flag(key, false)?.then(|| "firmware".to_owned()))
}
