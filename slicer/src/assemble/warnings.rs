use std::iter::repeat_n;

use sfcdecomp_geometry::millimetres;
use sfcdecomp_proto::SolvedBy;

use crate::cells::Tally;
use crate::finish::Finished;
use crate::sections::{Section, Stack};

/// The tips of sharp corners stay under this.
const NOTABLE_THIN_MM3: f64 = 1.0;
/// The roof of a screw hole stays under this, and prints well enough.
const NOTABLE_OVERHANG_MM2: f64 = 10.0;
/// An object topples if it stands on less than this, and on less than this share of its largest layer.
const FIRM_FOOT_MM2: f64 = 25.0;
const FIRM_FOOT_SHARE: f64 = 0.05;
const SQUARE_MICRONS_A_MM2: f64 = 1e6;

/// What the user should hear about, gathered layer by layer.
#[derive(Default)]
pub struct Concerns {
    pub too_thin_mm3: f64,
    /// Their indices and heights.
    pub empty_layers: Vec<(usize, f64)>,
    adhesion_is_cropped: bool,
    /// The least area on which an unsteady object stands.
    weak_foot_mm2: Option<f64>,
    /// The height of each island that starts in the air.
    floating: Vec<f64>,
    overhang_mm2: f64,
    /// The greatest area in one layer, and its height.
    worst_overhang: (f64, f64),
}

impl Concerns {
    pub fn of(stack: &Stack, adhesion_is_cropped: bool) -> Self {
        let has_supports = stack.supports.first().is_some_and(|first| !first.lines.is_empty());
        let weak_foot = |object: usize| {
            let mut areas =
                stack.layers.iter().map(|layer| layer.objects[object].area() / SQUARE_MICRONS_A_MM2);
            // An object that starts higher up rests on another, or is reported as hanging.
            let foot = areas.next().filter(|&foot| foot < FIRM_FOOT_MM2)?;
            let starts_here = foot > 0.0 || stack.layers[0].whole().is_empty();
            let is_propped = has_supports || stack.styles[stack.frames[object].style].brim_width > 0.0;
            let is_too_small = foot < if is_propped { 1.0 } else { FIRM_FOOT_MM2 };
            (starts_here && is_too_small && areas.any(|area| foot < FIRM_FOOT_SHARE * area)).then_some(foot)
        };
        let weak_foot_mm2 = (0..stack.footprint.len()).filter_map(weak_foot).reduce(f64::min);
        Self { weak_foot_mm2, adhesion_is_cropped, ..Self::default() }
    }

    pub fn note<'a>(
        &mut self,
        index: usize,
        pieces: impl Iterator<Item = &'a Finished> + Clone,
        is_empty: bool,
        section: &Section,
    ) {
        let z = millimetres(section.top);
        self.floating.extend(pieces.clone().flat_map(|piece| repeat_n(z, piece.floating)));
        // By the worst object, or the harmless overhangs of many copies would add up to a warning.
        let [too_thin, unsupported] =
            pieces.fold([0.0; 2], |sum, piece| [sum[0] + piece.too_thin, piece.unsupported.max(sum[1])]);
        self.too_thin_mm3 += too_thin / SQUARE_MICRONS_A_MM2 * millimetres(section.height);
        self.empty_layers.extend(is_empty.then_some((index, z)));
        self.overhang_mm2 += unsupported / SQUARE_MICRONS_A_MM2;
        if unsupported > self.worst_overhang.0 {
            self.worst_overhang = (unsupported, z);
        }
    }

    pub fn warnings(&self, tally: &Tally, layers: usize, has_supports: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        warnings.extend(self.weak_foot_mm2.map(|area| {
            format!("an object's first layer touches the bed with only {area:.1} mm², so it is likely to come loose; turn it onto a flat face")
        }));
        let remedy = match has_supports {
            true => "no support can reach it as the settings stand",
            false => "it needs supports=true",
        };
        if let [z, more @ ..] = &self.floating[..] {
            let others = more.last().map(|top| format!(" (and {} more, up to z = {top} mm)", more.len()));
            warnings.push(format!(
                "an island starts in the air at z = {z} mm{}, with nothing to stick to; {remedy}",
                others.unwrap_or_default()
            ));
        }
        if self.overhang_mm2 >= NOTABLE_OVERHANG_MM2 {
            let (area, z) = (self.overhang_mm2, self.worst_overhang.1);
            warnings.push(format!(
                "{area:.0} mm² of the model hangs in the air, most of all at z = {z} mm; {remedy}"
            ));
        }
        if self.too_thin_mm3 >= NOTABLE_THIN_MM3 {
            warnings.push(format!(
                "{:.1} mm³ of the model is too thin to print, and is left out",
                self.too_thin_mm3
            ));
        }
        // Empty layers at the very top leave nothing hanging.
        if let Some(&(_, z)) =
            self.empty_layers.first().filter(|(index, _)| index + self.empty_layers.len() < layers)
        {
            warnings.push(format!(
                "the layer at z = {z} mm has nothing to print, so the one above it starts in the air"
            ));
        }
        if self.adhesion_is_cropped {
            warnings.push(
                "the skirt or brim is cut where it would leave the bed, or enter an excluded area".to_owned(),
            );
        }
        for (solver, cause) in [
            (SolvedBy::Crashed, "crashed the solver or overran its time"),
            (SolvedBy::Fallback, "got no route within the solver's limits"),
        ] {
            let cells = tally.count(solver);
            warnings.extend(
                (cells > 0)
                    .then(|| format!("{cells} distinct cells {cause}, and have a valid but plain route")),
            );
        }
        warnings
    }
}
