//! Tunes the firmware, each in its own dialect.

use sfcdecomp_settings::{Firmware, Settings, Vendor};

use crate::text::Text;

/// RepRapFirmware takes speeds by the minute.
const PER_MINUTE: f64 = 60.0;

pub fn set_machine_limits(settings: &Settings, text: &mut Text) {
    if !settings.send_machine_limits {
        return;
    }
    let Settings { max_speed_x, max_speed_y, max_speed_z, max_speed_e, max_acceleration, .. } = *settings;
    let Settings { max_acceleration_x, max_acceleration_y, max_acceleration_z, max_acceleration_e, .. } =
        *settings;
    let axes = |values: [Option<f64>; 4]| ["X", "Y", "Z", "E"].into_iter().zip(values).collect::<Vec<_>>();
    let speeds = axes([max_speed_x, max_speed_y, max_speed_z, max_speed_e]);
    let accelerations =
        axes([max_acceleration_x, max_acceleration_y, max_acceleration_z, max_acceleration_e]);
    let jerks = axes([settings.max_jerk_x, settings.max_jerk_y, settings.max_jerk_z, settings.max_jerk_e]);
    let (print, travel) = (("P", max_acceleration), ("T", settings.travel_acceleration_limit()));
    match settings.firmware {
        Firmware::Marlin => {
            command("M201", &accelerations, 1.0, text);
            command("M203", &speeds, 1.0, text);
            command("M204", &[print, ("R", settings.max_retract_acceleration), travel], 1.0, text);
            command("M205", &jerks, 1.0, text);
            command("M205", &[("J", settings.junction_deviation)], 1.0, text);
        }
        Firmware::Reprap => {
            command("M201", &accelerations, 1.0, text);
            command("M203", &speeds, PER_MINUTE, text);
            command("M204", &[print, travel], 1.0, text);
            command("M566", &jerks, PER_MINUTE, text);
        }
        Firmware::Klipper => {
            let speed = max_speed_x.into_iter().chain(max_speed_y).reduce(f64::min);
            command("SET_VELOCITY_LIMIT", &[("VELOCITY=", speed), ("ACCEL=", max_acceleration)], 1.0, text);
        }
    }
}

pub fn set_pressure_advance(settings: &Settings, text: &mut Text) {
    if let Some(advance) = settings.pressure_advance.filter(|_| settings.vendor == Vendor::Bambu) {
        return command("M900", &[("K", Some(advance)), ("L", Some(1000.0)), ("M", Some(10.0))], 1.0, text);
    }
    let (name, parameter) = match settings.firmware {
        Firmware::Marlin => ("M900", "K"),
        Firmware::Klipper => ("SET_PRESSURE_ADVANCE", "ADVANCE="),
        Firmware::Reprap => ("M572 D0", "S"),
    };
    command(name, &[(parameter, settings.pressure_advance)], 1.0, text);
}

/// With the parameters that have a value, each times `scale`; nothing if none has.
fn command(name: &str, parameters: &[(&str, Option<f64>)], scale: f64, text: &mut Text) {
    let word = |&(name, value): &(&str, Option<f64>)| {
        Some(format!(" {name}{}", (value? * scale * 1e4).round() / 1e4))
    };
    let words: String = parameters.iter().filter_map(word).collect();
    if !words.is_empty() {
        text.line(format_args!("{name}{words}"));
    }
}
