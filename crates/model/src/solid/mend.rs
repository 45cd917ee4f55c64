//! Winds neighbouring faces alike, groups them into shells, and covers the shells' holes.

use std::array::from_fn;
use std::collections::{BTreeMap, HashSet};

use super::edges::{Edges, Sets};
use super::{Check, Shell, Vertex, area, normal, position};
use crate::error::ModelError;
use crate::mesh::{Triangle, dot, minus};

/// A shell whose holes are larger than this share of it is a loose sheet, which a cover would only cancel.
const MOST_COVERED: f64 = 0.45;
const STEPS_BETWEEN_CHECKS: u32 = 1 << 18;

#[derive(Debug, Default)]
pub struct Repairs {
    pub back_faces: usize,
    pub flipped_faces: usize,
    pub inverted_shells: usize,
    pub holes: usize,
    pub open_edges: usize,
}

impl Repairs {
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        let repairs = [
            (self.back_faces, "the backs of two-sided faces were dropped"),
            (self.flipped_faces, "flipped faces were turned"),
            (self.inverted_shells, "inside-out shells were turned"),
            (self.holes, "holes were closed"),
            (self.open_edges, "open edges are joined layer by layer"),
        ];
        let made = repairs.into_iter().filter(|&(count, _)| count > 0);
        made.map(|(count, repair)| format!("the mesh was mended: {repair} ({count})"))
    }
}

/// Returns the shell of each triangle, and the shells.
pub fn mend(
    vertices: &mut Vec<Vertex>,
    triangles: &mut Vec<Triangle>,
    repairs: &mut Repairs,
    check: Check,
) -> Result<(Vec<u32>, Vec<Shell>), ModelError> {
    check()?;
    repairs.back_faces += drop_backs(triangles);
    check()?;
    let edges = Edges::of(triangles);
    check()?;
    let flipped = outvoted(vertices, triangles, &edges);
    check()?;
    let (mut shell_of, count) = shell_numbers(triangles.len(), &edges);
    let holes = rims(&edges, &flipped, &shell_of, check)?;
    drop(edges);

    let blank = Shell { low: [i32::MAX; 3], high: [i32::MIN; 3], volume: 0.0, closed: true, rewound: false };
    let mut shells = vec![blank; count];
    let mut allowance = vec![0.0; count];
    for ((triangle, &shell), flipped) in triangles.iter_mut().zip(&shell_of).zip(flipped) {
        if flipped {
            triangle.swap(1, 2);
            shells[shell as usize].rewound = true;
            repairs.flipped_faces += 1;
        }
        allowance[shell as usize] += MOST_COVERED * area(corners(vertices, *triangle));
    }

    for (shell, rim) in &holes {
        allowance[*shell as usize] -= cover_area(vertices, rim);
    }
    for (shell, rim) in holes {
        if allowance[shell as usize] < 0.0 {
            shells[shell as usize].closed = false;
            repairs.open_edges += rim.len();
            continue;
        }
        repairs.holes += 1;
        let hub = vertices.len() as u32;
        vertices.push(centre(vertices, &rim));
        triangles.extend(rim.iter().map(|&[from, to]| [to, from, hub]));
        shell_of.resize(triangles.len(), shell);
    }
    measure(vertices, triangles, &shell_of, &mut shells);
    Ok((shell_of, shells))
}

/// Some programs write every face twice, once for each side, which would enclose nothing.
fn drop_backs(triangles: &mut Vec<Triangle>) -> usize {
    let key = |&[a, b, c]: &Triangle| {
        let mut sorted = [a, b, c];
        sorted.sort_unstable();
        (sorted, (a < b) ^ (b < c) ^ (c < a))
    };
    // One face without a back spares nearly every mesh the sort.
    let has_back =
        |(corners, sense): (Triangle, bool)| triangles.iter().any(|other| key(other) == (corners, !sense));
    if !triangles.first().map(key).is_some_and(has_back) {
        return 0;
    }
    let mut keys: Vec<(Triangle, bool)> = triangles.iter().map(key).collect();
    keys.sort_unstable();
    if !keys.chunk_by(|a, b| a.0 == b.0).all(|same| same[0].1 != same[same.len() - 1].1) {
        return 0;
    }
    let mut seen = HashSet::new();
    triangles.retain(|triangle| seen.insert(key(triangle).0));
    keys.len() - triangles.len()
}

fn corners(vertices: &[Vertex], triangle: Triangle) -> [Vertex; 3] {
    triangle.map(|at| vertices[at as usize])
}

/// For each face, whether it is wound against the greater area of its patch. A patch ends where more than
/// two faces meet, for there it is not known which of them belong together.
fn outvoted(vertices: &[Vertex], triangles: &[Triangle], edges: &Edges) -> Vec<bool> {
    let mut patches = Sets::new(triangles.len());
    for sides in edges.iter() {
        if let [a, b] = sides {
            patches.join(a.triangle, b.triangle, a.backwards == b.backwards);
        }
    }
    let mut votes = vec![0.0; triangles.len()];
    for (&triangle, at) in triangles.iter().zip(0..) {
        let (root, opposed) = patches.find(at);
        votes[root as usize] += area(corners(vertices, triangle)) * if opposed { -1.0 } else { 1.0 };
    }
    let found = (0..triangles.len() as u32).map(|at| patches.find(at));
    found.map(|(root, opposed)| opposed != (votes[root as usize] < 0.0)).collect()
}

fn shell_numbers(triangles: usize, edges: &Edges) -> (Vec<u32>, usize) {
    let mut shells = Sets::new(triangles);
    for pair in edges.iter().flat_map(|sides| sides.windows(2)) {
        shells.join(pair[0].triangle, pair[1].triangle, false);
    }
    let (mut numbers, mut count) = (Vec::with_capacity(triangles), 0);
    for at in 0..triangles as u32 {
        // A root is the least member of its set, so it has its number before the others ask.
        let (root, _) = shells.find(at);
        numbers.push(if root == at { count } else { numbers[root as usize] });
        count += u32::from(root == at);
    }
    (numbers, count as usize)
}

/// A loop of edges that lack a face on one side, with its shell.
type Rim = (u32, Vec<[u32; 2]>);

fn rims(edges: &Edges, flipped: &[bool], shell_of: &[u32], check: Check) -> Result<Vec<Rim>, ModelError> {
    let mut leaving: BTreeMap<(u32, u32), Vec<u32>> = BTreeMap::new();
    let mut steps = 0_u32;
    let mut step = || {
        steps += 1;
        if steps.is_multiple_of(STEPS_BETWEEN_CHECKS) { check() } else { Ok(()) }
    };
    for sides in edges.iter() {
        step()?;
        let backwards = sides.iter().filter(|side| side.backwards != flipped[side.triangle as usize]).count();
        let forwards = sides.len() - backwards;
        let [low, high] = sides[0].ends;
        let (from, to) = if forwards > backwards { (low, high) } else { (high, low) };
        for _ in 0..forwards.abs_diff(backwards) {
            leaving.entry((shell_of[sides[0].triangle as usize], from)).or_default().push(to);
        }
    }
    // As many such edges reach a vertex as leave it, so a walk along them can only end where it began.
    let mut rims = Vec::new();
    while let Some((&(shell, mut at), _)) = leaving.first_key_value() {
        let (start, mut walk, mut reached) = (at, Vec::new(), BTreeMap::new());
        while let Some(to) = leaving.get_mut(&(shell, at)).and_then(Vec::pop) {
            step()?;
            reached.insert(at, walk.len());
            walk.push([at, to]);
            if let Some(&since) = reached.get(&to) {
                let rim: Vec<[u32; 2]> = walk.split_off(since);
                rim.iter().for_each(|[from, _]| _ = reached.remove(from));
                rims.push((shell, rim));
            }
            at = to;
        }
        leaving.remove(&(shell, start));
    }
    Ok(rims)
}

fn centre(vertices: &[Vertex], rim: &[[u32; 2]]) -> Vertex {
    let sum =
        |axis: usize| rim.iter().map(|&[from, _]| i64::from(vertices[from as usize][axis])).sum::<i64>();
    from_fn(|axis| (sum(axis) / rim.len() as i64) as i32)
}

fn cover_area(vertices: &[Vertex], rim: &[[u32; 2]]) -> f64 {
    let hub = centre(vertices, rim);
    rim.iter().map(|&[from, to]| area([vertices[from as usize], vertices[to as usize], hub])).sum()
}

fn measure(vertices: &[Vertex], triangles: &[Triangle], shell_of: &[u32], shells: &mut [Shell]) {
    // Volumes are summed about a vertex of the shell, to keep their digits.
    let mut origins = vec![None; shells.len()];
    for (&triangle, &number) in triangles.iter().zip(shell_of) {
        let (shell, corners) = (&mut shells[number as usize], corners(vertices, triangle));
        let origin = *origins[number as usize].get_or_insert(position(corners[0]));
        shell.volume += dot(normal(corners), minus(position(corners[0]), origin)) / 6.0;
        for corner in corners {
            shell.low = from_fn(|axis| shell.low[axis].min(corner[axis]));
            shell.high = from_fn(|axis| shell.high[axis].max(corner[axis]));
        }
    }
}
