//! A hole's wall is printed as the inner stroke passes it, which spares a journey to every hole.
//! The wall stays a closed loop: a hair-thin lead runs out to its seam, and the nozzle hops back.

use sfcdecomp_gcode::Move;
use sfcdecomp_geometry::{Bounds, Microns, Point, SegmentIndex, nearest_on_segment};

use super::seam::{SNAP, Seamer};
use crate::common::{Trail, is_on_air};

// In pitches.
const LONGEST_LEAD: f64 = 2.2;
const LEAD_WIDTH: f64 = 0.15;

const MOST_BOXES: usize = 16;

struct Detour {
    host: usize,
    step: usize,
    share: f64,
    wall: Trail,
}

/// Takes `walls` into the closed trails of `hosts` where it can, and returns the others.
/// The seams of those taken go into `seams`.
pub fn take_in(
    hosts: &mut [Trail],
    walls: Vec<Trail>,
    outline: Option<&Trail>,
    seamer: &Seamer,
    seams: &mut Vec<Point>,
) -> Vec<Trail> {
    if !walls.iter().any(Trail::is_closed) {
        return walls;
    }
    let pitch = seamer.pitch;
    // Most lines lie far from every hole.
    let reach = ((LONGEST_LEAD + 1.0) * pitch) as Microns;
    let boxes = walls.iter().filter_map(|wall| Bounds::around(wall.moves.iter().map(|step| step.to)));
    let boxes: Vec<Bounds> = boxes.map(|bounds| bounds.grown(reach)).collect();
    let is_near = |line: &[Point; 2]| {
        boxes.len() > MOST_BOXES
            || Bounds::around(*line).is_some_and(|own| boxes.iter().any(|&other| own.intersects(other)))
    };
    let (mut owners, mut near) = (Vec::new(), Vec::new());
    for (host, trail) in hosts.iter().enumerate() {
        for (step, line) in trail.segments().enumerate().filter(|(_, line)| is_near(line)) {
            owners.push((host, step));
            near.push(line);
        }
    }
    near.extend(walls.iter().chain(outline).flat_map(Trail::segments).filter(is_near));
    let lines = SegmentIndex::new(near, 10.0 * pitch);
    let beside = |seam: Point| {
        let foot = |id: usize| {
            let [a, b] = lines.segments()[id];
            let share = nearest_on_segment(seam, [a, b]);
            let share =
                if share.min(1.0 - share) * a.distance(b) < SNAP * pitch { share.round() } else { share };
            (id, share, a.towards(b, share))
        };
        let nearby = lines.near([seam; 2], LONGEST_LEAD * pitch).filter(|&id| id < owners.len()).map(foot);
        let (id, share, from) = nearby.min_by(|a, b| a.2.distance(seam).total_cmp(&b.2.distance(seam)))?;
        let (host, step) = owners[id];
        let is_clear =
            from.distance(seam) <= LONGEST_LEAD * pitch && !lines.crosses([from.towards(seam, 0.05), seam]);
        (is_clear && hosts[host].is_closed() && !is_on_air(hosts[host].moves[step].feature))
            .then_some((host, step, share))
    };
    let (mut detours, mut others) = (Vec::new(), Vec::new());
    for wall in walls {
        let places = if wall.is_closed() { seamer.ranked(&wall) } else { Vec::new() };
        match places.into_iter().find_map(|seam| Some((seam, beside(seam.point)?))) {
            Some((seam, (host, step, share))) => {
                seams.push(seam.point);
                detours.push(Detour { host, step, share, wall: wall.begun_at(seam.step, seam.point) })
            }
            None => others.push(wall),
        }
    }
    detours.sort_by(|a, b| (a.host, a.step).cmp(&(b.host, b.step)).then(a.share.total_cmp(&b.share)));
    for detours in detours.chunk_by(|a, b| a.host == b.host) {
        let host = &mut hosts[detours[0].host];
        let (mut moves, mut copied) = (Vec::new(), 0);
        for &Detour { step, share, ref wall, .. } in detours {
            let (from, onward) = (host.point(step).towards(host.point(step + 1), share), host.moves[step]);
            let lead = Move { to: wall.start, width: (LEAD_WIDTH * pitch) as Microns, ..onward };
            moves.extend(&host.moves[std::mem::replace(&mut copied, step)..step]);
            moves.extend([Move { to: from, ..onward }, lead]);
            moves.extend(&wall.moves);
            moves.push(Move { to: from, width: 0, ..onward });
        }
        host.moves.splice(..copied, moves);
    }
    for host in hosts {
        let mut end = host.start;
        host.moves.retain(|step| std::mem::replace(&mut end, step.to) != step.to);
    }
    others
}
