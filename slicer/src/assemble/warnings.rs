use sfcdecomp_geometry::millimetres;
use sfcdecomp_proto::SolvedBy;

use crate::layer::FinishedLayer;
use crate::outline::Section;
use crate::schedule::Tally;

/// The tips of sharp corners stay under this.
const NOTABLE_THIN_MM3: f64 = 1.0;
/// The roof of a screw hole stays under this, and prints well enough.
const NOTABLE_OVERHANG_MM2: f64 = 10.0;
const SQUARE_MICRONS_A_MM2: f64 = 1e6;

/// What the user should hear about, gathered layer by layer.
#[derive(Default)]
pub struct Concerns {
    pub too_thin_mm3: f64,
    /// Their indices and heights.
    pub empty_layers: Vec<(usize, f64)>,
    pub adhesion_is_cropped: bool,
    overhang_mm2: f64,
    /// The greatest area in one layer, and its height.
    worst_overhang: (f64, f64),
}

impl Concerns {
    pub fn note(&mut self, layer: &FinishedLayer, section: &Section) {
        let z = millimetres(section.top);
        self.too_thin_mm3 += layer.too_thin / SQUARE_MICRONS_A_MM2 * millimetres(section.height);
        self.empty_layers.extend(layer.parts.is_empty().then_some((layer.index, z)));
        self.overhang_mm2 += layer.unsupported / SQUARE_MICRONS_A_MM2;
        if layer.unsupported > self.worst_overhang.0 {
            self.worst_overhang = (layer.unsupported, z);
        }
    }

    pub fn warnings(&self, tally: &Tally, layers: usize, has_supports: bool) -> Vec<String> {
        let mut warnings = Vec::new();
        if self.overhang_mm2 >= NOTABLE_OVERHANG_MM2 {
            let remedy = if has_supports {
                "no support can reach it as the settings stand"
            } else {
                "it needs supports=true"
            };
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
            warnings.push("skirt or brim loops that would leave the bed are left out".to_owned());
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
