//! One module a subcommand, each with its `Args` and its `run`.

pub mod keys;
pub mod profiles;
pub mod serve;
pub mod slice;
pub mod solve;
pub mod submit;
pub mod worker;
