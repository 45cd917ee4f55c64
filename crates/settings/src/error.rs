/// Each message names the key or the file at fault.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum SettingsError {
    #[error("unknown setting {key:?}{}", .nearest.map(|key| format!("; did you mean {key}?")).unwrap_or_default())]
    UnknownKey { key: String, nearest: Option<&'static str> },
    #[error("{key} must be {expected}, not {value:?}")]
    BadValue { key: String, value: String, expected: String },
    /// Values that are each in range, but cannot hold together.
    #[error("{0}")]
    Conflict(String),
    #[error("{key}, {cause}")]
    Macro { key: &'static str, cause: sfcdecomp_macros::MacroError },
    #[error("profile {name:?}: {cause}")]
    Profile { name: String, cause: String },
}

/// As much of a user's text as belongs in a message.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(80) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.to_owned(),
    }
}
