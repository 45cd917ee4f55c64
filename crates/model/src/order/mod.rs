//! From several models and their quantities to plates: what stays together, how it lies, and where it goes.

mod board;
mod orient;
mod outline;
mod pack;
pub mod priming;
mod room;

use std::collections::BTreeMap;

use sfcdecomp_geometry::{Contour, Microns, Point, Region, Vector, convex_hull};

use crate::error::{ModelError, listed, quoted, within};
use crate::mesh::{Model, minus};
use crate::placement::{Placement, Printer};
use crate::plate::Plate;
use crate::posed::Posed;
use crate::solid::Check;
use crate::turn::Turn;
use crate::{MAX_OBJECTS, MAX_TRIANGLES};
use orient::Layers;
pub use orient::Overhangs;
use pack::{Kind, Packer, Spot};

const USUAL_LAYER: Microns = 200;

/// A line of an order.
pub struct Item {
    /// Of its file. Objects that have no name take it.
    pub name: String,
    pub model: Model,
    pub quantity: u32,
}

/// What is asked for besides a [`Placement`]. Start from `Layout::default()`.
#[derive(Default)]
#[non_exhaustive]
pub struct Layout {
    pub arrange: bool,
    pub orient: Option<Overhangs>,
    /// From 1.
    pub plate: Option<u32>,
    /// How far brim and supports may reach from an object's outline.
    pub reach: Microns,
    /// How far the skirt reaches beyond that.
    pub skirt: Microns,
    /// The corners of each thing that the start code prints.
    pub priming: Vec<Contour>,
    /// Likewise for a line that looks for its own place. Only a packed plate leaves room for it.
    pub movable_priming: Vec<Contour>,
    /// Of the first layer and of the others, for `orient`. Left at 0, each is 0.2 mm.
    pub layer_heights: [Microns; 2],
}

/// The plate that was picked, among all.
pub struct Plates {
    pub plate: Plate,
    /// From 0.
    pub picked: usize,
    /// The name of each object on each plate, and the degrees about x, y and z that are added to its rotation.
    pub contents: Vec<Vec<(String, [f64; 3])>>,
}

/// Objects that move as one.
struct Group {
    posed: Posed,
    /// Its file's name, if there are several.
    file: Option<String>,
    count: u32,
}

/// The limit of triangles holds for all files together.
pub fn check_total(items: &[Item]) -> Result<(), ModelError> {
    let meshes = items.iter().flat_map(|item| &item.model.objects).flat_map(|object| &object.parts);
    within(meshes.map(|mesh| mesh.triangles.len()).sum(), MAX_TRIANGLES, "triangles in all of its files")
}

/// `copies` multiplies every quantity.
pub fn lay_out(
    mut items: Vec<Item>,
    layout: &Layout,
    printer: &Printer,
    placement: &Placement,
    go_on: &mut dyn FnMut() -> bool,
) -> Result<Plates, ModelError> {
    let check: Check = &mut || go_on().then_some(()).ok_or(ModelError::Stopped);
    let count = |item: &Item| item.quantity.saturating_mul(placement.copies);
    if items.is_empty() || items.iter().any(|item| count(item) == 0) {
        return Err(ModelError::BadPlacement);
    }
    within(
        items.iter().map(|item| item.model.objects.len() * count(item) as usize).sum(),
        MAX_OBJECTS,
        "objects",
    )?;
    for Item { name, model, .. } in &mut items {
        model.objects.iter_mut().filter(|object| object.name.is_empty()).for_each(|o| o.name = name.clone());
    }
    let project = items[0].model.plates.take();
    let (mut groups, mut warnings) = (Vec::new(), Vec::new());
    let is_several = items.len() > 1;
    for item in items {
        let (count, file) = (count(&item), is_several.then_some(item.name));
        let mut posed = Posed::new(item.model, placement).map_err(|cause| cause.in_file(&file))?;
        warnings.extend(posed.warnings.drain(..).map(|warning| of_file(&file, warning)));
        groups.push(Group { posed, file, count });
    }
    if is_several && !layout.arrange {
        groups = vec![as_they_lie(groups, &mut warnings)?];
    }

    let whole = (!layout.arrange && layout.orient.is_some()).then(|| groups[0].posed.clone());
    if layout.arrange || layout.orient.is_some() {
        groups = split(groups, check)?;
    }
    if let Some(overhangs) = &layout.orient {
        let [first, rest] = layout.layer_heights.map(|height| if height > 0 { height } else { USUAL_LAYER });
        orient_each(&mut groups, overhangs, Layers { first, rest }, placement, &mut warnings, check)?;
    }
    if let Some(whole) = whole.filter(|_| groups.len() > 1) {
        if groups.iter().all(|group| group.posed.motion.added == Turn::NONE) {
            groups.truncate(1);
            groups[0].posed = whole;
        } else {
            warnings.push("the objects are arranged anew, since orient turns some of them".to_owned());
        }
    }

    let wanted = if project.is_some() { 1 } else { layout.plate.unwrap_or(1) };
    let mut plates = if layout.arrange || groups.len() > 1 {
        arranged(groups, wanted, layout, printer, placement, check)?
    } else if wanted > 1 {
        return Err(ModelError::NoSuchArrangedPlate { wanted, plates: 1 });
    } else {
        let Group { posed, count, .. } = groups.remove(0);
        let names = contents(&posed, Turn::NONE).collect::<Vec<_>>();
        let plate = posed.place(layout, printer, &Placement { copies: count, ..*placement }, check)?;
        Plates { plate, picked: 0, contents: vec![vec![names; count as usize].concat()] }
    };
    if let Some(project) = project {
        let [own] = &plates.contents[..] else {
            return Err(ModelError::ProjectPlateOverflows { plates: plates.contents.len() });
        };
        let unturned = |names: Vec<String>| names.into_iter().map(|name| (name, [0.0; 3])).collect();
        let mut contents: Vec<Vec<_>> = project.names.into_iter().map(unturned).collect();
        contents[project.picked].clone_from(own);
        (plates.picked, plates.contents) = (project.picked, contents);
    }
    plates.plate.warn_first(warnings);
    Ok(plates)
}

fn of_file(file: &Option<String>, warning: String) -> String {
    file.iter().fold(warning, |warning, name| format!("{}: {warning}", quoted(name)))
}

fn contents(posed: &Posed, turn: Turn) -> impl Iterator<Item = (String, [f64; 3])> {
    let degrees = posed.motion.added.then(turn).degrees();
    let printed = posed.objects.iter().filter(|object| object.faces().next().is_some());
    printed.map(move |object| (object.name.clone(), degrees))
}

/// Several files as one, each where its own coordinates put it.
fn as_they_lie(mut files: Vec<Group>, warnings: &mut Vec<String>) -> Result<Group, ModelError> {
    let mut all = Group { file: None, ..files.remove(0) };
    for Group { posed, count, .. } in files {
        if count != all.count {
            return Err(ModelError::QuantitiesNeedArranging);
        }
        all.posed.objects.extend(posed.objects);
        all.posed.stops.heights.extend(posed.stops.heights);
        all.posed.level = all.posed.level.min(posed.level);
    }
    let warning =
        "with arrange=false the files keep their places relative to each other, even where they overlap";
    warnings.push(warning.to_owned());
    Ok(all)
}

fn split(files: Vec<Group>, check: Check) -> Result<Vec<Group>, ModelError> {
    let mut groups = Vec::new();
    for Group { posed, file, count } in files {
        groups.extend(outline::apart(posed, check)?.into_iter().map(|posed| Group {
            posed,
            file: file.clone(),
            count,
        }));
    }
    Ok(groups)
}

fn orient_each(
    groups: &mut [Group],
    overhangs: &Overhangs,
    layers: Layers,
    placement: &Placement,
    warnings: &mut Vec<String>,
    check: Check,
) -> Result<(), ModelError> {
    let mut kept = Vec::new();
    for Group { posed, .. } in groups {
        if posed.depends_on_heights() {
            kept.extend(posed.objects.iter().map(|object| quoted(&object.name)));
        } else if let Some(turn) =
            orient::best_turn(&posed.objects, overhangs, layers, placement.room(), check)?
        {
            posed.turn(turn);
            posed.level = f64::NEG_INFINITY;
        }
    }
    if !kept.is_empty() {
        let names = listed(kept.iter().map(String::as_str));
        warnings
            .push(format!("orient leaves {names} as in the project, which sinks them or stops at a height"));
    }
    Ok(())
}

fn arranged(
    mut groups: Vec<Group>,
    wanted: u32,
    layout: &Layout,
    printer: &Printer,
    placement: &Placement,
    check: Check,
) -> Result<Plates, ModelError> {
    let priming = [&layout.movable_priming[..], &layout.priming].concat();
    let room = room::clear(printer, &priming, layout.skirt);
    // Each turn of a group is a mesh of its own.
    let triangles: usize = groups.iter().map(|group| group.posed.triangles()).sum();
    let packer = Packer::new(room, layout.reach, MAX_TRIANGLES / triangles.max(1));
    let (mut kinds, mut alone) = (Vec::new(), Vec::new());
    for (at, Group { posed, file, count }) in groups.iter_mut().enumerate() {
        check()?;
        let size = posed.centre().and_then(|size| placement.check_least_size(size).map(|()| size));
        let size = size.map_err(|cause| cause.in_file(file))?;
        let may_fit = size[2] <= placement.room()[2] && packer.may_take(size[0].max(size[1]));
        let outline = if may_fit { outline::around(posed) } else { Region::default() };
        let squaring = Turn::squaring(&convex_hull(posed.corners_from_origin().map(on_plane)));
        if let Some(kind) = Kind::new(at, &outline, squaring, *count, &packer) {
            kinds.push(kind);
        } else {
            let spot = by_itself(at, posed, squaring, layout, printer, placement)
                .map_err(|cause| cause.in_file(file))?;
            alone.extend(vec![vec![spot]; *count as usize]);
        }
    }
    let mut plates = packer.pack(&kinds, check)?;
    let (picked, packed) = ((wanted as usize).wrapping_sub(1), plates.len());
    plates.extend(alone);
    let count = plates.len();
    let spots = plates.get_mut(picked).ok_or(ModelError::NoSuchArrangedPlate { wanted, plates: count })?;
    if picked < packed {
        packer.gather(&kinds, spots, check)?;
    }
    plates.iter_mut().for_each(|spots| spots.sort_by_key(|spot| spot.group));
    let of_spot = |spot: &Spot| contents(&groups[spot.group].posed, spot.turn);
    let contents = plates.iter().map(|spots| spots.iter().flat_map(of_spot).collect()).collect();
    Ok(Plates { plate: build(&groups, &plates[picked], placement, check)?, picked, contents })
}

fn on_plane([x, y, _]: [f64; 3]) -> Point {
    Point::default() + Vector::new(x, y) * 1000.0
}

/// What leaves no room around it gets a plate of its own, or the refusal that it would get alone.
fn by_itself(
    group: usize,
    posed: &Posed,
    squaring: Turn,
    layout: &Layout,
    printer: &Printer,
    placement: &Placement,
) -> Result<Spot, ModelError> {
    let spot = |turn: Turn| {
        let mut posed = posed.clone();
        posed.turn(turn);
        let pivot = posed.motion.origin;
        let size = posed.centre()?;
        let shift = posed.shifts(size, layout, printer, &Placement { copies: 1, ..*placement })?[0];
        Ok(Spot {
            group,
            turn,
            at: placement.bed.centre()
                + shift
                + (on_plane(minus(pivot, posed.motion.origin)) - Point::default()),
        })
    };
    let across = squaring.then(Turn::about_z(Vector::new(0.0, 1.0)));
    spot(Turn::NONE)
        .or_else(|refusal| spot(squaring).or_else(|_| spot(across)).map_err(|_: ModelError| refusal))
}

/// Copies with the same turn share one piece.
fn build(groups: &[Group], spots: &[Spot], placement: &Placement, check: Check) -> Result<Plate, ModelError> {
    let (mut pieces, mut known, mut copies) = (Vec::new(), BTreeMap::new(), Vec::new());
    let mut warnings = Vec::new();
    for spot in spots {
        let Group { posed, file, .. } = &groups[spot.group];
        let key = (spot.group, spot.turn.of([1.0, 0.0, 0.0]).map(f64::to_bits));
        let piece = *known.entry(key).or_insert(pieces.len());
        if piece == pieces.len() {
            let mut own = Vec::new();
            if !posed.stops.heights.is_empty() && spots.iter().any(|other| groups[other.group].file != *file)
            {
                own.push("its pauses and colour changes act on every object of the plate".to_owned());
            }
            let mut posed = posed.clone();
            own.extend(placement.unit_warning(posed.centre()?));
            posed.turn(spot.turn);
            pieces.push(posed.into_piece(&mut own, check).map_err(|cause| cause.in_file(file))?);
            for warning in own.into_iter().map(|warning| of_file(file, warning)) {
                if !warnings.contains(&warning) {
                    warnings.push(warning);
                }
            }
        }
        copies.push((piece, spot.at - placement.bed.centre()));
    }
    Plate::new(pieces, copies, warnings)
}
