//! Scales and turns a model, checks its size, and lays its copies out on the bed.

use sfcdecomp_geometry::{
    Bounds, Contour, Microns, Point, Region, Vector, convex_hull, millimetres, signed_area,
};

use crate::MAX_OBJECTS;
use crate::bed::{Fitting, describe};
use crate::error::{ModelError, within};
use crate::mesh::{Model, Position};
use crate::motion::Motion;
use crate::order::{Layout, priming};
use crate::plate::Plate;
use crate::posed::Posed;
use crate::solid::Check;

/// Between the bounding boxes of copies, in millimetres.
const COPY_GAP: f64 = 6.0;
/// A model with no side this long is refused, in millimetres.
const SMALLEST: f64 = 0.5;
/// And so is one that is lower than this.
const THINNEST: f64 = 0.05;
const INCH: f64 = 25.4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Placement {
    pub scale: f64,
    /// About the bed's x axis, then its y axis, then its z axis; each anticlockwise seen from its tip.
    pub rotate_degrees: [f64; 3],
    pub copies: u32,
    pub bed: Bounds,
    pub max_height: Microns,
}

/// The shape of a bed.
pub struct Printer<'a> {
    /// Convex and anticlockwise.
    pub bed: &'a [Point],
    pub excluded: &'a Region,
    /// Rectangles that keep clear of it, the best first.
    pub rooms: &'a [Bounds],
}

impl Model {
    /// Centred on the bed, resting on z = 0.
    pub fn place(self, placement: &Placement) -> Result<Plate, ModelError> {
        self.place_while(placement, &mut || true)
    }

    /// Like [`Model::place`], but asks now and then whether to `go_on`.
    pub fn place_while(
        self,
        placement: &Placement,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Plate, ModelError> {
        self.place_on(&placement.bed.contour(), placement, go_on)
    }

    /// Like [`Model::place_while`], on a convex `bed` whose corners run anticlockwise. What fits on
    /// `placement.bed`, a rectangle within it, goes there.
    pub fn place_on(
        self,
        bed: &[Point],
        placement: &Placement,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Plate, ModelError> {
        self.place_clear_of(&Region::default(), &[], bed, placement, go_on)
    }

    /// Like [`Model::place_on`]. What would then reach into `excluded` goes to the first of `rooms` that takes it.
    pub fn place_clear_of(
        self,
        excluded: &Region,
        rooms: &[Bounds],
        bed: &[Point],
        placement: &Placement,
        go_on: &mut dyn FnMut() -> bool,
    ) -> Result<Plate, ModelError> {
        let mut check = || go_on().then_some(()).ok_or(ModelError::Stopped);
        let printer = Printer { bed, excluded, rooms };
        Posed::new(self, placement)?.place(&Layout::default(), &printer, placement, &mut check)
    }
}

impl Posed {
    pub fn new(model: Model, placement: &Placement) -> Result<Self, ModelError> {
        let finite =
            placement.rotate_degrees.iter().chain([&placement.scale]).all(|number| number.is_finite());
        if !finite || placement.scale <= 0.0 || placement.copies == 0 {
            return Err(ModelError::BadPlacement);
        }
        within(model.objects.len().saturating_mul(placement.copies as usize), MAX_OBJECTS, "objects")?;
        Self::of(model, Motion::new(placement.scale, placement.rotate_degrees, placement.bed.centre()))
    }

    /// As one whole, with its copies in a grid.
    pub fn place(
        mut self,
        layout: &Layout,
        printer: &Printer,
        placement: &Placement,
        check: Check,
    ) -> Result<Plate, ModelError> {
        let size = self.centre()?;
        check()?;
        let copies =
            self.shifts(size, layout, printer, placement)?.into_iter().map(|shift| (0, shift)).collect();
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(placement.unit_warning(size));
        let piece = self.into_piece(&mut warnings, check)?;
        Plate::new(vec![piece], copies, warnings)
    }

    /// How far each copy lies from the bed's centre. `size` is what centring it gave.
    pub fn shifts(
        &self,
        size: Position,
        layout: &Layout,
        printer: &Printer,
        placement: &Placement,
    ) -> Result<Vec<Vector>, ModelError> {
        let Printer { bed, excluded, rooms } = printer;
        let shifts = placement.lay_out(bed, size, self.corners_from_origin())?;
        if excluded.is_empty() && layout.priming.is_empty() {
            return Ok(shifts);
        }
        let centre = placement.bed.centre();
        let hull =
            convex_hull(self.corners_from_origin().map(|[x, y, _]| centre + Vector::new(x, y) * 1000.0));
        let is_clear = Region::enclosed_by([&shadow(&hull, &shifts)]).intersection(excluded).is_empty();
        let shifts = if is_clear { shifts } else { placement.lay_out_in(rooms, size)? };
        let in_rows = |room: &[Point]| {
            let fitting = Fitting::new(room, centre, self.corners_from_origin(), longest(size));
            fitting.arrange(placement.copies as usize, pitch(size)).ok()
        };
        Ok(priming::moved_clear(&hull, shifts, in_rows, layout, printer))
    }
}

impl Placement {
    /// How far each copy lies from the bed's centre. `corners` are measured from the model's own.
    fn lay_out(
        &self,
        bed: &[Point],
        size: Position,
        corners: impl Iterator<Item = Position>,
    ) -> Result<Vec<Vector>, ModelError> {
        let in_grid = self
            .check_size(size, self.slack(size), dimensions(self.room()))
            .and_then(|()| self.arrange(size));
        let lacks_room =
            matches!(in_grid, Err(ModelError::TooLarge { .. } | ModelError::TooManyCopies { .. }));
        if !lacks_room || signed_area(bed) <= signed_area(&self.bed.contour()) {
            return in_grid;
        }
        let fitting = Fitting::new(bed, self.bed.centre(), corners, longest(size));
        let max_height = self.room()[2];
        self.check_size(
            size,
            fitting.slack().min((max_height + 0.0005) / size[2]),
            describe(bed, max_height),
        )?;
        fitting.arrange(self.copies as usize, pitch(size)).map_err(|room| {
            let in_grid = if let Err(ModelError::TooManyCopies { room, .. }) = in_grid { room } else { 0 };
            ModelError::TooManyCopies { copies: self.copies, room: in_grid.max(room as u64) }
        })
    }

    /// Like [`Placement::lay_out`], in the middle of the first of `rooms` that is large enough.
    fn lay_out_in(&self, rooms: &[Bounds], size: Position) -> Result<Vec<Vector>, ModelError> {
        let rooms = || rooms.iter().map(|&bed| Self { bed, ..*self });
        let mut most = 0;
        for room in rooms() {
            match room.arrange(size) {
                Ok(shifts) => {
                    let away = room.bed.centre() - self.bed.centre();
                    return Ok(shifts.into_iter().map(|shift| shift + away).collect());
                }
                Err(ModelError::TooManyCopies { room, .. }) => most = most.max(room),
                Err(other) => return Err(other),
            }
        }
        if let Some(best) = rooms().max_by(|a, b| a.slack(size).total_cmp(&b.slack(size))) {
            best.check_size(
                size,
                best.slack(size),
                format!("clear of its exclude area {}", dimensions(best.room())),
            )?;
        }
        Err(ModelError::TooManyCopies { copies: self.copies, room: most })
    }

    /// In millimetres.
    pub(crate) fn room(&self) -> Position {
        let bed = self.bed.max - self.bed.min;
        [bed.x, bed.y, self.max_height.into()].map(millimetres)
    }

    /// The greatest factor by which something of this size could grow and fit.
    fn slack(&self, size: Position) -> f64 {
        // Half a micrometre is lost in rounding anyway.
        self.room().iter().zip(size).map(|(room, size)| (room + 0.0005) / size).fold(f64::INFINITY, f64::min)
    }

    pub(crate) fn check_least_size(&self, size: Position) -> Result<(), ModelError> {
        self.check_size(size, 1.0, String::new())
    }

    pub(crate) fn unit_warning(&self, size: Position) -> Option<String> {
        self.unit_hint(size).map(|hint| format!("the model measures only {} mm: {hint}", dimensions(size)))
    }

    fn check_size(&self, size: Position, slack: f64, room: String) -> Result<(), ModelError> {
        if size.iter().any(|&side| side <= longest(size) * 1e-9) && longest(size).is_finite() {
            Err(ModelError::NoVolume)
        } else if longest(size) < SMALLEST || size[2] < THINNEST {
            let hint = self.unit_hint(size).map(|hint| format!("; {hint}")).unwrap_or_default();
            Err(ModelError::TooSmall { size: dimensions(size), hint })
        } else if slack < 1.0 {
            let fitting = (slack * self.scale * 1000.0).floor() / 1000.0;
            let hint = if self.scale >= INCH && fitting >= 1.0 {
                "; it seems to be in millimetres already, not in metres or inches, so try scale=1".into()
            } else if slack < 0.02 && fitting >= 0.001 {
                "; if it is in micrometres, set scale=0.001".into()
            } else if fitting > 0.0 {
                format!("; it would fit at scale={fitting}")
            } else {
                String::new()
            };
            Err(ModelError::TooLarge { size: dimensions(size), room, hint })
        } else {
            Ok(())
        }
    }

    /// For a model so small that its numbers are probably not millimetres.
    fn unit_hint(&self, size: Position) -> Option<&'static str> {
        if self.scale != 1.0 || longest(size) >= 10.0 || size.iter().product::<f64>() >= 100.0 {
            None
        } else if longest(size) < 1.0 {
            Some("if it is in metres, set scale=1000; if in inches, scale=25.4")
        } else {
            Some("if it is in inches, set scale=25.4")
        }
    }

    /// How far each copy lies from the bed's centre, in the grid that leaves the widest margin.
    fn arrange(&self, size: Position) -> Result<Vec<Vector>, ModelError> {
        let (copies, room) = (self.copies, self.room());
        let pitch = size.map(|side| side + COPY_GAP);
        let places = |axis: usize| ((room[axis] + 0.001 + COPY_GAP) / pitch[axis]) as u32;
        let margin = |axis: usize, count: u32| room[axis] - f64::from(count) * pitch[axis];
        let least_margin = |&(columns, rows): &(u32, u32)| margin(0, columns).min(margin(1, rows));
        let grids = (1..=copies.min(places(0))).map(|columns| (columns, copies.div_ceil(columns)));
        let (columns, rows) = grids
            .filter(|&(columns, rows)| rows <= places(1) && columns == copies.div_ceil(rows))
            .max_by(|a, b| least_margin(a).total_cmp(&least_margin(b)))
            .ok_or(ModelError::TooManyCopies { copies, room: u64::from(places(0)) * u64::from(places(1)) })?;
        let shift = |axis: usize, at: u32, count: u32| {
            ((f64::from(at) - f64::from(count - 1) / 2.0) * pitch[axis] * 1000.0).round()
        };
        let shifts =
            (0..copies).map(|at| Vector::new(shift(0, at % columns, columns), shift(1, at / columns, rows)));
        Ok(shifts.collect())
    }
}

/// The convex hull of all copies of `hull`, within which travels stay too.
pub fn shadow(hull: &[Point], shifts: &[Vector]) -> Contour {
    convex_hull(shifts.iter().flat_map(|&shift| hull.iter().map(move |&corner| corner + shift)))
}

/// From one copy to the next, in micrometres.
fn pitch(size: Position) -> Vector {
    Vector::new(size[0] + COPY_GAP, size[1] + COPY_GAP) * 1000.0
}

fn longest(size: Position) -> f64 {
    size.into_iter().fold(0.0, f64::max)
}

fn dimensions(size: Position) -> String {
    let side = |side: f64| match side {
        0.001..1e9 => ((side * 1000.0).round() / 1000.0).to_string(),
        _ => format!("{side:.1e}"),
    };
    size.map(side).join(" x ")
}
