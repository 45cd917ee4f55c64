use sfcdecomp_gcode::Feature;
use sfcdecomp_geometry::{Microns, Point, Region, SegmentIndex, convex_hull, microns};
use sfcdecomp_settings::Settings;
use sfcdecomp_support::SupportLine;

use crate::common::{Beads, Trail, clipped};
use crate::sections::{Frame, Stack};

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
        let brim = |frame: &Frame| (microns(stack.styles[frame.style].brim_width) + pitch / 2) / pitch;
        let brims = Brims { loops: stack.frames.iter().map(brim).collect(), pitch };
        let brim_loops = brims.loops.iter().copied().max().unwrap_or(0);
        let parts = Region::enclosed_by(stack.footprint.iter().flat_map(Region::contours));
        let parts_brim = brims.round(&stack.footprint);

        let mut adhesion = Self::default();
        let mut free = Region::default();
        adhesion.supports = stack.support_lines(0).map(|(object, line)| (object, line.clone())).collect();
        if brim_loops > 0 && !adhesion.supports.is_empty() {
            let taken = near_lines(
                parts_brim.iter().flat_map(|round| &round.lines),
                pitch.midpoint(pitch.max(stack.support_pitch)),
            );
            adhesion.cut_supports(&bed.offset(pitch).minus(&taken), stack.support_pitch);
            free = bed.minus(&taken).minus(&parts.offset(stack.rules.xy_gap + pitch / 2));
        }
        let under_supports =
            Vec::from_iter((0..stack.frames.len()).map(|object| adhesion.under_supports(object, pitch)));
        let supports = Region::enclosed_by(under_supports.iter().flat_map(Region::contours));
        let hull =
            convex_hull(parts.union(&supports).offset(brim_loops * pitch).contours().flatten().copied());
        let (hull, distance) = (Region::enclosed_by([&hull]), microns(settings.skirt_distance));
        let skirt = (0..settings.skirt_loops as i32).rev().map(|k| Round {
            lines: loops(&hull, distance + k * pitch, pitch),
            neighbours: Region::default(),
        });

        let whole_bed = SegmentIndex::new(bed.edges(), BED_BUCKET);
        let groups = skirt
            .map(|round| (round, &bed, Feature::Skirt))
            .chain(brims.round(&under_supports).into_iter().map(|round| (round, &free, Feature::Brim)))
            .chain(parts_brim.into_iter().map(|round| (round, &bed, Feature::Brim)));
        for (Round { lines, neighbours }, room, feature) in groups {
            let (room, mut trails) =
                (SegmentIndex::new(room.minus(&neighbours).edges(), BED_BUCKET), Vec::new());
            for line in &lines {
                adhesion.is_cropped |= clipped(line, &whole_bed, 0.0) != [line.clone()];
                let stretches = clipped(line, &room, SHORTEST_STRETCH * f64::from(pitch));
                trails.extend(stretches.iter().map(|line| Trail::through(line, pitch, feature)));
            }
            adhesion.groups.extend((!trails.is_empty()).then_some(trails));
        }
        adhesion
    }

    fn cut_supports(&mut self, room: &Region, pitch: Microns) {
        let room = SegmentIndex::new(room.edges(), BED_BUCKET);
        let pieces = |(object, line): (usize, SupportLine)| {
            let stretches = clipped(&line.points, &room, SHORTEST_STRETCH * f64::from(pitch)).into_iter();
            stretches.map(move |points| (object, SupportLine { points, interface: line.interface }))
        };
        self.supports = self.supports.drain(..).flat_map(pieces).collect();
    }

    fn under_supports(&self, object: usize, pitch: Microns) -> Region {
        let bead = |&[a, b]: &[Point; 2]| {
            let ahead = (b - a).unit() * (f64::from(pitch) / 2.0);
            let left = ahead.left();
            vec![a + -ahead + -left, b + ahead + -left, b + ahead + left, a + -ahead + left]
        };
        let beads = self
            .supports
            .iter()
            .filter(|(owner, _)| *owner == object)
            .flat_map(|(_, line)| line.points.array_windows().map(bead));
        Region::enclosed_by(&Vec::from_iter(beads))
    }
}

/// How many loops each object has.
struct Brims {
    loops: Vec<i32>,
    pitch: Microns,
}

/// The loops at one distance.
struct Round {
    lines: Vec<Vec<Point>>,
    /// What they must keep off: the objects whose brim is narrower, with that brim.
    neighbours: Region,
}

impl Brims {
    /// Outermost first, round each object's area.
    fn round(&self, areas: &[Region]) -> Vec<Round> {
        let at = |k: i32| {
            let (wide, narrow): (Vec<_>, Vec<_>) =
                areas.iter().zip(&self.loops).partition(|&(_, &loops)| loops > k);
            let around = Region::enclosed_by(wide.iter().flat_map(|(area, _)| area.contours()));
            let grown = Vec::from_iter(
                narrow.iter().map(|&(area, loops)| area.offset(loops * self.pitch + self.pitch / 2)),
            );
            Round {
                lines: loops(&around, k * self.pitch, self.pitch),
                neighbours: Region::enclosed_by(grown.iter().flat_map(Region::contours)),
            }
        };
        (0..self.loops.iter().copied().max().unwrap_or(0)).rev().map(at).collect()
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
