use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Contour, Region, convex_hull, microns};
use sfcdecomp_settings::Settings;

use super::Stack;
use crate::trail::Trail;

const SMOOTHING: i32 = 20;

/// The first layer's loops in groups, outermost first, and whether any were left out because
/// they would leave the bed.
pub fn skirt_and_brim(stack: &Stack, settings: &Settings) -> (Vec<Vec<Trail>>, bool) {
    let pitch = microns(settings.line_spacing);
    let footprint = Region::enclosed_by(stack.footprint.iter().flat_map(Region::contours));
    let on_supports =
        stack.supports.iter().take(1).flat_map(|layer| &layer.lines).flat_map(|line| &line.points);
    let brim_loops = (microns(settings.brim_width) + pitch / 2) / pitch;
    let with_brim = footprint.offset(brim_loops * pitch);
    let hull =
        Region::enclosed_by([&convex_hull(with_brim.contours().flatten().chain(on_supports).copied())]);

    let skirt = (0..settings.skirt_loops as i32)
        .rev()
        .map(|k| (&hull, microns(settings.skirt_distance) + k * pitch, Feature::Skirt));
    let brim = (0..brim_loops).rev().map(|k| (&footprint, k * pitch, Feature::Brim));
    let mut is_cropped = false;
    let mut groups = Vec::new();
    for (around, gap, feature) in skirt.chain(brim) {
        let loops = around.offset(gap + pitch / 2).simplified(SMOOTHING);
        let fits = |contour: &&Contour| contour.iter().all(|&point| settings.bed_contains(point));
        let outlines = || loops.islands.iter().map(|island| &island.contours[0]);
        is_cropped |= !outlines().all(|outline| fits(&outline));
        groups.push(outlines().filter(fits).map(|outline| Trail::round(outline, pitch, feature)).collect());
    }
    (groups, is_cropped)
}
