use std::{env, fs};

use serde_json::Value;
use sfcdecomp_settings::{SettingInfo, SettingType, catalogue};

const PATH: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/settings.md");
const MARK: &str = "<!-- Generated from here on. -->\n";

fn spelled(value: &Value, separator: &str) -> String {
    match value {
        Value::Null => "auto".to_owned(),
        Value::Number(number) => number.as_f64().unwrap().to_string(),
        Value::String(text) => text.clone(),
        Value::Array(items) => {
            items.iter().map(|item| spelled(item, "x")).collect::<Vec<_>>().join(separator)
        }
        other => other.to_string(),
    }
}

fn row(info: &SettingInfo) -> String {
    let shown = |value| {
        Some(spelled(value, ","))
            .filter(|text| !text.is_empty())
            .map_or("empty".into(), |text| format!("`{text}`"))
    };
    let default = info.follows.as_ref().map_or(shown(&info.default), |leader| format!("as `{leader}`"));
    let by_preset: String =
        info.preset_defaults.iter().map(|(name, value)| format!("; {} in {name}", shown(value))).collect();
    let values = match info.kind {
        SettingType::Choice => info.choices.join(", "),
        _ => info.expected.replace("a number from ", "").replace("a whole number from", "whole,"),
    };
    format!("| `{}` | {default}{by_preset} | {values} | {} |\n", info.key, info.doc)
}

#[test]
fn the_manual_lists_every_setting_as_it_is() {
    let manual = fs::read_to_string(PATH).unwrap();
    let mut current = format!("{}{MARK}", manual.split_once(MARK).unwrap().0);
    for group in catalogue().chunk_by(|a, b| a.group == b.group) {
        current +=
            &format!("\n## {}\n\n| Key | Default | Values | Meaning |\n|---|---|---|---|\n", group[0].group);
        current.extend(group.iter().map(row));
    }
    if env::var_os("UPDATE_DOCS").is_some() {
        fs::write(PATH, &current).unwrap();
    }
    assert!(
        fs::read_to_string(PATH).unwrap() == current,
        "run UPDATE_DOCS=1 cargo test -p sfcdecomp-settings"
    );
}
