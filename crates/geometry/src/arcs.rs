//! The border of all that is kept, for contours that cross cleanly or not at all. They are cut into arcs at their
//! crossings, and an arc stays if just one of its sides is kept.

use crate::crossing::{Crossing, Loops, side};
use crate::point::{Bounds, Contour, Point, edges, signed_area};
use crate::winding::Probes;

/// Two crossings this near on one edge, as a share of it, have no sure order.
const TIE: f64 = 1e-12;

/// In micrometres. Rounding can turn a thinner sliver inside out.
const THINNEST: f64 = 2.0;
/// In points.
const LONGEST_SLIVER: usize = 100;

/// How often the subject, and the clip, wind round a place.
pub type Windings = [i32; 2];

/// One contour's pass through a crossing, and the arc from there to its next.
#[derive(Clone, Copy)]
struct Node {
    edge: usize,
    point: Point,
    /// The other pass through the crossing.
    twin: usize,
    previous: usize,
    next: usize,
    contour: usize,
    /// 1 if only the arc's left is kept, -1 if only its right, and else 0.
    sense: i32,
}

/// The outlines, each followed by its holes. `None` if rounding leaves that in doubt.
pub fn shapes(
    loops: &Loops,
    crossings: &[Crossing],
    is_kept: impl Fn(Windings) -> bool,
) -> Option<Vec<Vec<Contour>>> {
    let mut nodes = nodes(loops, crossings)?;
    let points = |contour: usize| &loops.points[loops.contours[contour].clone()];
    let kind = |contour: usize| usize::from(contour >= loops.subjects);
    let all = 0..loops.contours.len();
    let mut rightmost = Probes::new(all.clone().map(|own| points(own)[0]));
    let mut outside = vec![Windings::default(); all.len()];
    for other in all.filter(|_| loops.contours.len() > 1) {
        for probe in rightmost.wound_by(points(other), |own| own != other) {
            outside[probe.id][kind(other)] += probe.winding;
        }
    }
    let (mut borders, mut first) = (Vec::new(), 0);
    // At first these are the windings just past a contour's rightmost point, and then those on its right.
    for (own, mut windings) in outside.into_iter().enumerate() {
        let contour = points(own);
        windings[kind(own)] -= i32::from(side(contour[contour.len() - 1], contour[0], contour[1]) < 0);
        let sense = |right: Windings| {
            let mut left = right;
            left[kind(own)] += 1;
            i32::from(is_kept(left)) - i32::from(is_kept(right))
        };
        let count = nodes[first..].iter().take_while(|node| node.contour == own).count();
        match (count, sense(windings)) {
            (0, 1) => borders.push(contour.to_vec()),
            (0, -1) => borders.push(contour.iter().rev().copied().collect()),
            _ => {}
        }
        for at in first..first + count {
            let twin = nodes[nodes[at].twin];
            windings[kind(twin.contour)] += turn(loops, twin.edge, nodes[at].edge);
            nodes[at].sense = sense(windings);
            (nodes[at].previous, nodes[at].next) =
                (first + (at - first + count - 1) % count, first + (at - first + 1) % count);
        }
        first += count;
    }
    let mut is_traced = vec![false; nodes.len()];
    for start in (0..nodes.len()).filter(|&start| nodes[start].sense != 0) {
        if !is_traced[start] {
            let border = trace(loops, &nodes, start, &mut is_traced);
            let size = Bounds::around(border.iter().copied()).map_or(0.0, |all| all.min.distance(all.max));
            if signed_area(&border).abs() > THINNEST * size {
                borders.push(border);
            } else if !is_thin_throughout(&border) {
                return None;
            }
        }
    }
    nested(borders)
}

/// A long hair makes a border thin on average, though it may hold a real piece. A long border is left in doubt.
fn is_thin_throughout(border: &[Point]) -> bool {
    let is_beside_another = |edge @ [a, b]: [Point; 2]| {
        edges(border).any(|other| other != edge && a.towards(b, 0.5).distance_to(other) <= 2.0 * THINNEST)
    };
    border.len() < 4 || border.len() <= LONGEST_SLIVER && edges(border).all(is_beside_another)
}

/// In order along the contours.
fn nodes(loops: &Loops, crossings: &[Crossing]) -> Option<Vec<Node>> {
    let pass = |id: usize| (crossings[id / 2].edges[id % 2], crossings[id / 2].shares[id % 2].to_bits(), id);
    let mut passes: Vec<(usize, u64, usize)> = (0..2 * crossings.len()).map(pass).collect();
    passes.sort_unstable();
    if passes.array_windows().any(|[a, b]| a.0 == b.0 && f64::from_bits(b.1) - f64::from_bits(a.1) < TIE) {
        return None;
    }
    let mut places = vec![0; passes.len()];
    passes.iter().enumerate().for_each(|(at, &(.., id))| places[id] = at);
    let mut contour = 0;
    let node = |&(edge, _, id): &(usize, u64, usize)| {
        while loops.contours[contour].end <= edge {
            contour += 1;
        }
        let Crossing { edges: [along, _], shares: [share, _] } = crossings[id / 2];
        let point = loops.points[along].towards(loops.points[along + 1], share);
        Node { edge, point, twin: places[id ^ 1], previous: 0, next: 0, contour, sense: 0 }
    };
    Some(passes.iter().map(node).collect())
}

/// Of two edges that cross: 1 if the second heads to the left of the first, and else -1.
fn turn(loops: &Loops, from: usize, to: usize) -> i32 {
    side(loops.points[from], loops.points[from + 1], loops.points[to + 1]).signum() as i32
}

/// Follows kept arcs round, with what is kept on the left.
fn trace(loops: &Loops, nodes: &[Node], mut at: usize, is_traced: &mut [bool]) -> Contour {
    let mut border = Vec::new();
    while !std::mem::replace(&mut is_traced[at], true) {
        let (from, to, first) = (&nodes[at], &nodes[nodes[at].next], border.len());
        if from.next > at {
            border.extend_from_slice(&loops.points[from.edge + 1..to.edge + 1]);
        } else {
            let edges = &loops.contours[from.contour];
            border.extend_from_slice(&loops.points[from.edge + 1..edges.end]);
            border.extend_from_slice(&loops.points[edges.start..=to.edge]);
        }
        let (end, straight_on) = if from.sense > 0 {
            (to, from.next)
        } else {
            border[first..].reverse();
            (from, from.previous)
        };
        let [ahead, back] = [end.twin, nodes[end.twin].previous];
        let ways = [(nodes[ahead].sense > 0).then_some(ahead), (nodes[back].sense < 0).then_some(back)];
        // Where two areas meet at a point, the turn to the left keeps them apart.
        let left = usize::from(from.sense * turn(loops, end.edge, nodes[ahead].edge) < 0);
        let way = ways[left].or(ways[1 - left]);
        border.extend(way.map(|_| end.point));
        at = way.unwrap_or(straight_on);
    }
    border.dedup();
    if border.len() > 1 && border.first() == border.last() {
        border.pop();
    }
    border
}

/// Gives each hole to the smallest outline round it.
fn nested(borders: Vec<Contour>) -> Option<Vec<Vec<Contour>>> {
    let mut by_size: Vec<(f64, Contour)> =
        borders.into_iter().map(|border| (signed_area(&border), border)).collect();
    by_size.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let (mut shapes, mut holes) = (Vec::new(), Vec::new());
    // For each outline, how many holes are larger.
    let mut too_large = Vec::new();
    for (area, border) in by_size {
        if area > 0.0 {
            too_large.push(holes.len());
            shapes.push(vec![border]);
        } else {
            holes.push(border);
        }
    }
    // A corner may be one of the outline's too.
    let mut probes = Probes::new(holes.iter().map(|hole| hole[0].towards(hole[1], 0.5)));
    let mut owners = vec![None; holes.len()];
    for (at, shape) in shapes.iter().enumerate().filter(|_| !holes.is_empty()) {
        for probe in probes.wound_by(&shape[0], |hole| hole >= too_large[at]) {
            owners[probe.id] = Some(at);
        }
    }
    for (hole, owner) in holes.into_iter().zip(owners) {
        shapes[owner?].push(hole);
    }
    Some(shapes)
}
