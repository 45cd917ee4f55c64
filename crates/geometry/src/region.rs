use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::i_float::int::angle::Angle;
use i_overlay::i_float::int::point::IntPoint;
use i_overlay::i_shape::int::shape::IntShapes;
use i_overlay::mesh::int::outline::offset::IntOutlineOffset;
use i_overlay::mesh::int::style::{IntLineJoin, IntOutlineStyle};
use serde::{Deserialize, Serialize};

use crate::point::{Bounds, Microns, Point};
use crate::simplify::simplify_contour;

/// A closed polygon whose last point joins its first.
pub type Contour = Vec<Point>;

/// Offset corners sharper than this (80 degrees, of a full turn of 2^32) are cut off.
const SHARPEST_MITRE: Angle = Angle::from_bits((1 << 31) / 9 * 4);
/// 25 degrees.
const SHARPEST_RESTORED_CORNER: Angle = Angle::from_bits((1 << 31) / 36 * 5);

pub fn edges(contour: &[Point]) -> impl Iterator<Item = [Point; 2]> + '_ {
    contour.iter().zip(contour.iter().cycle().skip(1)).map(|(&a, &b)| [a, b])
}

/// In square micrometres; positive when the contour runs anticlockwise.
pub fn signed_area(contour: &[Point]) -> f64 {
    edges(contour).map(|[a, b]| (a - contour[0]).cross(b - contour[0])).sum::<f64>() / 2.0
}

/// A connected area: its outline, anticlockwise, and then its holes, clockwise.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Island {
    pub contours: Vec<Contour>,
}

impl Island {
    /// In square micrometres.
    pub fn area(&self) -> f64 {
        self.contours.iter().map(|contour| signed_area(contour)).sum()
    }

    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.contours.first()?.iter().copied())
    }

    pub fn contains(&self, point: Point) -> bool {
        let passes_right = |&[a, b]: &[Point; 2]| {
            (a.y <= point.y) != (b.y <= point.y) && ((b - a).cross(point - a) > 0.0) == (b.y > a.y)
        };
        self.contours.iter().flat_map(|contour| edges(contour)).filter(passes_right).count() % 2 == 1
    }
}

/// Islands that do not overlap. The inside lies to the left of every contour.
#[derive(Debug, Clone, PartialEq, Default, Serialize, Deserialize)]
pub struct Region {
    pub islands: Vec<Island>,
}

impl From<Island> for Region {
    fn from(island: Island) -> Self {
        Self { islands: vec![island] }
    }
}

impl Region {
    /// All that the contours wind around, in either sense (the non-zero rule).
    pub fn enclosed_by<'a>(contours: impl IntoIterator<Item = &'a Contour>) -> Self {
        overlay(contours, [], OverlayRule::Subject, FillRule::NonZero)
    }

    /// All that an odd number of the contours surround.
    pub fn oddly_enclosed_by<'a>(contours: impl IntoIterator<Item = &'a Contour>) -> Self {
        overlay(contours, [], OverlayRule::Subject, FillRule::EvenOdd)
    }

    pub fn is_empty(&self) -> bool {
        self.islands.is_empty()
    }

    pub fn contours(&self) -> impl Iterator<Item = &Contour> {
        self.islands.iter().flat_map(|island| &island.contours)
    }

    pub fn edges(&self) -> impl Iterator<Item = [Point; 2]> {
        self.contours().flat_map(|contour| edges(contour))
    }

    /// In square micrometres.
    pub fn area(&self) -> f64 {
        self.islands.iter().map(Island::area).sum()
    }

    pub fn perimeter(&self) -> f64 {
        self.edges().map(|[a, b]| a.distance(b)).sum()
    }

    pub fn bounds(&self) -> Option<Bounds> {
        Bounds::around(self.contours().flatten().copied())
    }

    pub fn contains(&self, point: Point) -> bool {
        self.islands.iter().any(|island| island.contains(point))
    }

    /// The islands whose boxes meet `bounds`.
    pub fn near(&self, bounds: Bounds) -> Self {
        let is_near = |island: &&Island| island.bounds().is_some_and(|own| own.intersects(bounds));
        Self { islands: self.islands.iter().filter(is_near).cloned().collect() }
    }

    pub fn union(&self, other: &Self) -> Self {
        overlay(self.contours(), other.contours(), OverlayRule::Union, FillRule::NonZero)
    }

    pub fn intersection(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return Self::default();
        }
        overlay(self.contours(), other.contours(), OverlayRule::Intersect, FillRule::NonZero)
    }

    pub fn minus(&self, other: &Self) -> Self {
        if self.is_empty() || other.is_empty() {
            return self.clone();
        }
        overlay(self.contours(), other.contours(), OverlayRule::Difference, FillRule::NonZero)
    }

    /// Grown by `distance`, or shrunk when it is negative, with mitred corners.
    pub fn offset(&self, distance: Microns) -> Self {
        self.mitred(distance, SHARPEST_MITRE)
    }

    /// Shrunk by `distance`, and without the parts that are then narrower than `width`.
    pub fn inset(&self, distance: Microns, width: Microns) -> Self {
        self.offset(-distance - width / 2).mitred(width / 2, SHARPEST_RESTORED_CORNER)
    }

    /// Without the parts that are narrower than `width`.
    pub fn opened(&self, width: Microns) -> Self {
        self.offset(-width / 2).offset(width / 2)
    }

    fn mitred(&self, distance: Microns, sharpest: Angle) -> Self {
        if distance == 0 || self.is_empty() {
            return self.clone();
        }
        let contours: Vec<Vec<IntPoint>> = self.contours().map(|c| foreign(c).collect()).collect();
        let style = IntOutlineStyle::new(distance).line_join(IntLineJoin::Miter(sharpest));
        // The library fails only on coordinates far beyond any bed.
        let mut region = native(contours.outline(&style).unwrap_or_default());
        // It doubles the vertex at each gentle corner, which would compound from offset to offset.
        for contour in region.islands.iter_mut().flat_map(|island| &mut island.contours) {
            *contour =
                Some(simplify_contour(contour, 2)).filter(|c| c.len() > 2).unwrap_or(std::mem::take(contour));
        }
        region
    }

    /// With fewer points, each contour moved by at most `tolerance`.
    pub fn simplified(&self, tolerance: Microns) -> Self {
        let contours: Vec<Contour> = self.contours().map(|c| simplify_contour(c, tolerance)).collect();
        // Contours may now cross each other, which the overlay mends.
        overlay(&contours, [], OverlayRule::Subject, FillRule::Positive)
    }

    /// With every point moved by `motion`, which must not mirror.
    pub fn mapped(&self, motion: impl Fn(Point) -> Point) -> Self {
        let moved = |contour: &Contour| contour.iter().copied().map(&motion).collect();
        let islands = self
            .islands
            .iter()
            .map(|island| Island { contours: island.contours.iter().map(moved).collect() });
        Self { islands: islands.collect() }
    }
}

fn overlay<'a, 'b>(
    subject: impl IntoIterator<Item = &'a Contour>,
    clip: impl IntoIterator<Item = &'b Contour>,
    rule: OverlayRule,
    fill: FillRule,
) -> Region {
    let mut overlay = Overlay::new(256);
    for contour in subject {
        overlay.add_path_iter(foreign(contour), ShapeType::Subject);
    }
    for contour in clip {
        overlay.add_path_iter(foreign(contour), ShapeType::Clip);
    }
    native(overlay.overlay(rule, fill))
}

fn foreign(contour: &[Point]) -> impl Iterator<Item = IntPoint> + '_ {
    contour.iter().map(|point| IntPoint::new(point.x, point.y))
}

fn native(shapes: IntShapes<i32>) -> Region {
    let contour = |points: Vec<IntPoint>| points.into_iter().map(|p| Point::new(p.x, p.y)).collect();
    let islands =
        shapes.into_iter().map(|shape| Island { contours: shape.into_iter().map(contour).collect() });
    Region { islands: islands.collect() }
}
