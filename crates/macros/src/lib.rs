//! The macro language of PrusaSlicer's and OrcaSlicer's custom G-code.
//!
//! A template is trusted and its variables are not: their text never becomes a command. The language has no
//! loops, and nesting, work and output are bounded.

mod evaluate;
mod functions;
mod output;
mod parse;
mod syntax;
mod value;

pub use evaluate::{Globals, Variables};
pub use syntax::Template;
pub use value::Value;

#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("line {line}: {cause}")]
pub struct MacroError {
    pub line: usize,
    pub cause: String,
}

/// The error is a [`MacroError::cause`].
type Outcome<T> = Result<T, String>;
