//! Objects that keep their places relative to each other, in one turn, before they are copied.

use sfcdecomp_geometry::{Microns, Region, millimetres};

use super::{Body, floating};
use crate::error::ModelError;
use crate::motion::Motion;
use crate::solid::Check;
use crate::stops::Stops;

/// The step in which the lowest and highest material are looked for.
const SEARCH_STEP: usize = 50;
/// Rounding gives a slanted sheet a section of up to about twice this width.
const SLIVER: Microns = 3;

#[derive(Debug)]
pub struct Piece {
    pub bodies: Vec<Body>,
    pub motion: Motion,
    /// The height in the bodies that rests on the bed: above 0 if their base is cut away or has no volume.
    pub floor: Microns,
    pub height: Microns,
    pub stops: Stops,
}

impl Piece {
    pub fn new(
        bodies: Vec<Body>,
        motion: Motion,
        mut stops: Stops,
        warnings: &mut Vec<String>,
        go_on: Check,
    ) -> Result<Self, ModelError> {
        let shells = bodies.iter().flat_map(|body| &body.parts).flat_map(|part| &part.shells);
        let top = shells.map(|shell| shell.high[2]).max().unwrap_or(0);
        let mut with_material = |z: Microns| {
            let has_material = || bodies.iter().any(|body| !body.section(z).offset(-SLIVER).is_empty());
            go_on().map(|()| has_material().then_some(z)).transpose()
        };
        let heights = (SEARCH_STEP as Microns / 2..top).step_by(SEARCH_STEP);
        let lowest = heights.clone().find_map(&mut with_material).ok_or(ModelError::NoVolume)??;
        let highest = heights.rev().find_map(with_material).unwrap_or(Ok(lowest))?;
        let floor = lowest - SEARCH_STEP as Microns / 2;
        let ceiling = if top - highest > 2 * SEARCH_STEP as Microns {
            highest + SEARCH_STEP as Microns / 2
        } else {
            top
        };

        warnings.extend(floating::warning(&bodies, floor));
        stops.follow(motion.scale, motion.origin[2] + millimetres(floor));
        Ok(Self { bodies, motion, floor, height: ceiling - floor, stops })
    }

    /// One region for each body. Where they overlap, the earlier one has it.
    pub fn section(&self, z: Microns) -> Vec<Region> {
        let mut regions: Vec<Region> = Vec::new();
        for body in &self.bodies {
            let near =
                self.bodies.iter().zip(&regions).filter(|(other, _)| other.bounds.intersects(body.bounds));
            let own = body.section(z.saturating_add(self.floor));
            regions.push(near.fold(own, |rest, (_, taken)| rest.minus(taken)));
        }
        regions
    }
}
