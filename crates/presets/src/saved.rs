//! The whole configuration of a project or an export: what it was made from, and what its author changed.

use std::sync::Arc;

use serde_json::{Map, Value};
use sfcdecomp_settings::ProfileFile;

use crate::defaults::Wish;
use crate::folder::text_of;
use crate::library::Library;
use crate::lineage::{Lineage, items, stated, written};
use crate::preset::{Format, Head, Kind, Preset, Shelf, family, names};
use crate::suit::Judge;

/// Parts of the keys that tell what a preset is, and so are no changes to it.
const IDENTITY: [&str; 5] = ["_id", "compatible_", "inherits", "filament_type", "_variant"];
/// Parts of the keys whose values go with one size of nozzle.
const BY_NOZZLE: [&str; 4] = ["layer_height", "print_height", "line_width", "extrusion_width"];

pub struct Saved {
    config: Config,
    printer: Preset,
    process: Option<Changes>,
    filament: Option<Changes>,
}

/// What the author made of a vendor's preset, as stubs to lie over another.
struct Changes {
    for_any_nozzle: Preset,
    for_same_nozzle: Preset,
}

struct Config {
    format: Format,
    values: Map<String, Value>,
    shelf: Arc<Shelf>,
}

impl Saved {
    /// None unless the file names a printer, a process and a filament.
    pub fn read(file: &ProfileFile, is_trusted: bool, library: &Library) -> Option<Self> {
        let text = text_of(&file.bytes);
        let format = if text.trim_start().starts_with('{') { Format::Json } else { Format::Ini };
        let shelf = Arc::new(Shelf { vendor: String::new(), is_trusted });
        let config = Config { format, values: stated(format, &text).ok()?, shelf };
        if Kind::ALL.into_iter().any(|kind| config.name(kind).is_empty()) {
            return None;
        }
        let printer = config.preset(Kind::Printer, config.name(Kind::Printer), |_| true);
        let mut saved = Self { config, printer, process: None, filament: None };
        let judge = saved.judge(library)?;
        [saved.process, saved.filament] =
            [Kind::Process, Kind::Filament].map(|kind| saved.changes(kind, library, &judge));
        Some(saved)
    }

    pub fn name(&self, kind: Kind) -> String {
        self.config.name(kind)
    }

    /// Its printer, over the vendor's preset if the library has that.
    pub fn judge<'a>(&'a self, library: &'a Library) -> Option<Judge<'a>> {
        let mut lineage = self.original(Kind::Printer, library, None).unwrap_or(Lineage(Vec::new()));
        lineage.0.push(&self.printer);
        Judge::new(lineage).ok()
    }

    /// Whether its process or filament is known to be meant for that printer.
    pub fn suits(&self, kind: Kind, printer: &Judge, library: &Library) -> bool {
        let is_among = |names: &[String]| printer.names().any(|name| names.contains(name));
        is_among(&[self.name(Kind::Printer), self.config.origin(Kind::Printer)])
            || match self.original(kind, library, self.judge(library).as_ref()) {
                Some(original) => printer.accepts(&original),
                None => is_among(&self.config.names("print_compatible_printers")),
            }
    }

    /// That printer's nearest process or filament, under the author's changes. None if either is unknown.
    pub fn moved<'a>(&'a self, kind: Kind, printer: &Judge, library: &'a Library) -> Option<Lineage<'a>> {
        let changes = if kind == Kind::Process { &self.process } else { &self.filament }.as_ref()?;
        let is_same_nozzle = Lineage(vec![&self.printer]).nozzle() == printer.lineage.nozzle();
        let (origin, material) = (self.config.origin(kind), self.config.first("filament_type"));
        let mut wish = Wish { name: Some(&origin), material: &material, ..Wish::plain(printer) };
        if is_same_nozzle && let Ok(height) = self.config.first("layer_height").parse() {
            wish.layer_height = height;
        }
        let reference = format!("{}:{}", kind.name(), family(&origin));
        let variant = library.choose(&reference, library.variants(&reference, printer), Some(printer));
        let mut lineage = variant.ok().or_else(|| library.nearest(printer, kind, &wish))?;
        let is_like = lineage.leaf().format == self.config.format
            && (kind == Kind::Process || lineage.first("filament_type") == Some(&material));
        lineage.0.push(&changes.for_any_nozzle);
        lineage.0.extend(is_same_nozzle.then_some(&changes.for_same_nozzle));
        is_like.then_some(lineage)
    }

    /// The vendor's preset that it was made from.
    fn original<'a>(&self, kind: Kind, library: &'a Library, printer: Option<&Judge>) -> Option<Lineage<'a>> {
        let reference = format!("{}:{}", kind.name(), self.config.origin(kind));
        let mut found = library.meanings(&reference);
        found.retain(|preset| preset.format == self.config.format);
        library.choose(&reference, Some(found).filter(|found| !found.is_empty())?, printer).ok()
    }

    /// Bambu Studio and OrcaSlicer list the keys. Else they are those that differ from the vendor's preset.
    fn changes(&self, kind: Kind, library: &Library, printer: &Judge) -> Option<Changes> {
        let config = &self.config;
        let keys: Vec<String> = match config.of_kind("different_settings_to_system", kind) {
            Some(listed) => names(&listed).collect(),
            None => {
                let original = self.original(kind, library, Some(printer))?.values().ok()?;
                let changed = original.into_iter().filter(|(key, items)| config.differs(key, items));
                changed.map(|(key, _)| key).collect()
            }
        };
        let has = |parts: &[&str], key: &str| parts.iter().any(|part| key.contains(part));
        // Choosing a process is choosing a layer height.
        let is_chosen = |key: &str| {
            kind == Kind::Process && key == "layer_height"
                || keys.iter().any(|changed| changed == key) && !has(&IDENTITY, key)
        };
        let stub = |by_nozzle: bool| {
            config
                .preset(kind, config.origin(kind), |key| is_chosen(key) && has(&BY_NOZZLE, key) == by_nozzle)
        };
        Some(Changes { for_any_nozzle: stub(false), for_same_nozzle: stub(true) })
    }
}

impl Config {
    fn names(&self, key: &str) -> Vec<String> {
        match (self.format, self.values.get(key)) {
            (Format::Ini, Some(Value::String(text))) => names(text).collect(),
            (format, value) => value.map(|value| items(format, value)).unwrap_or_default(),
        }
    }

    fn first(&self, key: &str) -> String {
        self.names(key).into_iter().next().unwrap_or_default()
    }

    /// From a list of the process's, each filament's, and the printer's.
    fn of_kind(&self, key: &str, kind: Kind) -> Option<String> {
        let mut list = self.names(key).into_iter();
        match kind {
            Kind::Process => list.next(),
            Kind::Filament => list.nth(1),
            Kind::Printer => list.next_back(),
        }
    }

    fn name(&self, kind: Kind) -> String {
        self.first(kind.id_key())
    }

    /// The name of the vendor's preset: its parent's, or else its own.
    fn origin(&self, kind: Kind) -> String {
        let parents = ["inherits_group", "inherits_cummulative"].map(|key| self.of_kind(key, kind));
        parents.into_iter().flatten().find(|name| !name.is_empty()).unwrap_or_else(|| self.name(kind))
    }

    /// Only numbers and words count: a vendor rewrites its G-code and notes from one version to the next.
    fn differs(&self, key: &str, original: &[String]) -> bool {
        let own = self.values.get(key).map(|value| items(self.format, value)).unwrap_or_default();
        let (Some(own), Some(original)) = (own.first(), original.first()) else { return false };
        let is_text = key.ends_with("_gcode") || key.ends_with("notes");
        let numbers = own.parse::<f64>().ok().zip(original.parse::<f64>().ok());
        !is_text && numbers.map_or(own != original, |(own, original)| (own - original).abs() > 1e-9)
    }

    /// With the values that it `keeps`, as a child of its origin.
    fn preset(&self, kind: Kind, name: String, keeps: impl Fn(&str) -> bool) -> Preset {
        let mut values = self.values.clone();
        values.retain(|key, _| keeps(key));
        let mut head = Head::default();
        head.insert("inherits", [self.origin(kind)].into_iter());
        if let Some(nozzles) = values.get("nozzle_diameter") {
            head.insert("nozzle_diameter", items(self.format, nozzles).into_iter());
        }
        let (format, shelf, body) = (self.format, self.shelf.clone(), written(self.format, values));
        Preset { name, kind: Some(kind), shelf, format, is_system: false, is_base: true, head, body }
    }
}
