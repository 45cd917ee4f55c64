const LONGEST_NAME: usize = 120;
const MOST_LISTED: usize = 8;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PresetError {
    #[error("there is no profile {}{}", quoted(.name), if .nearest.is_empty() { String::new() } else { format!("; the nearest are {}", listed(.nearest)) })]
    Unknown { name: String, nearest: Vec<String> },
    #[error("{} may mean several presets; name one of {}", quoted(.name), listed(.choices))]
    Ambiguous { name: String, choices: Vec<String> },
    #[error("the preset {} inherits from {}, which is in no profile folder", quoted(.name), quoted(.parent))]
    NoParent { name: String, parent: String },
    /// A folder, an archive, a preset or a project.
    #[error("{}: {cause}", quoted(.name))]
    Unusable { name: String, cause: String },
}

pub fn unusable(name: &str, cause: impl ToString) -> PresetError {
    PresetError::Unusable { name: name.to_owned(), cause: cause.to_string() }
}

/// As much of a user's text as belongs in a message.
pub fn quoted(name: &str) -> String {
    format!("{:?}", name.chars().take(LONGEST_NAME).collect::<String>())
}

fn listed(names: &[String]) -> String {
    let shown = names.iter().take(MOST_LISTED).map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
    match names.len().saturating_sub(MOST_LISTED) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
