//! The shape of the bed.

use sfcdecomp_geometry::{Bounds, Contour, Microns, Point, edges, microns, signed_area};

use crate::table::Settings;

/// Profiles round the corners of a circular bed, which dents it by a few micrometres.
const DENT: f64 = 20.0;

impl Settings {
    /// The corners of the bed, anticlockwise.
    fn bed_outline(&self) -> Contour {
        let mut outline: Contour =
            self.bed_shape.iter().map(|&[x, y]| Point::new(microns(x), microns(y))).collect();
        if signed_area(&outline) < 0.0 {
            outline.reverse();
        }
        outline
    }

    /// The edge counts as on the bed.
    pub fn bed_contains(&self, point: Point) -> bool {
        encloses(&self.bed_outline(), point, 0.0)
    }

    /// The smallest upright rectangle around the bed.
    pub fn bed_extent(&self) -> Bounds {
        Bounds::around(self.bed_outline()).unwrap_or(Bounds { min: Point::default(), max: Point::default() })
    }

    /// The largest upright rectangle on the bed, about the middle of its extent.
    pub fn bed(&self) -> Bounds {
        let (outline, extent) = (self.bed_outline(), self.bed_extent());
        let fits =
            |bounds: Bounds| bounds.contour().into_iter().all(|corner| encloses(&outline, corner, 0.0));
        if fits(extent) {
            return extent;
        }
        let centre = extent.centre();
        let rectangle = |[x, y]: [Microns; 2]| Bounds {
            min: Point::new(centre.x - x, centre.y - y),
            max: Point::new(centre.x + x, centre.y + y),
        };
        let deepest = |x: Microns| {
            let (mut inside, mut outside) = (0, extent.max.y - centre.y + 1);
            while outside - inside > 1 {
                let y = inside.midpoint(outside);
                *(if fits(rectangle([x, y])) { &mut inside } else { &mut outside }) = y;
            }
            [x, inside]
        };
        let halves = (1..=200).map(|step| deepest((extent.max.x - centre.x) * step / 200));
        rectangle(halves.max_by_key(|&[x, y]| i64::from(x) * i64::from(y)).unwrap_or_default())
    }

    pub(crate) fn bed_is_convex(&self) -> bool {
        let outline = self.bed_outline();
        signed_area(&outline) > 0.0 && outline.iter().all(|&corner| encloses(&outline, corner, DENT))
    }
}

fn encloses(convex: &[Point], point: Point, slack: f64) -> bool {
    edges(convex).all(|[a, b]| (b - a).cross(point - a) >= -slack * a.distance(b))
}
