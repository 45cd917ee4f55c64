mod check;
mod spans;
mod supports;

use sfcdecomp_geometry::{Point, Region, microns};
use sfcdecomp_support::Rules;

const RULES: Rules = Rules {
    overhang_degrees: 45.0,
    layer_height: 200,
    line_spacing: 400,
    xy_gap: 600,
    z_gap_layers: 1,
    interface_layers: 2,
    spacing: 2_000,
    everywhere: true,
    longest_bridge: 10_000,
};

/// Shapes are given in millimetres.
fn polygon(corners: impl IntoIterator<Item = [f64; 2]>) -> Region {
    Region::enclosed_by([&corners.into_iter().map(|[x, y]| Point::new(microns(x), microns(y))).collect()])
}

fn rectangle([left, front]: [f64; 2], [right, back]: [f64; 2]) -> Region {
    polygon([[left, front], [right, front], [right, back], [left, back]])
}

fn disc([x, y]: [f64; 2], radius: f64) -> Region {
    let angles = (0..48).map(|step| f64::from(step) * std::f64::consts::TAU / 48.0);
    polygon(angles.map(|angle| [x + radius * angle.cos(), y + radius * angle.sin()]))
}
