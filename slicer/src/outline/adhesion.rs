use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Microns, Point, Region, convex_hull, microns};
use sfcdecomp_settings::Settings;

use super::Stack;
use crate::trail::Trail;

const SMOOTHING: i32 = 20;

/// The first layer's loops in groups, outermost first, and whether any were left out because
/// they would leave the bed.
pub fn skirt_and_brim(stack: &Stack, settings: &Settings) -> (Vec<Vec<Trail>>, bool) {
    let pitch = microns(settings.line_spacing);
    let footprint = footprint(stack, pitch);
    let brim_loops = (microns(settings.brim_width) + pitch / 2) / pitch;
    let hull = Region::enclosed_by([&convex_hull(
        footprint.offset(brim_loops * pitch).contours().flatten().copied(),
    )]);

    let skirt = (0..settings.skirt_loops as i32)
        .rev()
        .map(|k| (&hull, microns(settings.skirt_distance) + k * pitch, Feature::Skirt));
    let brim = (0..brim_loops).rev().map(|k| (&footprint, k * pitch, Feature::Brim));
    let mut is_cropped = false;
    let mut groups = Vec::new();
    for (around, gap, feature) in skirt.chain(brim) {
        // Growing too far and shrinking back merges loops that would lie on each other.
        let loops =
            around.offset(gap + pitch / 2 + 2 * pitch / 5).offset(-2 * pitch / 5).simplified(SMOOTHING);
        let fits = |contour: &&Contour| contour.iter().all(|&point| settings.bed_contains(point));
        let outlines = || loops.islands.iter().map(|island| &island.contours[0]);
        is_cropped |= !outlines().all(|outline| fits(&outline));
        groups.push(outlines().filter(fits).map(|outline| Trail::round(outline, pitch, feature)).collect());
    }
    (groups, is_cropped)
}

/// All that the first layer covers, supports included, so that the brim runs over neither.
fn footprint(stack: &Stack, pitch: Microns) -> Region {
    let bead = |&[a, b]: &[Point; 2]| {
        let ahead = (b - a).unit() * (f64::from(pitch) / 2.0);
        let left = ahead.left();
        vec![a + -ahead + -left, b + ahead + -left, b + ahead + left, a + -ahead + left]
    };
    let lines = stack.supports.iter().take(1).flat_map(|layer| &layer.lines);
    let beads: Vec<Contour> = lines.flat_map(|line| line.points.array_windows().map(bead)).collect();
    Region::enclosed_by(stack.footprint.iter().flat_map(Region::contours).chain(&beads))
}
