//! Finds shells that touch neither the bed nor anything that does.

use sfcdecomp_geometry::{Contour, Microns, Region, millimetres};

use super::Body;
use crate::solid::{Shell, Solid};

/// Shells this near to each other or to the bed count as touching.
const TOUCH: Microns = 100;
/// Smaller shells, in cubic micrometres, are a scanner's specks and print as nothing.
const SPECK: f64 = 5e7;
/// Heights at which a shell is tried against the others, besides just below and above it.
const SAMPLES: Microns = 12;
/// Contour points and shells to look at before giving up with no warning.
const EFFORT: usize = 500_000;

struct Part<'a> {
    solid: &'a Solid,
    /// For each of its shells.
    held: Vec<bool>,
}

pub fn warning(bodies: &[Body], floor: Microns) -> Option<String> {
    let on_bed = |solid: &Solid| solid.shells.iter().map(|shell| shell.low[2] <= floor + TOUCH).collect();
    let solids = bodies.iter().flat_map(|body| &body.parts);
    let mut parts: Vec<Part> = solids.map(|solid| Part { solid, held: on_bed(solid) }).collect();
    let mut loose: Vec<(Microns, usize, usize)> = Vec::new();
    for (at, part) in parts.iter().enumerate() {
        let shells = part.solid.shells.iter().enumerate();
        let aloft = shells.filter(|&(number, shell)| !part.held[number] && shell.volume > SPECK);
        loose.extend(aloft.map(|(number, shell)| (shell.low[2], at, number)));
    }
    loose.sort_unstable();

    let mut effort = 0;
    loop {
        let before = loose.len();
        loose.retain(|&(_, part, shell)| {
            parts[part].held[shell] = effort > EFFORT || touches_held(&parts, part, shell, &mut effort);
            !parts[part].held[shell]
        });
        if loose.len() == before {
            break;
        }
    }
    let lowest = millimetres(loose.first()?.0 - floor);
    Some(format!(
        "the model has floating parts ({}), the lowest {lowest:.1} mm above the bed; they need supports",
        loose.len()
    ))
}

fn touches_held(parts: &[Part], part: usize, number: usize, effort: &mut usize) -> bool {
    let solid = parts[part].solid;
    let shell = &solid.shells[number];
    let (bottom, top) = (shell.low[2], shell.high[2]);
    let near = |other: &Shell| {
        (0..3).all(|axis| {
            other.low[axis] <= shell.high[axis] + TOUCH && shell.low[axis] <= other.high[axis] + TOUCH
        })
    };
    // Each neighbour is tried where the two share heights, or come nearest to it.
    for other in parts {
        *effort += other.held.len();
        for (at, neighbour) in
            other.solid.shells.iter().enumerate().filter(|&(at, s)| other.held[at] && near(s))
        {
            let (from, to) = (bottom.max(neighbour.low[2]), top.min(neighbour.high[2]));
            let between = (1..=SAMPLES).map(|step| from + (to - from) / (SAMPLES + 1) * step);
            for z in [from - TOUCH, to + TOUCH].into_iter().chain(between) {
                let own = section(solid, number, z, effort).offset(TOUCH);
                if !own.intersection(&section(other.solid, at, z, effort)).is_empty() {
                    return true;
                }
            }
            if *effort > EFFORT {
                return true;
            }
        }
    }
    false
}

/// Of one shell, at the height within it that is nearest to `z`.
fn section(solid: &Solid, number: usize, z: Microns, effort: &mut usize) -> Region {
    let Shell { low, high, .. } = solid.shells[number];
    let contours: Vec<Contour> =
        solid.contours(z.min(high[2]).max(low[2] + TOUCH / 4), |shell| shell == number);
    *effort += solid.shells.len() + contours.iter().map(Vec::len).sum::<usize>();
    Region::enclosed_by(&contours)
}
