//! The lines that the start code prints, and whether the first layer would run over them.

use sfcdecomp_gcode::priming_lines;
use sfcdecomp_geometry::{Contour, Microns, Region, SegmentIndex, convex_hull, edges, microns};
use sfcdecomp_model::{Layout, Plate};
use sfcdecomp_settings::Settings;

// In micrometres.
/// From a priming line's middle to its side. They are wider than other lines.
const HALF_A_LINE: f64 = 500.0;
const BUCKET: f64 = 10_000.0;
/// No printer reaches this far from its bed, and polygon operations must not.
const OUT_OF_REACH: Microns = 10_000_000;

pub fn note_lines(settings: &Settings, layout: &mut Layout) {
    let mut lines = priming_lines(settings);
    // The built-in line comes first.
    let built_in = usize::from(settings.start_gcode.trim().is_empty()).min(lines.len());
    layout.movable_priming = lines.drain(..built_in).collect();
    let reach = settings.bed_extent().grown(OUT_OF_REACH);
    lines.retain(|line| line.iter().all(|&end| reach.contains(end)));
    layout.priming = lines;
}

pub fn warning(plate: &Plate, layout: &Layout, settings: &Settings) -> Option<String> {
    if layout.priming.is_empty() {
        return None;
    }
    let covers_a_line = |area: &Region| {
        let on_bed = area.intersection(&settings.printable_region());
        let outline = SegmentIndex::new(on_bed.edges(), BUCKET);
        let mut lines = layout.priming.iter().flat_map(|line| edges(line));
        lines.any(|line| outline.encloses(line[0]) || outline.comes_within(line, HALF_A_LINE))
    };
    let with_skirt = |area: &Region| {
        let hull = Region::enclosed_by([&convex_hull(area.contours().flatten().copied())]);
        let [inner, outer] =
            [microns(settings.skirt_distance), layout.skirt].map(|distance| hull.offset(distance));
        if layout.skirt > 0 { outer.minus(&inner).union(area) } else { area.clone() }
    };
    let first_layer = plate.section(microns(settings.first_layer_height) / 2 + 1);
    let parts = Region::enclosed_by(first_layer.iter().flat_map(Region::contours))
        .offset(microns(settings.xy_compensation));
    // Where supports stand is not known yet.
    let under_the_model = || {
        let hulls: Vec<Contour> = plate.objects().into_iter().map(|object| object.hull).collect();
        Region::enclosed_by(&hulls).offset(layout.reach)
    };
    let with_brim = parts.offset(microns(settings.brim_width));
    let culprit = if covers_a_line(&parts) {
        "the first layer runs"
    } else if covers_a_line(&with_brim) {
        "the brim runs"
    } else if covers_a_line(&with_skirt(&with_brim)) {
        "the skirt runs"
    } else if (settings.supports || plate.has_support_enforcers())
        && covers_a_line(&with_skirt(&under_the_model()))
    {
        "supports, or the loops round them, may run"
    } else {
        return None;
    };
    Some(format!(
        "{culprit} over a priming line of the start code, and the bed has no room to move the print clear"
    ))
}
