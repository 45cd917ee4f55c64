use std::io;

use sfcdecomp_macros::MacroError;

#[derive(Debug, thiserror::Error)]
pub enum GcodeError {
    #[error(transparent)]
    Io(#[from] io::Error),
    #[error("{key}, {cause}")]
    Macro { key: &'static str, cause: MacroError },
    /// The last pass found a line that must not reach a printer.
    #[error("unsafe G-code in {place}: {line:?} {cause}")]
    Unsafe { place: String, line: String, cause: String },
    #[error("there is nothing to print")]
    Empty,
}
