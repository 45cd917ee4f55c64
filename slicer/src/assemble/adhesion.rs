use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{
    Microns, Point, Region, SegmentIndex, convex_hull, length, microns, segments_cross,
};
use sfcdecomp_settings::Settings;
use sfcdecomp_support::SupportLine;

use crate::common::{Beads, Trail};
use crate::sections::Stack;

// In micrometres.
const SMOOTHING: i32 = 20;
const BED_BUCKET: f64 = 20_000.0;

/// A stretch that is cut shorter than this, in pitches, is left out.
const SHORTEST_STRETCH: f64 = 5.0;

/// The first layer's loops, and the supports that they leave room for.
#[derive(Default)]
pub struct Adhesion {
    /// Outermost first.
    pub groups: Vec<Vec<Trail>>,
    /// Whether the bed's edge cut any loop.
    pub is_cropped: bool,
    /// Each with its object. The parts' brim comes first, and the second layer of support stands on that.
    pub supports: Vec<(usize, SupportLine)>,
}

impl Adhesion {
    pub fn of(stack: &Stack, settings: &Settings) -> Self {
        let pitch = Beads::of_layer(0, stack.layers[0].height, settings).fill;
        let bed = settings.printable_region().offset(-pitch / 2);
        let brim_loops = (microns(settings.brim_width) + pitch / 2) / pitch;
        let brim_of =
            |around: &Region| Vec::from_iter((0..brim_loops).rev().map(|k| loops(around, k * pitch, pitch)));
        let parts = Region::enclosed_by(stack.footprint.iter().flat_map(Region::contours));
        let parts_brim = brim_of(&parts);

        let mut adhesion = Self::default();
        let mut free = Region::default();
        adhesion.supports = stack.support_lines(0).map(|(object, line)| (object, line.clone())).collect();
        if brim_loops > 0 && !adhesion.supports.is_empty() {
            let taken =
                near_lines(parts_brim.iter().flatten(), pitch.midpoint(pitch.max(stack.support_pitch)));
            adhesion.cut_supports(&bed.offset(pitch).minus(&taken), stack.support_pitch);
            free = bed.minus(&taken).minus(&parts.offset(stack.rules.xy_gap + pitch / 2));
        }
        let supports = adhesion.under_supports(pitch);
        let hull =
            convex_hull(parts.union(&supports).offset(brim_loops * pitch).contours().flatten().copied());
        let (hull, distance) = (Region::enclosed_by([&hull]), microns(settings.skirt_distance));
        let skirt = (0..settings.skirt_loops as i32).rev().map(|k| loops(&hull, distance + k * pitch, pitch));

        let [bed, free] = [bed, free].map(|room| SegmentIndex::new(room.edges(), BED_BUCKET));
        let groups = skirt
            .map(|group| (group, &bed, Feature::Skirt))
            .chain(brim_of(&supports).into_iter().map(|group| (group, &free, Feature::Brim)))
            .chain(parts_brim.into_iter().map(|group| (group, &bed, Feature::Brim)));
        for (group, room, feature) in groups {
            let mut trails = Vec::new();
            for line in &group {
                adhesion.is_cropped |= within(line, &bed, 0) != [line.clone()];
                trails.extend(
                    within(line, room, pitch).iter().map(|line| Trail::through(line, pitch, feature)),
                );
            }
            adhesion.groups.extend((!trails.is_empty()).then_some(trails));
        }
        adhesion
    }

    fn cut_supports(&mut self, room: &Region, pitch: Microns) {
        let room = SegmentIndex::new(room.edges(), BED_BUCKET);
        let pieces = |(object, line): (usize, SupportLine)| {
            let stretches = within(&line.points, &room, pitch).into_iter();
            stretches.map(move |points| (object, SupportLine { points, interface: line.interface }))
        };
        self.supports = self.supports.drain(..).flat_map(pieces).collect();
    }

    fn under_supports(&self, pitch: Microns) -> Region {
        let bead = |&[a, b]: &[Point; 2]| {
            let ahead = (b - a).unit() * (f64::from(pitch) / 2.0);
            let left = ahead.left();
            vec![a + -ahead + -left, b + ahead + -left, b + ahead + left, a + -ahead + left]
        };
        let beads = self.supports.iter().flat_map(|(_, line)| line.points.array_windows().map(bead));
        Region::enclosed_by(&Vec::from_iter(beads))
    }
}

/// Lines that end where they start, with their beads `gap` outside `around`.
fn loops(around: &Region, gap: Microns, pitch: Microns) -> Vec<Vec<Point>> {
    // Growing too far and shrinking back merges loops that would lie on each other.
    let grown = around.offset(gap + pitch / 2 + 2 * pitch / 5).offset(-2 * pitch / 5).simplified(SMOOTHING);
    grown.islands.iter().map(|island| [&island.contours[0][..], &island.contours[0][..1]].concat()).collect()
}

/// All within `reach` of closed `lines`.
fn near_lines<'a>(lines: impl Iterator<Item = &'a Vec<Point>>, reach: Microns) -> Region {
    let band = |inside: Region| inside.offset(reach).minus(&inside.offset(-reach));
    let bands: Vec<Region> = lines.map(|line| band(Region::enclosed_by([line]))).collect();
    Region::enclosed_by(bands.iter().flat_map(Region::contours))
}

/// The stretches of `line` that lie inside the outline of `room`, and are worth printing at `pitch`.
fn within(line: &[Point], room: &SegmentIndex, pitch: Microns) -> Vec<Vec<Point>> {
    let mut stretches: Vec<Vec<Point>> = Vec::new();
    for &[a, b] in line.array_windows() {
        let crossed =
            room.near([a, b], 1.0).map(|id| room.segments()[id]).filter(|&edge| segments_cross(edge, [a, b]));
        let mut shares: Vec<f64> =
            crossed.map(|[c, d]| (c - a).cross(d - c) / (b - a).cross(d - c)).chain([0.0, 1.0]).collect();
        shares.sort_by(f64::total_cmp);
        shares.dedup();
        for ends in
            shares.array_windows().filter(|[from, to]| room.encloses(a.towards(b, from.midpoint(*to))))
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
    stretches.retain(|stretch| stretch == line || length(stretch) > SHORTEST_STRETCH * f64::from(pitch));
    stretches
}
