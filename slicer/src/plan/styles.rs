//! A style is the job's settings, as a project overrides them for an object, a volume or a height range.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;

use sfcdecomp_geometry::Region;
use sfcdecomp_model::{ModelError, Overrides};
use sfcdecomp_settings::{Overridden, Settings};

const MAX_STYLES: usize = 1_000;
/// A warning names no more keys.
const MOST_NAMED: usize = 20;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct StyleId(usize);

/// The first is the job's own.
pub struct Styles {
    all: Vec<Settings>,
    ids: BTreeMap<Overrides, StyleId>,
    left_out: BTreeSet<String>,
    replaced_patterns: BTreeSet<String>,
    has_mixed_speeds: bool,
}

/// The styles of one object in one layer.
pub struct Areas {
    /// For all that cannot differ within the layer. It is the slowest of them.
    pub main: StyleId,
    /// Empty if the main style holds throughout.
    pub mixed: Vec<Area>,
}

impl Areas {
    pub const PLAIN: Self = Self { main: StyleId(0), mixed: Vec::new() };
}

pub struct Area {
    pub style: StyleId,
    pub region: Region,
}

impl Index<StyleId> for Styles {
    type Output = Settings;

    fn index(&self, id: StyleId) -> &Settings {
        &self.all[id.0]
    }
}

impl Styles {
    pub fn new(settings: &Settings) -> Self {
        Self {
            all: vec![settings.clone()],
            ids: [(Overrides::new(), StyleId::default())].into(),
            left_out: BTreeSet::new(),
            replaced_patterns: BTreeSet::new(),
            has_mixed_speeds: false,
        }
    }

    pub fn id_of(&mut self, overrides: &Overrides) -> Result<StyleId, ModelError> {
        if let Some(&id) = self.ids.get(overrides) {
            return Ok(id);
        } else if self.ids.len() > MAX_STYLES {
            return Err(ModelError::PastLimit {
                what: "different sets of settings",
                limit: MAX_STYLES as u64,
            });
        }
        let Overridden { settings, left_out, replaced_pattern, .. } = self.all[0].overridden(overrides);
        self.left_out.extend(left_out);
        self.replaced_patterns.extend(replaced_pattern);
        let id = StyleId(self.all.len());
        self.all.push(settings);
        self.ids.insert(overrides.clone(), id);
        Ok(id)
    }

    /// Of the model's `areas` that meet an object's section.
    pub fn areas(&mut self, areas: Vec<sfcdecomp_model::Area>) -> Result<Areas, ModelError> {
        let area = |area: sfcdecomp_model::Area| {
            Ok(Area { style: self.id_of(&area.overrides)?, region: area.region })
        };
        let mut mixed = areas.into_iter().map(area).collect::<Result<Vec<_>, ModelError>>()?;
        let pace = |area: &Area| {
            let Settings {
                fill_speed,
                top_fill_speed,
                sparse_speed,
                wall_speed,
                outer_wall_speed,
                bridge_speed,
                ..
            } = self[area.style];
            fill_speed + top_fill_speed + sparse_speed + wall_speed + outer_wall_speed + bridge_speed
        };
        let Some(slowest) = mixed.iter().min_by(|a, b| pace(a).total_cmp(&pace(b))) else {
            return Ok(Areas::PLAIN);
        };
        let (main, differ) = (slowest.style, mixed.iter().any(|area| pace(area) != pace(slowest)));
        self.has_mixed_speeds |= differ;
        if mixed.len() == 1 {
            mixed.clear();
        }
        Ok(Areas { main, mixed })
    }

    pub fn warnings(&self) -> Vec<String> {
        let listed = |all: &BTreeSet<String>| {
            let more = if all.len() > MOST_NAMED { " and more" } else { "" };
            let names =
                Vec::from_iter(all.iter().take(MOST_NAMED).map(|name| name.replace(char::is_control, " ")));
            (!all.is_empty()).then(|| names.join(", ") + more)
        };
        let left_out = listed(&self.left_out).map(|keys| {
            format!("these settings of the project's objects, volumes or ranges are not honoured: {keys}")
        });
        let patterns = listed(&self.replaced_patterns).map(|names| {
            format!("these infill patterns in the project are printed as lines or graded: {names}")
        });
        let speeds =
            "where speeds differ within one layer of an object, all of that layer takes the slower ones";
        left_out.into_iter().chain(patterns).chain(self.has_mixed_speeds.then(|| speeds.to_owned())).collect()
    }
}

/// The job's settings, with the widest brim of any of the `objects`, and with supports if any has them.
pub fn roomiest<'a>(
    settings: &Settings,
    objects: impl Iterator<Item = &'a Overrides>,
) -> Result<Settings, ModelError> {
    let (mut styles, mut roomiest) = (Styles::new(settings), settings.clone());
    for overrides in objects {
        let id = styles.id_of(overrides)?;
        roomiest.supports |= styles[id].supports;
        roomiest.brim_width = roomiest.brim_width.max(styles[id].brim_width);
    }
    Ok(roomiest)
}
