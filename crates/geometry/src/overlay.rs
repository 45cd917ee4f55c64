//! Boolean operations. Most contours that a slicer compares do not cross, and then all that is left to
//! decide is which lies in which; the rest go to the polygon library.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use crate::crossing::any_meet;
use crate::point::{Bounds, Contour, Point, signed_area, surrounds};

/// Past this many contours, comparing them in pairs is no quicker than the library.
const MOST_NESTED: usize = 200;

/// Each shape of the result: its outline, and then its holes.
pub fn overlay<'a>(
    subject: impl IntoIterator<Item = &'a Contour>,
    clip: impl IntoIterator<Item = &'a Contour>,
    rule: OverlayRule,
    fill: FillRule,
) -> Vec<Vec<Contour>> {
    let mut contours: Vec<&[Point]> =
        subject.into_iter().map(Vec::as_slice).filter(|all| all.len() > 2).collect();
    let subjects = contours.len();
    contours.extend(clip.into_iter().map(Vec::as_slice).filter(|all| all.len() > 2));
    if contours.len() <= MOST_NESTED && !any_meet(&contours) {
        return nested(&contours, subjects, |windings| is_kept(windings, rule, fill));
    }
    let mut overlay = Overlay::new(contours.iter().map(|contour| contour.len()).sum());
    for (at, contour) in contours.iter().enumerate() {
        let kind = if at < subjects { ShapeType::Subject } else { ShapeType::Clip };
        overlay.add_path_iter(contour.iter().map(|point| IntPoint::new(point.x, point.y)), kind);
    }
    let native =
        |points: Vec<IntPoint>| points.into_iter().map(|point| Point::new(point.x, point.y)).collect();
    overlay.overlay(rule, fill).into_iter().map(|shape| shape.into_iter().map(native).collect()).collect()
}

fn is_kept(windings: [i32; 2], rule: OverlayRule, fill: FillRule) -> bool {
    let [subject, clip] = windings.map(|winding| match fill {
        FillRule::EvenOdd => winding % 2 != 0,
        FillRule::NonZero => winding != 0,
        FillRule::Positive => winding > 0,
        FillRule::Negative => winding < 0,
    });
    match rule {
        OverlayRule::Subject => subject,
        OverlayRule::Clip => clip,
        OverlayRule::Intersect => subject && clip,
        OverlayRule::Union => subject || clip,
        OverlayRule::Difference => subject && !clip,
        OverlayRule::InverseDifference => clip && !subject,
        OverlayRule::Xor => subject != clip,
    }
}

/// Of contours that do not meet, the first `subjects` being the subject's.
fn nested(contours: &[&[Point]], subjects: usize, is_kept: impl Fn([i32; 2]) -> bool) -> Vec<Vec<Contour>> {
    struct Placed<'a> {
        contour: &'a [Point],
        bounds: Option<Bounds>,
        /// Just inside it.
        windings: [i32; 2],
        shape: Option<usize>,
    }
    let mut by_size: Vec<(f64, usize)> =
        contours.iter().map(|contour| signed_area(contour)).zip(0..).collect();
    by_size.retain(|&(area, _)| area != 0.0);
    by_size.sort_by(|a, b| b.0.abs().total_cmp(&a.0.abs()));
    let (mut placed, mut shapes): (Vec<Placed>, Vec<Vec<Contour>>) = (Vec::new(), Vec::new());
    for (area, at) in by_size {
        let contour = contours[at];
        let holds = |other: &&Placed| {
            other.bounds.is_some_and(|all| all.contains(contour[0])) && surrounds(other.contour, contour[0])
        };
        let (outside, mut shape) =
            placed.iter().rev().find(holds).map_or(([0; 2], None), |parent| (parent.windings, parent.shape));
        let mut windings = outside;
        windings[usize::from(at >= subjects)] += area.signum() as i32;
        if is_kept(windings) != is_kept(outside) {
            let mut border = contour.to_vec();
            border.dedup();
            border.pop_if(|last| *last == contour[0]);
            if is_kept(windings) != (area > 0.0) {
                border.reverse();
            }
            match shape.take() {
                Some(around) => shapes[around].push(border),
                None => {
                    shape = Some(shapes.len());
                    shapes.push(vec![border]);
                }
            }
        }
        placed.push(Placed { contour, bounds: Bounds::around(contour.iter().copied()), windings, shape });
    }
    shapes
}
