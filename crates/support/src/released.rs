//! What remains only because it was released.

use std::convert::Infallible;

use sfcdecomp_geometry::Region;

use crate::{Rules, Site, SupportLayer, Supports, supports};

/// `sections[i]` is all of the model in layer i. Lines stay within two line spacings of its bounding box.
pub fn plan(sections: &[Region], rules: &Rules) -> Vec<SupportLayer> {
    let Ok(layers) = try_plan(sections, rules, || Ok::<_, Infallible>(()));
    layers
}

/// Like [`plan`]. `go_on` is asked now and then, and stops the work with its error.
pub fn try_plan<E>(
    sections: &[Region],
    rules: &Rules,
    go_on: impl FnMut() -> Result<(), E>,
) -> Result<Vec<SupportLayer>, E> {
    let site = Site {
        layers: sections.iter().map(std::slice::from_ref).collect(),
        marks: Vec::new(),
        only_enforced: false,
        bed: None,
        line_spacing: rules.line_spacing,
    };
    Ok(plan_site(&site, rules, go_on)?.layers)
}

/// Like [`try_plan`], for several objects on a bed.
pub fn plan_site<E>(site: &Site, rules: &Rules, go_on: impl FnMut() -> Result<(), E>) -> Result<Supports, E> {
    supports(site, rules, rules.z_gap_layers, go_on)
}
