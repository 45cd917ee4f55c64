//! One layer's way through the stages: planned into cells, and finished once they are solved.

mod finish;
mod grid_figures;

use std::sync::Arc;

use sfcdecomp_geometry::Region;
use sfcdecomp_proto::{CellJob, Problem};
use sfcdecomp_settings::Settings;

use crate::cells::{Cells, Cutter, DirectionField, Fill, Solved};
use crate::outline::{Beads, IslandOutline, Stack, Surfaces};
pub use finish::FinishedLayer;
pub use grid_figures::{GridFigures, Share};

/// What every layer of one run shares.
pub struct Context<'a> {
    pub settings: &'a Settings,
    pub stack: Stack,
    pub field: Option<DirectionField>,
    pub solver_version: &'a str,
}

/// The place in a layer that waits for one answer.
#[derive(Debug, Clone, Copy)]
pub enum Slot {
    Path(usize),
    Window { grid: usize, window: usize },
}

pub type Posed = Vec<(Slot, CellJob)>;

pub struct PlannedLayer {
    pub index: usize,
    pub cells: Cells,
    islands: Vec<PlannedIsland>,
    surfaces: Surfaces,
    beads: Beads,
}

struct PlannedIsland {
    object: usize,
    outline: IslandOutline,
    /// One for each zone.
    fills: Vec<Fill>,
}

impl Context<'_> {
    fn job(&self, problem: Problem) -> CellJob {
        CellJob::new(problem, self.settings.solver, self.settings.effort, self.solver_version)
    }

    fn window_jobs(&self, grid: usize, problems: Vec<Problem>) -> Posed {
        problems
            .into_iter()
            .zip(0..)
            .map(|(problem, window)| (Slot::Window { grid, window }, self.job(problem)))
            .collect()
    }
}

impl PlannedLayer {
    pub fn new(index: usize, context: &Context) -> Self {
        let Context { settings, stack, .. } = context;
        let section = &stack.layers[index];
        let beads = Beads::of_layer(index, section.height, settings);
        let surfaces = Surfaces::of_layer(stack, index, beads.fill, settings);
        let mut layer = Self { index, cells: Cells::default(), islands: Vec::new(), surfaces, beads };
        let objects = if index == 0 { &stack.footprint } else { &section.objects };
        for (object, region) in objects.iter().enumerate() {
            let cutter = Cutter {
                settings,
                bounds: stack.bounds,
                layer: index,
                z: section.middle(),
                object,
                field: context.field.as_ref(),
            };
            for island in &region.islands {
                let outline =
                    IslandOutline::new(Region::from(island.clone()), &layer.surfaces, index, beads, settings);
                let fills = outline.zones.iter().map(|zone| cutter.cut(zone, &mut layer.cells)).collect();
                layer.islands.push(PlannedIsland { object, outline, fills });
            }
        }
        layer
    }

    pub fn pose_path(&mut self, cell: usize, context: &Context) -> (Slot, CellJob) {
        (Slot::Path(cell), context.job(self.cells.paths[cell].pose()))
    }

    /// The first jobs of a layer that need not wait for the one below.
    pub fn pose_all(&mut self, context: &Context) -> Posed {
        let mut posed: Posed =
            (0..self.cells.paths.len()).map(|cell| self.pose_path(cell, context)).collect();
        for (number, grid) in self.cells.grids.iter_mut().enumerate() {
            posed.extend(context.window_jobs(number, grid.pose()));
        }
        posed
    }

    /// Takes an answer, and returns the jobs that it makes possible.
    pub fn accept(&mut self, slot: Slot, answer: Arc<Solved>, context: &Context) -> Posed {
        match slot {
            Slot::Path(cell) => {
                self.cells.paths[cell].answer = Some(answer);
                Vec::new()
            }
            Slot::Window { grid, window } => {
                context.window_jobs(grid, self.cells.grids[grid].accept(window, &answer))
            }
        }
    }
}
