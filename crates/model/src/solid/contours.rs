//! Links the segments of a section into closed contours.

use sfcdecomp_geometry::{Contour, Point};

/// How many starts on either side, in order of x, a loose end considers in one round.
const NEIGHBOURS: usize = 32;

pub fn link(mut segments: Vec<[Point; 2]>) -> Vec<Contour> {
    segments.retain(|[from, to]| from != to);
    // Whole numbers sort much faster than points, and in the same order.
    let key = |point: Point| (i64::from(point.x) << 32) + i64::from(point.y);
    segments.sort_unstable_by_key(|&[from, to]| (key(from), key(to)));
    let mut by_end: Vec<(i64, usize)> = segments.iter().map(|&[_, to]| key(to)).zip(0..).collect();
    by_end.sort_unstable();

    // Where several segments meet, any pairing winds around the same points.
    let mut next = vec![None; segments.len()];
    let (mut loose_ends, mut loose_starts) = (Vec::new(), Vec::new());
    let mut starts = (0..segments.len()).peekable();
    for (_, at) in by_end {
        let end = segments[at][1];
        loose_starts.extend(std::iter::from_fn(|| starts.next_if(|&start| segments[start][0] < end)));
        next[at] = starts.next_if(|&start| segments[start][0] == end);
        if next[at].is_none() {
            loose_ends.push(at);
        }
    }
    loose_starts.extend(starts);
    close_gaps(&segments, loose_ends, loose_starts, &mut next);

    let mut contours = Vec::new();
    for mut at in 0..segments.len() {
        let mut contour = Vec::new();
        while let Some(following) = next[at].take() {
            contour.push(segments[at][0]);
            if segments[at][1] != segments[following][0] {
                contour.push(segments[at][1]);
            }
            at = following;
        }
        if contour.len() > 2 {
            contours.push(contour);
        }
    }
    contours
}

/// Joins each loose end to a loose start, the shortest gaps first. `starts` are sorted, and as many as `ends`.
fn close_gaps(
    segments: &[[Point; 2]],
    mut ends: Vec<usize>,
    mut starts: Vec<usize>,
    next: &mut [Option<usize>],
) {
    let mut taken = vec![false; segments.len()];
    // Short gaps get rounds of their own, so that no far start is taken while a near one is out of view.
    let mut longest = 16.0;
    while !ends.is_empty() {
        let mut gaps = Vec::new();
        for (rank, &end) in ends.iter().enumerate() {
            let from = segments[end][1];
            let place = starts.partition_point(|&start| segments[start][0] < from);
            let near = &starts[place.saturating_sub(NEIGHBOURS)..starts.len().min(place + NEIGHBOURS)];
            // The start of equal rank lets every round make headway, however the points cluster.
            let lengths =
                near.iter().chain([&starts[rank]]).map(|&to| (from.distance(segments[to][0]), end, to));
            gaps.extend(lengths.filter(|&(length, ..)| length <= longest));
        }
        gaps.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, end, start) in gaps {
            if next[end].is_none() && !taken[start] {
                (next[end], taken[start]) = (Some(start), true);
            }
        }
        ends.retain(|&end| next[end].is_none());
        starts.retain(|&start| !taken[start]);
        longest *= 8.0;
    }
}
