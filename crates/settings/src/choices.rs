//! Settings that take one of a few names.

use serde::{Deserialize, Serialize};
use sfcdecomp_proto::Method;

use crate::kind::{Kind, Range, SettingType, text_of};

macro_rules! chosen_by_name {
    ($name:ident: $($variant:ident),+) => {
        impl Kind for $name {
            const TYPE: SettingType = SettingType::Choice;

            fn parse(text: &str, _: &Range) -> Option<Self> {
                serde_json::from_value(text.trim().to_lowercase().into()).ok()
            }

            fn choices() -> Vec<String> {
                vec![$(text_of(&serde_json::json!(Self::$variant))),+]
            }

            fn expected(_: &Range) -> String {
                format!("one of {}", Self::choices().join(", "))
            }
        }
    };
}

/// The first variant is the type's default.
macro_rules! choices {
    ($($name:ident: $first:ident, $($variant:ident),+;)+) => {$(
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
        #[serde(rename_all = "snake_case")]
        pub enum $name {
            #[default]
            $first,
            $($variant),+
        }

        chosen_by_name!($name: $first, $($variant),+);
    )+};
}

choices! {
    Preset: Fast, Paper, Weave;
    Overlap: None, Max, Min;
    Curve: Hilbert, Moore, Peano;
    Corner: FrontLeft, FrontRight, BackLeft, BackRight;
    EdgeWeights: Uniform, Random;
    SeamPosition: Aligned, Nearest, Rear, Random;
    SparsePattern: Lines, Graded;
    SupportPlacement: Everywhere, Bed;
    Firmware: Marlin, Klipper, Reprap;
    Vendor: Generic, Bambu;
    ObjectLabels: Firmware, Comments, None;
}

chosen_by_name!(Method: Auto, Cbc, Relaxed, Mtz);

impl SparsePattern {
    /// As it is spelled in settings.
    pub fn name(self) -> &'static str {
        match self {
            Self::Lines => "lines",
            Self::Graded => "graded",
        }
    }
}
