use std::io::{ErrorKind, Write};

use anyhow::{Context, Result, ensure};
use sfcdecomp_presets::{Kind, Query};
use sfcdecomp_slicer::settings::built_in_profile_names;

use crate::options::LibraryArgs;

#[derive(clap::Args)]
pub struct Args {
    /// Each must occur in the name, the vendor or the material
    words: Vec<String>,
    #[command(flatten)]
    library: LibraryArgs,
    /// printer, process or filament
    #[arg(long, value_parser = kind)]
    kind: Option<Kind>,
    /// Only the processes and filaments that suit this printer
    #[arg(long, value_name = "NAME")]
    printer: Option<String>,
}

pub fn run(args: Args) -> Result<()> {
    let (library, words) = (args.library.open()?, args.words.join(" "));
    for fault in library.faults() {
        eprintln!("warning: left out {}", fault.replace(char::is_control, " "));
    }
    let query = Query { kind: args.kind, words: &words, printer: args.printer.as_deref(), process: None };
    let mut table = String::new();
    if args.kind.is_none() && args.printer.is_none() {
        let is_wanted = |name: &&str| words.to_lowercase().split_whitespace().all(|word| name.contains(word));
        let names = built_in_profile_names().into_iter().filter(is_wanted);
        table.extend(names.map(|name| format!("built-in\tsfcdecomp\t{name}\n")));
    }
    for listing in library.search(query)? {
        let (vendor, mark) = (
            listing.vendor.replace(char::is_control, " "),
            if listing.is_default { "\tdefault" } else { "" },
        );
        table += &format!(
            "{}\t{vendor}\t{}{mark}\n",
            listing.kind.name(),
            listing.name.replace(char::is_control, " ")
        );
    }
    let advice = if library.is_empty() { "; give a slicer's profile folder with --profile-dir" } else { "" };
    ensure!(!table.is_empty(), "no profile matches{advice}");
    match std::io::stdout().write_all(table.as_bytes()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        outcome => Ok(outcome?),
    }
}

fn kind(word: &str) -> Result<Kind> {
    Kind::named(word).context("expected printer, process or filament")
}
