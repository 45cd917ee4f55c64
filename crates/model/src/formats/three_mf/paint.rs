//! What a slicer's brush has left on a triangle.
//!
//! The code is a tree in hexadecimal digits, read from the last. A digit's low two bits count the sides that
//! are halved. With none, its high two bits are the state of the piece. Otherwise they name the corner that
//! the pieces are laid out from, and the pieces follow, the last one first.

use std::array::from_fn;

use super::package::malformed;
use crate::error::ModelError;
use crate::mesh::Position;

/// The attribute in PrusaSlicer, and in Bambu Studio and OrcaSlicer.
pub const SUPPORTS: [&str; 2] = ["custom_supports", "paint_supports"];
/// Paint that is not honoured, with its attributes.
pub const OTHERS: [(&str, [&str; 2]); 3] = [
    ("painted seams", ["custom_seam", "paint_seam"]),
    ("painted fuzzy skin", ["fuzzy_skin", "paint_fuzzy_skin"]),
    (COLOURS, ["mmu_segmentation", "paint_color"]),
];
pub const COLOURS: &str = "painted colours, which need other extruders";
pub const ENFORCED: u32 = 1;
pub const BLOCKED: u32 = 2;
/// A side that is halved so often is far under a micrometre.
const DEEPEST: usize = 64;

/// Calls `found` with each piece of the triangle, and its state.
pub fn pieces(
    code: &str,
    triangle: [Position; 3],
    mut found: impl FnMut([Position; 3], u32),
) -> Result<(), ModelError> {
    let mut digits = code.chars().rev().map_while(|digit| digit.to_digit(16));
    split(&mut digits, triangle, 0, &mut found).ok_or_else(|| malformed("its painted supports are damaged"))
}

fn split(
    digits: &mut impl Iterator<Item = u32>,
    triangle: [Position; 3],
    depth: usize,
    found: &mut impl FnMut([Position; 3], u32),
) -> Option<()> {
    let digit = digits.next().filter(|_| depth < DEEPEST)?;
    let (halved, rest) = (digit & 3, digit >> 2);
    let [a, b, c] = from_fn(|at| triangle[(at + rest as usize) % 3]);
    let middle = |p: Position, q: Position| -> Position { from_fn(|axis| p[axis].midpoint(q[axis])) };
    let (ab, bc, ca) = (middle(a, b), middle(b, c), middle(c, a));
    let pieces: &[[Position; 3]] = match halved {
        0 => {
            found(triangle, rest);
            // Higher states go on in further digits, and supports have none.
            return (rest <= BLOCKED).then_some(());
        }
        1 => &[[a, b, bc], [bc, c, a]],
        2 => &[[a, ab, ca], [ab, b, ca], [b, c, ca]],
        _ => &[[a, ab, ca], [ab, b, bc], [bc, c, ca], [ab, bc, ca]],
    };
    pieces.iter().rev().try_for_each(|&piece| split(digits, piece, depth + 1, found))
}
