//! PrusaSlicer's presets: the sections of a bundle, or a user's file without sections.

use std::sync::Arc;

use crate::preset::{Format, Head, Kind, Preset, Shelf, names};

#[derive(Default)]
pub struct Bundle {
    pub presets: Vec<Preset>,
    /// What was selected when it was exported.
    pub selected: Vec<(Kind, String)>,
}

fn title(line: &str) -> Option<&str> {
    Some(line.trim().strip_prefix('[')?.strip_suffix(']')?.trim())
}

fn kind_and_name(title: &str) -> Option<(Kind, &str)> {
    let (kind, name) = title.split_once(':')?;
    Some((Kind::named(&kind.trim().to_lowercase())?, name.trim()))
}

pub fn is_bundle(text: &str) -> bool {
    text.lines().filter_map(title).any(|title| title == "presets" || kind_and_name(title).is_some())
}

pub fn pair(line: &str) -> Option<(&str, &str)> {
    let (key, value) = line.split_once('=').filter(|_| !is_blank(line))?;
    Some((key.trim(), value.trim()))
}

pub fn is_blank(line: &str) -> bool {
    line.trim_start().chars().next().is_none_or(|first| "#;".contains(first))
}

pub fn read_bundle(text: &str, shelf: &Arc<Shelf>) -> Bundle {
    let mut sections: Vec<(&str, String)> = Vec::new();
    for line in text.lines() {
        match (title(line), sections.last_mut()) {
            (Some(title), _) => sections.push((title, String::new())),
            (None, Some((_, body))) => body.extend([line, "\n"]),
            (None, None) => {}
        }
    }
    let is_system = sections.iter().any(|&(title, _)| title == "vendor");
    let mut bundle = Bundle::default();
    for (title, body) in sections {
        if let Some((kind, name)) = kind_and_name(title) {
            bundle.presets.push(Preset { is_system, kind: Some(kind), ..read(body, name, None, shelf) });
        } else if title == "presets" {
            let named = body.lines().filter_map(pair).filter(|(_, name)| !name.is_empty());
            bundle.selected.extend(named.filter_map(|(key, name)| Some((Kind::named(key)?, name.into()))));
        }
    }
    bundle
}

/// `kind` is that of the file's folder.
pub fn read(body: String, name: &str, kind: Option<Kind>, shelf: &Arc<Shelf>) -> Preset {
    let mut head = Head::default();
    for (key, value) in body.lines().filter_map(pair) {
        match Head::key(key) {
            Some(key) if key.ends_with("_condition") => head.insert(key, [unescape(value)].into_iter()),
            Some(key @ "nozzle_diameter") => head.insert(key, items(value).into_iter()),
            Some(key) => head.insert(key, names(value)),
            None => {}
        }
    }
    Preset {
        name: name.to_owned(),
        kind: kind.or(head.kinds().first().copied()),
        shelf: shelf.clone(),
        format: Format::Ini,
        is_system: false,
        is_base: name.len() > 1 && name.starts_with('*') && name.ends_with('*'),
        head,
        body,
    }
}

/// A list of numbers, or one text.
pub fn items(value: &str) -> Vec<String> {
    match value.split(',').all(|item| item.trim().parse::<f64>().is_ok()) {
        true => value.split(',').map(|item| item.trim().to_owned()).collect(),
        false => vec![unescape(value)],
    }
}

fn unescape(value: &str) -> String {
    let pieces = value.split(r"\\").map(|piece| piece.replace(r"\n", "\n").replace("\\\"", "\""));
    pieces.collect::<Vec<_>>().join(r"\")
}
