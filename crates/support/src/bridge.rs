//! Areas over air that straight lines can span, and the direction to lay them in.

use sfcdecomp_geometry::{Bounds, Contour, Island, Region, RegionIndex, Vector, edges};

use crate::Rules;
use crate::scan::{Run, Scan};

/// Besides the directions along and across the longest edges, every so many degrees is tried.
const DEGREES_APART: usize = 10;
const LONGEST_EDGES: usize = 4;
/// An area of which less can be spanned is an overhang that merely curves.
const LEAST_SHARE: f64 = 0.3;
/// So many lines rule out most directions over a sloping face, which no bridge can span.
const LINES_AT_A_GLANCE: f64 = 12.0;
/// Directions that span nearly the same share compete on length.
const SHARE_TIE: f64 = 0.005;
/// How far, in micrometres, a line may end from its anchor, for rounding.
const SLACK: f64 = 20.0;

#[derive(Debug, Clone, PartialEq)]
pub struct Bridge {
    /// Over air only: lines must run on past it to reach their anchors.
    pub area: Region,
    /// Of length 1.
    pub direction: Vector,
}

/// The parts of `section` over air that are anchored on opposite sides, however long. Slivers that walls
/// cover are left out.
pub fn bridges(section: &Region, below: &Region, rules: &Rules) -> Vec<Bridge> {
    let patches = section.minus(below).islands.into_iter().filter(|air| is_wide(air, rules));
    let [section, below] = [section, below].map(RegionIndex::new);
    let spans = patches.flat_map(|air| Spans::all(air.into(), &section, &below, rules));
    spans.map(|spans| Bridge { area: spans.area(f64::INFINITY), direction: spans.scan.direction }).collect()
}

fn is_wide(air: &Island, rules: &Rules) -> bool {
    let spacing = rules.line_spacing;
    air.area() > f64::from(2 * spacing).powi(2)
        && air.bounds().is_some_and(|Bounds { min, max }| (max.x - min.x).min(max.y - min.y) > 2 * spacing)
        && !Region::from(air.clone()).offset(-spacing).is_empty()
}

/// The lines across one patch of air that are anchored at both ends.
pub struct Spans {
    air: Region,
    scan: Scan,
    runs: Vec<Run>,
}

impl Spans {
    /// The best direction, and then the best for each part that it leaves, as in a frame on posts.
    pub fn all(air: Region, section: &RegionIndex, below: &RegionIndex, rules: &Rules) -> Vec<Self> {
        let Some(first) = Self::best(air, section, below, rules) else { return Vec::new() };
        let rest = first.air.minus(&first.area(f64::INFINITY)).opened(rules.line_spacing);
        let rest = rest.islands.into_iter().filter(|air| is_wide(air, rules));
        [first]
            .into_iter()
            .chain(rest.filter_map(|air| Self::best(air.into(), section, below, rules)))
            .collect()
    }

    /// In the direction that spans the most, and then in the one whose longest line is shortest.
    fn best(air: Region, section: &RegionIndex, below: &RegionIndex, rules: &Rules) -> Option<Self> {
        let reach = air.bounds()?.grown(2 * rules.line_spacing);
        let anchors = section.intersection(&below.within(reach));
        let pitch = f64::from(rules.line_spacing.max(1)) / 2.0;
        let scanned = |direction: Vector, apart: f64| {
            // Off the centre, so that no line runs along the edge of a shape with round measures.
            let scan =
                Scan { origin: reach.centre() + direction.left() * (apart * 0.37), direction, pitch: apart };
            let (mut runs, holds) = (scan.runs(&air), scan.runs(&anchors));
            let whole: f64 = runs.iter().map(Run::length).sum();
            runs.retain(|run| is_anchored(run, &holds, pitch));
            (runs.iter().map(Run::length).sum::<f64>() / whole.max(1.0), scan, runs)
        };
        let glance = |direction: &Vector| {
            let places = air.contours().flatten().map(|&point| direction.cross(point - reach.min));
            let [low, high] =
                places.fold([f64::MAX, f64::MIN], |[low, high], place| [low.min(place), high.max(place)]);
            scanned(*direction, pitch.max((high - low) / LINES_AT_A_GLANCE)).0 >= LEAST_SHARE / 2.0
        };
        let tries = directions(&air).into_iter().filter(glance).map(|direction| scanned(direction, pitch));
        let tries: Vec<(f64, Scan, Vec<Run>)> = tries.filter(|&(share, ..)| share >= LEAST_SHARE).collect();
        let most = tries.iter().map(|&(share, ..)| share).reduce(f64::max)?;
        let equals = tries.into_iter().filter(|&(share, ..)| share >= most - SHARE_TIE);
        let (_, scan, runs) =
            equals.min_by_key(|(.., runs)| runs.iter().map(|run| run.length() as i64).max())?;
        Some(Self { air, scan, runs })
    }

    /// What the lines up to `longest` cover.
    pub fn area(&self, longest: f64) -> Region {
        let margin = 2.0 * self.scan.pitch;
        let strip = |run: &Run| {
            let (line, from, to) = (f64::from(run.line), run.from - margin, run.to + margin);
            let corners = [(line - 1.5, from), (line - 1.5, to), (line + 1.5, to), (line + 1.5, from)];
            corners.map(|(line, along)| self.scan.point(line, along)).to_vec()
        };
        let strips: Vec<Contour> =
            self.runs.iter().filter(|run| run.length() <= longest + SLACK).map(strip).collect();
        self.air.intersection(&Region::enclosed_by(&strips))
    }
}

/// Whether `holds` carry the line on for `grip` past both its ends.
fn is_anchored(run: &Run, holds: &[Run], grip: f64) -> bool {
    let on_line = &holds[holds.partition_point(|hold| hold.line < run.line)..];
    let covers = |from: f64, to: f64| {
        let mut holds = on_line.iter().take_while(|hold| hold.line == run.line);
        holds.any(|hold| hold.from <= from + SLACK && to - SLACK <= hold.to)
    };
    covers(run.from - grip, run.from) && covers(run.to, run.to + grip)
}

fn directions(air: &Region) -> Vec<Vector> {
    let mut sides: Vec<Vector> =
        air.contours().flat_map(|contour| edges(contour)).map(|[a, b]| b - a).collect();
    sides.sort_by(|a, b| b.length().total_cmp(&a.length()));
    let of_edges = sides.into_iter().take(LONGEST_EDGES).flat_map(|side| [side.unit(), side.unit().left()]);
    let angles = (0..180).step_by(DEGREES_APART).map(|degrees| f64::from(degrees).to_radians());
    of_edges.chain(angles.map(|angle| Vector::new(angle.cos(), angle.sin()))).collect()
}
