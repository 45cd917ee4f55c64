//! How each type of value is read. Every source turns its values into text first.

use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};
use serde_json::Value;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum SettingType {
    Boolean,
    Integer,
    Number,
    Choice,
    Text,
    /// `x,y,z`
    Triple,
    /// `0x0,250x0`
    Pairs,
}

/// Bounds each number of a value, or the bytes of a text.
pub type Range = RangeInclusive<f64>;

const AUTO: &str = "auto";
const MAX_PAIRS: usize = 360;

pub trait Kind: Sized {
    const TYPE: SettingType;
    const OPTIONAL: bool = false;

    fn parse(text: &str, range: &Range) -> Option<Self>;

    /// Completes "KEY must be ...".
    fn expected(range: &Range) -> String;

    fn choices() -> Vec<String> {
        Vec::new()
    }
}

/// A typed value as `--set` would spell it.
pub fn text_of(value: &Value) -> String {
    fn spelled(value: &Value, separator: &str) -> String {
        match value {
            Value::Null => AUTO.to_owned(),
            Value::String(text) => text.clone(),
            Value::Number(number) => number.as_f64().unwrap_or(f64::NAN).to_string(),
            Value::Array(items) => {
                items.iter().map(|item| spelled(item, "x")).collect::<Vec<_>>().join(separator)
            }
            Value::Bool(_) | Value::Object(_) => value.to_string(),
        }
    }
    spelled(value, ",")
}

fn span(range: &Range) -> String {
    format!("from {} to {}", range.start(), range.end())
}

fn several<T: Kind, const N: usize>(text: &str, separators: &[char], range: &Range) -> Option<[T; N]> {
    text.split(separators).map(|item| T::parse(item, range)).collect::<Option<Vec<T>>>()?.try_into().ok()
}

impl Kind for f64 {
    const TYPE: SettingType = SettingType::Number;

    fn parse(text: &str, range: &Range) -> Option<Self> {
        text.trim().parse().ok().filter(|number| range.contains(number))
    }

    fn expected(range: &Range) -> String {
        format!("a number {}", span(range))
    }
}

macro_rules! whole_numbers {
    ($($type:ty),+) => {$(
        impl Kind for $type {
            const TYPE: SettingType = SettingType::Integer;

            fn parse(text: &str, range: &Range) -> Option<Self> {
                f64::parse(text, range).filter(|number| number.fract() == 0.0).map(|number| number as Self)
            }

            fn expected(range: &Range) -> String {
                format!("a whole number {}", span(range))
            }
        }
    )+};
}

whole_numbers!(u8, u32);

impl Kind for bool {
    const TYPE: SettingType = SettingType::Boolean;

    fn parse(text: &str, _: &Range) -> Option<Self> {
        match text.trim().to_lowercase().as_str() {
            "true" | "yes" | "on" | "1" => Some(true),
            "false" | "no" | "off" | "0" => Some(false),
            _ => None,
        }
    }

    fn expected(_: &Range) -> String {
        "true or false".to_owned()
    }
}

impl Kind for String {
    const TYPE: SettingType = SettingType::Text;

    fn parse(text: &str, range: &Range) -> Option<Self> {
        // Postgres cannot store a NUL.
        (range.contains(&(text.len() as f64)) && !text.contains('\0')).then(|| text.to_owned())
    }

    fn expected(range: &Range) -> String {
        format!("text of at most {} bytes", range.end())
    }
}

impl<T: Kind> Kind for Option<T> {
    const TYPE: SettingType = T::TYPE;
    const OPTIONAL: bool = true;

    fn parse(text: &str, range: &Range) -> Option<Self> {
        if text.trim().eq_ignore_ascii_case(AUTO) { Some(None) } else { T::parse(text, range).map(Some) }
    }

    fn expected(range: &Range) -> String {
        format!("{}, or {AUTO}", T::expected(range))
    }
}

impl Kind for [f64; 3] {
    const TYPE: SettingType = SettingType::Triple;

    fn parse(text: &str, range: &Range) -> Option<Self> {
        several(text, &[','], range)
    }

    fn expected(range: &Range) -> String {
        format!("three numbers x,y,z {}", span(range))
    }
}

impl<T: Kind> Kind for Vec<[T; 2]> {
    const TYPE: SettingType = SettingType::Pairs;

    fn parse(text: &str, range: &Range) -> Option<Self> {
        let pairs = text.split(',').filter(|pair| !pair.trim().is_empty());
        (pairs.clone().count() <= MAX_PAIRS)
            .then(|| pairs.map(|pair| several(pair, &['x', 'X'], range)).collect())?
    }

    fn expected(range: &Range) -> String {
        format!("a list AxB,AxB of at most {MAX_PAIRS} pairs {}", span(range))
    }
}
