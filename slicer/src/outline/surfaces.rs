use sfcdecomp_geometry::{Island, Lattice, Microns, Point, Region, SegmentIndex, Span, Vector};
use sfcdecomp_support::{bridges, overhangs};

use super::anchors::{Anchored, anchored};
use crate::common::{Recipe, Slab};

/// A ledge is a face if it reaches so many lines inside the walls. On top, that is as soon as more than the rim shows.
const TOP_LEDGE: f64 = 1.25;
const BOTTOM_LEDGE: f64 = 3.7;
/// Between these sines of its angle to an edge, a line leaves a long wedge beside it.
const PARALLEL: f64 = 0.02;
const GLANCING: f64 = 0.6;
/// A parallel line leaves an even gap at worst, which counts for this much of a wedge.
const PARALLEL_HARM: f64 = 0.35;
/// The share of a face that must lie within a line of such edges for them to matter.
const NOTABLE_WEDGES: f64 = 0.06;

/// How far a bridge's lines run onto solid ground.
const ANCHOR_LINES: i32 = 5;

/// A patch over air counts as lying on supports when they hold this share of it.
const CARRIED_SHARE: f64 = 0.4;

/// Where a layer meets the air above or below it.
#[derive(Default)]
pub struct Surfaces {
    pub bridges: Vec<Anchored>,
    /// What lies on supports.
    pub carried: Region,
    /// The top and bottom faces that get straight lines.
    pub top: Region,
    pub bottom: Region,
    /// Of the lines of all top faces.
    pub top_heading: Vector,
    /// What lies beyond the [`clearance`] of the layer above.
    pub uncovered: Region,
    /// Whether more than the walls can hang.
    pub has_wide_air: bool,
    /// The overhang that has no support near, in square micrometres.
    pub unsupported: f64,
    /// How many islands have neither the model nor a support beneath them.
    pub floating: usize,
}

impl Surfaces {
    pub fn of(slab: &Slab) -> Self {
        let Slab { recipe, here, below, above, .. } = slab;
        let pitch = recipe.beads.fill;
        let mut surfaces = Self::default();
        let mut juts_out = false;
        if let Some(below) = below.as_ref().filter(|&below| below != here) {
            juts_out = !here.minus(&below.offset(pitch * 2 / 3)).is_empty();
            surfaces.find_spans(slab, below, juts_out);
        }
        surfaces.uncovered = uncovered(here, above, recipe);
        if recipe.straight_skin && !recipe.is_zigzag && !surfaces.uncovered.is_empty() {
            surfaces.top = face(slab, above, TOP_LEDGE);
            surfaces.top_heading = top_heading(&surfaces.top, recipe);
        }
        match below {
            Some(below) if recipe.straight_skin && juts_out => {
                surfaces.bottom = face(slab, below, BOTTOM_LEDGE)
            }
            None if recipe.straight_skin || recipe.is_zigzag => surfaces.bottom = here.offset(pitch),
            _ => {}
        }
        surfaces
    }

    fn find_spans(&mut self, slab: &Slab, below: &Region, juts_out: bool) {
        let (Slab { recipe, here, .. }, pitch) = (slab, slab.recipe.beads.fill);
        let overhang = overhangs(here, below, &recipe.rules);
        let holds = Holds::of(slab, &overhang);
        self.unsupported = holds.unheld(&overhang);
        self.floating = floating(slab, below, &overhang).filter(|island| !holds.reach(island)).count();
        if self.unsupported < overhang.area() {
            let is_carried = |patch: &Island| {
                let hanging = Region::from(patch.clone()).intersection(&overhang);
                hanging.area() - holds.unheld(&hanging) > CARRIED_SHARE * patch.area()
            };
            self.carried = here.minus(below).opened(2 * pitch);
            self.carried.islands.retain(is_carried);
        }
        if recipe.straight_bridges && juts_out {
            // Past the walls of the layer below there is only sparse infill, and the inner wall goes round the anchor.
            let on_walls = (recipe.walls_depth() - pitch / 2).max(pitch * 3 / 2);
            let anchor =
                (ANCHOR_LINES * pitch).min(if slab.shells.is_empty() { Microns::MAX } else { on_walls });
            self.bridges = anchored(bridges(&here.minus(&self.carried), below, &recipe.rules), anchor, pitch);
        }
        self.carried = self.carried.offset(pitch);
        self.has_wide_air = !overhang.is_empty() || !self.bridges.is_empty();
    }
}

/// If the next layer steps back by no more than this, its walls rest on these and hide what lies within them.
pub fn clearance(recipe: &Recipe) -> Microns {
    recipe.beads.wall * 11 / 10
}

pub fn uncovered(section: &Region, above: &Region, recipe: &Recipe) -> Region {
    if section == above { Region::default() } else { section.minus(&above.offset(clearance(recipe))) }
}

/// What `cover` leaves bare more than `ledge` lines inside the walls, grown to meet the walls and to run on under those of
/// whatever stands on it.
fn face(Slab { recipe, here, .. }: &Slab, cover: &Region, ledge: f64) -> Region {
    let (pitch, walls) = (recipe.beads.fill, recipe.walls_depth());
    let ledge = (ledge * f64::from(pitch)) as Microns;
    let mut bare = here.offset(-walls - ledge).minus(&cover.offset(pitch / 4));
    bare.islands.retain(|patch| patch.area() > f64::from(pitch / 2).powi(2));
    bare.offset(ledge.max(walls + pitch) + pitch / 2)
}

/// The layer's own, unless the faces are narrow and it would meet their edges at a glancing angle, and leave wedges.
fn top_heading(faces: &Region, recipe: &Recipe) -> Vector {
    let glancing = |heading: Vector| -> f64 {
        let harm = |edge: Vector| match edge.unit().cross(heading).abs() {
            ..PARALLEL => PARALLEL_HARM * edge.length(),
            PARALLEL..GLANCING => edge.length(),
            _ => 0.0,
        };
        faces.edges().map(|[a, b]| harm(b - a)).sum()
    };
    let (own, aside) = (recipe.heading(), recipe.heading().left());
    if glancing(own) * f64::from(recipe.beads.top) <= NOTABLE_WEDGES * faces.area() {
        return own;
    }
    // A diagonal still crosses the layer below.
    let others = [(own + aside).unit(), (own + -aside).unit(), aside];
    let better = others.into_iter().filter(|&other| glancing(other) < glancing(own) / 2.0);
    better.min_by_key(|&other| glancing(other) as i64).unwrap_or(own)
}

/// The islands that touch no bead of the layer below. They are all part of its `overhang`.
fn floating(slab: &Slab, below: &Region, overhang: &Region) -> impl Iterator<Item = Region> {
    let pitch = slab.recipe.beads.fill;
    let meets = |area: &Region, other: &Region| {
        area.bounds().is_some_and(|bounds| !other.near(bounds).intersection(area).is_empty())
    };
    let (ground, islands) = match overhang.is_empty() {
        true => (SegmentIndex::new([], 1.0), &[][..]),
        false => (SegmentIndex::new(below.edges(), 16.0 * f64::from(pitch)), &slab.here.islands[..]),
    };
    let suspects =
        islands.iter().filter(move |island| !island.contours[0].iter().any(|&at| ground.encloses(at)));
    // A speck that is gone again in the next layer is the mesh's noise.
    let is_real =
        move |island: &Region| island.area() > f64::from(pitch).powi(2) || meets(island, &slab.above);
    suspects
        .cloned()
        .map(Region::from)
        .filter(move |island| !meets(&island.offset(pitch / 2), below) && is_real(island))
}

/// What holds a layer up from one support gap beneath it.
struct Holds {
    lines: SegmentIndex,
    solid: Region,
    /// How far from a line of support it holds.
    reach: f64,
    lattice: Lattice,
}

impl Holds {
    fn of(slab: &Slab, overhang: &Region) -> Self {
        let (rules, pitch) = (slab.recipe.rules, f64::from(slab.recipe.rules.line_spacing));
        let props = slab.props.as_ref().filter(|_| !overhang.is_empty());
        Self {
            lines: SegmentIndex::new(props.iter().flat_map(|props| &props.supports).copied(), 2.0 * pitch),
            solid: props.map(|props| props.solid.offset(rules.line_spacing)).unwrap_or_default(),
            reach: f64::from(rules.xy_gap) + 2.0 * pitch,
            lattice: Lattice { origin: Point::default(), heading: Vector::new(1.0, 0.0), pitch },
        }
    }

    /// The area of `overhang` that nothing holds.
    fn unheld(&self, overhang: &Region) -> f64 {
        let bare = overhang.minus(&self.solid);
        if self.lines.segments().is_empty() {
            return bare.area();
        }
        let squares = self.lattice.spans(&bare);
        let centres = squares.iter().flat_map(Span::squares).map(|square| self.lattice.centre(square));
        centres.filter(|&centre| !self.has_line_near(centre)).count() as f64 * self.lattice.pitch.powi(2)
    }

    /// Whether any of `island` is held, however small it is.
    fn reach(&self, island: &Region) -> bool {
        island.contours().flatten().any(|&corner| self.has_line_near(corner))
            || self.unheld(island) < island.area() / 2.0 && island.area() > self.reach.powi(2)
            || !island.intersection(&self.solid).is_empty()
    }

    fn has_line_near(&self, point: Point) -> bool {
        self.lines.near([point; 2], self.reach).next().is_some()
    }
}
