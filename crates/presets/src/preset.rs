//! One preset, read only as far as finding and matching it needs.

use std::collections::BTreeMap;
use std::sync::Arc;

/// The keys that are read when a folder is opened.
const HEAD: [&str; 20] = [
    "compatible_printers",
    "compatible_printers_condition",
    "compatible_prints",
    "compatible_prints_condition",
    "default_filament_profile",
    "default_print_profile",
    "filament_settings_id",
    "filament_type",
    "from",
    "include",
    "inherits",
    "instantiation",
    "layer_height",
    "name",
    "nozzle_diameter",
    "print_settings_id",
    "printer_settings_id",
    "printer_technology",
    "renamed_from",
    "type",
];
/// OrcaSlicer's and PrusaSlicer's filaments for any vendor's printers.
const SHARED_VENDORS: [&str; 2] = ["OrcaFilamentLibrary", "Templates"];

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    Printer,
    Process,
    Filament,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Printer, Self::Process, Self::Filament];

    pub fn name(self) -> &'static str {
        match self {
            Self::Printer => "printer",
            Self::Process => "process",
            Self::Filament => "filament",
        }
    }

    /// By any slicer's word for it.
    pub fn named(word: &str) -> Option<Self> {
        match word {
            "printer" | "machine" => Some(Self::Printer),
            "process" | "print" => Some(Self::Process),
            "filament" => Some(Self::Filament),
            _ => None,
        }
    }

    /// The key under which macros read the preset's name.
    pub(crate) fn id_key(self) -> &'static str {
        match self {
            Self::Printer => "printer_settings_id",
            Self::Process => "print_settings_id",
            Self::Filament => "filament_settings_id",
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Json,
    Ini,
}

/// Presets that belong together, as a vendor's do. Vendors reuse names, so parents are sought here first.
#[derive(Debug)]
pub struct Shelf {
    pub vendor: String,
    pub is_trusted: bool,
}

#[derive(Debug, Default)]
pub struct Head(BTreeMap<&'static str, Vec<String>>);

impl Head {
    pub fn key(text: &str) -> Option<&'static str> {
        HEAD.binary_search(&text).ok().map(|at| HEAD[at])
    }

    pub fn insert(&mut self, key: &'static str, items: impl Iterator<Item = String>) {
        self.0.insert(key, items.filter(|item| !item.trim().is_empty()).collect());
    }

    /// Empty if the key is stated with no value.
    pub fn items(&self, key: &str) -> Option<&[String]> {
        self.0.get(key).map(Vec::as_slice)
    }

    pub fn first(&self, key: &str) -> Option<&str> {
        self.items(key)?.first().map(String::as_str)
    }

    /// Users' presets have no `type`, but each has the key of its kind's name.
    pub fn kinds(&self) -> Vec<Kind> {
        Kind::ALL.into_iter().filter(|kind| self.items(kind.id_key()).is_some()).collect()
    }
}

#[derive(Debug)]
pub struct Preset {
    pub name: String,
    /// A lone file may leave it to its parent.
    pub kind: Option<Kind>,
    pub shelf: Arc<Shelf>,
    pub format: Format,
    /// A vendor's, and not a user's.
    pub is_system: bool,
    /// Only there to be inherited from.
    pub is_base: bool,
    pub head: Head,
    pub body: String,
}

impl Preset {
    pub fn is(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }

    pub fn is_beside(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.shelf, &other.shelf)
    }

    pub fn is_shared(&self) -> bool {
        SHARED_VENDORS.contains(&self.shelf.vendor.as_str())
    }

    /// Later ones win. Bambu Studio keeps long values in files of their own, which a preset includes.
    pub fn parents(&self) -> impl Iterator<Item = &String> {
        ["inherits", "include"].into_iter().filter_map(|key| self.head.items(key)).flatten()
    }

    /// Dashboards send a stock preset as a file that inherits from its own name.
    pub fn is_stub(&self) -> bool {
        self.parents().any(|parent| *parent == self.name)
    }

    /// PrusaSlicer saves a user's preset whole, and names its parent only to show the differences.
    pub fn is_whole(&self) -> bool {
        self.format == Format::Ini && !self.is_system && !self.head.kinds().is_empty()
    }
}

/// What the variants of a preset for several printers share: their name up to the `@`, in lower case.
pub fn family(name: &str) -> String {
    name.split('@').next().unwrap_or_default().trim().to_lowercase()
}

/// A list such as `one; "two words"`.
pub fn names(text: &str) -> impl Iterator<Item = String> {
    text.split(';').map(|name| name.trim_matches([' ', '"']).to_owned())
}
