//! Boolean operations. Most contours that a slicer compares cross cleanly or not at all, and are quickly
//! traced. Those that share edges go to the polygon library.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::point::IntPoint;

use crate::arcs::{Windings, shapes};
use crate::crossing::Loops;
use crate::point::{Contour, Point};

/// Each shape of the result: its outline, and then its holes.
pub fn overlay<'a>(
    subject: impl IntoIterator<Item = &'a Contour>,
    clip: impl IntoIterator<Item = &'a Contour>,
    rule: OverlayRule,
    fill: FillRule,
) -> Vec<Vec<Contour>> {
    let loops = Loops::of(subject.into_iter().map(Vec::as_slice), clip.into_iter().map(Vec::as_slice));
    if let Some((loops, crossings)) = loops.crossings()
        && let Some(shapes) = shapes(&loops, &crossings, |windings| is_kept(windings, rule, fill))
    {
        return shapes;
    }
    let mut overlay = Overlay::new(loops.points.len());
    for (at, edges) in loops.contours.into_iter().enumerate() {
        let kind = if at < loops.subjects { ShapeType::Subject } else { ShapeType::Clip };
        overlay.add_path_iter(loops.points[edges].iter().map(|point| IntPoint::new(point.x, point.y)), kind);
    }
    let native =
        |points: Vec<IntPoint>| points.into_iter().map(|point| Point::new(point.x, point.y)).collect();
    overlay.overlay(rule, fill).into_iter().map(|shape| shape.into_iter().map(native).collect()).collect()
}

fn is_kept(windings: Windings, rule: OverlayRule, fill: FillRule) -> bool {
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
