use sfcdecomp_geometry::{Point, SegmentIndex, length, segments_cross};

/// The stretches of `line` that lie inside the outline of `room`, less those that are cut `shortest` or shorter.
pub fn clipped(line: &[Point], room: &SegmentIndex, shortest: f64) -> Vec<Vec<Point>> {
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
    stretches.retain(|stretch| stretch == line || length(stretch) > shortest);
    stretches
}
