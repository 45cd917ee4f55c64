//! PrusaSlicer's flat export. INI libraries would take the `;` in its G-code for a comment.

use super::{Values, superslicer};
use crate::error::excerpt;

pub fn keys(text: &str) -> impl Iterator<Item = &str> + Clone {
    text.lines().filter_map(|line| Some(line.split_once('=')?.0.trim()))
}

pub fn read(text: &str) -> Result<Values, String> {
    let mut values = Values::new();
    for (number, line) in (1..).zip(text.lines().map(str::trim)) {
        if line.is_empty() || line.starts_with(['#', ';']) {
            if superslicer::is_heading(line) {
                values.insert(superslicer::HEADING.to_owned(), Vec::new());
            }
            continue;
        }
        if line.starts_with('[') {
            return Err(format!(
                "line {number} opens a section, as in a bundle of presets; use File > Export > Export Config"
            ));
        }
        let (key, value) = line
            .split_once('=')
            .ok_or_else(|| format!("line {number} is not `key = value`: {:?}", excerpt(line)))?;
        let (key, value) = (key.trim(), without_comment(key.trim(), value.trim()));
        let items =
            items(key, value).ok_or_else(|| format!("line {number} has a quote that is not closed"))?;
        if values.insert(key.to_owned(), items.clone()).is_some_and(|earlier| earlier != items) {
            return Err(format!("line {number} gives {:?} a second value", excerpt(key)));
        }
    }
    super::check_size(&values)?;
    check_commas(&values)?;
    Ok(values)
}

fn are_numbers(value: &str) -> bool {
    let is_numeric =
        |item: &str| item == "nil" || item.bytes().all(|byte| b"0123456789.+-%x ".contains(&byte));
    value.split(',').map(str::trim).all(is_numeric)
}

/// A comment may follow numbers, or one word and a space. In G-code, names and notes, `;` and `#` are text.
fn without_comment<'a>(key: &str, value: &'a str) -> &'a str {
    let key = key.to_lowercase();
    let is_text = ["_gcode", "notes", "_id", "_model"].iter().any(|end| key.ends_with(end));
    let before = value.split([';', '#']).next().unwrap_or_default();
    let bare = before.trim_end();
    let is_word = bare.len() < before.len() && bare.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    if !is_text && !bare.is_empty() && (are_numbers(bare) || is_word) { bare } else { value }
}

fn items(key: &str, value: &str) -> Option<Vec<String>> {
    if are_numbers(value) {
        Some(value.split(',').map(|item| item.trim().to_owned()).collect())
    } else if key.starts_with("filament_") || key.ends_with("_filament_gcode") || value.starts_with('"') {
        texts(value)
    } else {
        Some(vec![unescape(value, None)?.0])
    }
}

/// A list such as `PLA;"two words"`.
fn texts(mut rest: &str) -> Option<Vec<String>> {
    let mut texts = Vec::new();
    while !rest.is_empty() {
        let (text, after) = match rest.strip_prefix('"') {
            Some(quoted) => unescape(quoted, Some('"'))?,
            None => {
                rest.split_once(';').map_or((rest.to_owned(), ""), |(text, after)| (text.to_owned(), after))
            }
        };
        texts.push(text);
        rest = after.trim_start_matches([';', ' ']);
    }
    Some(texts)
}

/// The text up to `end`, and what follows that.
fn unescape(escaped: &str, end: Option<char>) -> Option<(String, &str)> {
    let (mut text, mut characters) = (String::new(), escaped.chars());
    loop {
        match characters.next() {
            next if next == end => return Some((text, characters.as_str())),
            Some('\\') => text.extend(characters.next().map(|escape| match escape {
                'n' => '\n',
                'r' => '\r',
                itself => itself,
            })),
            next => text.push(next?),
        }
    }
}

/// With one extruder, `z_offset = 0,2` is a decimal comma, and its first item would be a wrong value.
fn check_commas(values: &Values) -> Result<(), String> {
    let has_one_extruder = values.get("nozzle_diameter").is_none_or(|nozzles| nozzles.len() < 2);
    for (key, items) in values {
        if let [whole, fraction] = items.as_slice()
            && has_one_extruder
            && whole != fraction
            && [whole, fraction].iter().all(|item| item.parse::<i64>().is_ok())
            && super::is_foreign_key(&key.to_lowercase())
            && !key.to_lowercase().starts_with("machine_")
        {
            return Err(format!("{key} is {whole},{fraction} for one extruder; write decimals with a point"));
        }
    }
    Ok(())
}
