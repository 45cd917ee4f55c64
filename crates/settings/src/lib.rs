//! Every setting, and the profiles that give them values.

mod bed;
mod builder;
mod built_in;
mod catalogue;
mod checks;
mod choices;
mod encoding;
mod error;
mod import;
mod inheritance;
mod kind;
mod overrides;
mod profile;
mod replacement;
mod table;
mod unlisted;
mod upgrade;
mod variables;

pub use builder::SettingsBuilder;
pub use built_in::{built_in_profile, built_in_profile_names};
pub use catalogue::SettingInfo;
pub use choices::{
    Corner, Curve, EdgeWeights, Firmware, ObjectLabels, Overlap, Preset, SeamPosition, SparsePattern,
    SupportPlacement, Vendor,
};
pub use encoding::{TextError, decode_text};
pub use error::SettingsError;
pub use kind::SettingType;
#[doc(hidden)]
pub use overrides::Overridden;
pub use profile::{ProfileFile, without_json_comments};
pub use table::{Settings, catalogue};
