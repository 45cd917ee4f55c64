//! The macro behind the table of settings, and what it tells about each of them.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{SettingsError, excerpt};
use crate::kind::SettingType;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct SettingInfo {
    pub key: String,
    pub group: String,
    #[serde(rename = "type")]
    pub kind: SettingType,
    /// Whether it also takes `auto`, or JSON's null.
    pub optional: bool,
    /// The least and the greatest of each number; for a text, of its bytes.
    pub range: Option<[f64; 2]>,
    pub choices: Vec<String>,
    /// The type and its range or choices, in words.
    pub expected: String,
    pub default: Value,
    /// The presets that have another default.
    pub preset_defaults: BTreeMap<String, Value>,
    /// The setting whose value this one takes unless it is set.
    pub follows: Option<String>,
    pub doc: String,
}

pub fn unknown_key(key: &str, keys: &[&'static str]) -> SettingsError {
    let key = excerpt(key);
    let likeness = |known: &str| strsim::jaro_winkler(known, &key.to_lowercase());
    let nearest = keys.iter().copied().max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    SettingsError::UnknownKey { nearest: nearest.filter(|known| likeness(known) > 0.75), key }
}

/// The value if there is one, else the fallback.
macro_rules! or_else {
    (; $fallback:expr) => {
        $fallback
    };
    ($value:expr; $fallback:expr) => {
        $value
    };
}

/// A row is `key: Type [where MIN..=MAX [follows key]] [= default] [, Preset: its default]...;`.
macro_rules! settings {
    ($($group:literal {$(
        $(#[doc = $doc:literal])+
        $key:ident: $type:ty $(where $min:literal..=$max:literal $(follows $leader:ident)?)?
            $(= $default:expr $(, $preset:ident: $value:expr)*)?;
    )+})+) => {
        /// Resolved and checked by [`SettingsBuilder`](crate::SettingsBuilder). Lengths are in millimetres.
        #[derive(Debug, Clone, PartialEq, serde::Serialize, serde::Deserialize)]
        // Unknown keys come from a later release, whose job would be sliced wrong without them.
        #[serde(default, deny_unknown_fields)]
        pub struct Settings {
            $($($(#[doc = $doc])+ pub $key: $type,)+)+
            /// Doubtful values, and what imported profiles ask for in vain.
            #[serde(deserialize_with = "crate::upgrade::warnings")]
            pub warnings: Vec<String>,
            /// Every key of imported profiles that has a value and is not read.
            pub ignored_settings: Vec<String>,
            /// Whether the model's own print settings are among the profiles.
            pub is_from_project: bool,
            /// The values of imported profiles, one for each extruder, for their macros to read.
            pub imported: std::collections::BTreeMap<String, Vec<String>>,
        }

        const _: () = {
            use serde_json::json;
            use $crate::catalogue::{or_else, unknown_key};
            use $crate::error::{SettingsError, excerpt};
            use $crate::kind::{Kind, text_of};

            impl Settings {
                pub(crate) const KEYS: &[&str] = &[$($(stringify!($key),)+)+];

                pub(crate) fn of_preset(preset: Preset) -> Self {
                    let mut settings = Self {
                        $($($key: or_else!($($default)?; Default::default()),)+)+
                        warnings: Vec::new(),
                        ignored_settings: Vec::new(),
                        is_from_project: false,
                        imported: Default::default(),
                    };
                    $($($($(if preset == Preset::$preset { settings.$key = $value; })*)?)+)+
                    settings.preset = preset;
                    settings.follow_unless(|_| false);
                    settings
                }

                pub(crate) fn follow_unless(&mut self, is_set: impl Fn(&str) -> bool) {
                    $($($($(if !is_set(stringify!($key)) { self.$key = self.$leader; })?)?)+)+
                }

                pub(crate) fn assign(&mut self, key: &str, text: &str) -> Result<(), SettingsError> {
                    match key {
                        $($(stringify!($key) => {
                            let range = or_else!($($min as f64..=$max as f64)?; 0.0..=0.0);
                            self.$key = Kind::parse(text, &range).ok_or_else(|| SettingsError::BadValue {
                                key: key.to_owned(),
                                value: excerpt(text),
                                expected: <$type>::expected(&range),
                            })?;
                        })+)+
                        _ => return Err(unknown_key(key, Self::KEYS)),
                    }
                    Ok(())
                }

                pub(crate) fn catalogue() -> Vec<SettingInfo> {
                    let defaults = Self::default();
                    vec![$($(SettingInfo {
                        key: stringify!($key).to_owned(),
                        group: $group.to_owned(),
                        kind: <$type>::TYPE,
                        optional: <$type>::OPTIONAL,
                        range: or_else!($(Some([$min as f64, $max as f64]))?; None),
                        choices: <$type>::choices(),
                        expected: <$type>::expected(&or_else!($($min as f64..=$max as f64)?; 0.0..=0.0)),
                        default: json!(defaults.$key),
                        preset_defaults: [$($((text_of(&json!(Preset::$preset)), json!($value))),*)?].into(),
                        follows: or_else!($($(Some(stringify!($leader).to_owned()))?)?; None),
                        doc: concat!($($doc),+).trim().to_owned(),
                    },)+)+]
                }
            }
        };
    };
}

pub(crate) use {or_else, settings};
