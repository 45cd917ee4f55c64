use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay_rule::OverlayRule;
use serde::{Deserialize, Serialize};

use crate::point::{Bounds, Contour, Microns, Point, edges, girth, signed_area, surrounds};
use crate::simplify::{simplify_contour, without_kinks};
use crate::{offset, overlay};

/// Offset corners that turn by more than this cosine are cut off: those sharper than 80 degrees.
const SHARPEST_MITRE: f64 = -0.174;
/// 135 degrees.
const GENTLE_MITRE: f64 = 0.7;
/// 25 degrees.
const SHARPEST_RESTORED_CORNER: f64 = -0.906;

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
        self.contours.iter().filter(|contour| surrounds(contour, point)).count() % 2 == 1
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
        self.contours().map(|contour| girth(contour)).sum()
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

    /// The part that an odd number of `contours` surround.
    pub fn oddly_within(&self, contours: &[Contour]) -> Self {
        overlay(self.contours(), contours, OverlayRule::Intersect, FillRule::EvenOdd)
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

    /// As [`Self::offset`], but it cuts off right angles too, and so keeps within 9% of `distance`.
    pub fn offset_closely(&self, distance: Microns) -> Self {
        self.mitred(distance, GENTLE_MITRE)
    }

    /// Shrunk by `distance`, and without the parts that are then narrower than `width`.
    pub fn inset(&self, distance: Microns, width: Microns) -> Self {
        self.offset(-distance - width / 2).mitred(width / 2, SHARPEST_RESTORED_CORNER)
    }

    /// Without the parts that are narrower than `width`.
    pub fn opened(&self, width: Microns) -> Self {
        self.offset(-width / 2).offset(width / 2)
    }

    fn mitred(&self, distance: Microns, sharpest: f64) -> Self {
        if distance == 0 || self.is_empty() {
            return self.clone();
        }
        let moved: Vec<Contour> =
            self.contours().map(|contour| offset::moved(contour, distance.into(), sharpest)).collect();
        overlay(&moved, [], OverlayRule::Subject, FillRule::Positive)
    }

    /// With fewer points, each contour moved by at most `tolerance`.
    pub fn simplified(&self, tolerance: Microns) -> Self {
        let contours: Vec<Contour> =
            self.contours().map(|contour| simplify_contour(&without_kinks(contour), tolerance)).collect();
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

pub(crate) fn overlay<'a>(
    subject: impl IntoIterator<Item = &'a Contour>,
    clip: impl IntoIterator<Item = &'a Contour>,
    rule: OverlayRule,
    fill: FillRule,
) -> Region {
    Region {
        islands: overlay::overlay(subject, clip, rule, fill)
            .into_iter()
            .map(|contours| Island { contours })
            .collect(),
    }
}
