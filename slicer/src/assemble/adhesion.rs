use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{
    Contour, Microns, Point, Region, SegmentIndex, convex_hull, edges, length, microns, segments_cross,
};
use sfcdecomp_settings::Settings;

use crate::common::{Beads, Trail};
use crate::sections::Stack;

// In micrometres.
const SMOOTHING: i32 = 20;
const BED_BUCKET: f64 = 20_000.0;

/// A stretch of a loop that the bed's edge cuts shorter than this, in pitches, is left out.
const SHORTEST_STRETCH: f64 = 5.0;

/// The first layer's loops in groups, outermost first, and whether the bed's edge cut any.
pub fn skirt_and_brim(stack: &Stack, settings: &Settings) -> (Vec<Vec<Trail>>, bool) {
    let pitch = Beads::of_layer(0, stack.layers[0].height, settings).fill;
    let bed = SegmentIndex::new(settings.printable_region().offset(-pitch / 2).edges(), BED_BUCKET);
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
        let mut group = Vec::new();
        for outline in loops.islands.iter().map(|island| &island.contours[0]) {
            let stretches = on_bed(outline, &bed);
            is_cropped |= !matches!(&stretches[..], [whole] if whole.first() == whole.last());
            let long = stretches.iter().filter(|line| length(line) > SHORTEST_STRETCH * f64::from(pitch));
            group.extend(long.map(|line| Trail::through(line, pitch, feature)));
        }
        groups.push(group);
    }
    (groups, is_cropped)
}

/// The stretches of `contour` that lie inside the outline of the `bed`.
fn on_bed(contour: &[Point], bed: &SegmentIndex) -> Vec<Vec<Point>> {
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    for [a, b] in edges(contour) {
        let crossed =
            bed.near([a, b], 1.0).map(|id| bed.segments()[id]).filter(|&edge| segments_cross(edge, [a, b]));
        let mut shares: Vec<f64> =
            crossed.map(|[c, d]| (c - a).cross(d - c) / (b - a).cross(d - c)).chain([0.0, 1.0]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        for ends in shares.array_windows().filter(|[from, to]| bed.encloses(a.towards(b, from.midpoint(*to))))
        {
            let [start, end] = ends.map(|share| a.towards(b, share));
            match stretches.last_mut() {
                Some(last) if last.last() == Some(&start) => last.push(end),
                _ => stretches.push(vec![start, end]),
            }
        }
    }
    if let [first, .., last] = &mut stretches[..]
        && last.last() == first.first()
    {
        last.extend(first.drain(1..));
        stretches.remove(0);
    }
    stretches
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
