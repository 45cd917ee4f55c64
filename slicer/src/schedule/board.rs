//! The pieces in flight. A piece is one object in one layer, and stands for all that are equal to it.
//! It is outlined, cut into cells that are solved, and finished.

use std::collections::{BTreeMap, VecDeque};
use std::rc::Rc;

use rustc_hash::FxHashMap;
use sfcdecomp_geometry::{Bounds, Point};
use sfcdecomp_proto::{CellJob, CellKey, GeometryJob, Task, encode};

use super::ledger::{Ledger, Ready};
use crate::assemble::Printable;
use crate::cells::{Cutter, GridFigures, Plan, Posed, Slot, overlapping};
use crate::common::Slab;
use crate::error::SliceError;
use crate::perform::{finish_job, finished_of, outline_job, zones_of};
use crate::plan::overlap_factor;
use crate::sections::Context;

/// A piece is kept for so many layers after its last use: `weave` repeats itself after that many.
const KEPT_LAYERS: usize = 17;
/// How far a line may stray from its object's box, in micrometres.
const STRAY: i32 = 1_000;

/// All that makes a piece what it is.
#[derive(PartialEq, Eq, Hash)]
struct Identity {
    outline: CellKey,
    fill_recipe: Vec<u8>,
    /// The piece that it lies on, if its cells depend on that.
    below: Option<usize>,
}

pub struct Board<'a> {
    context: &'a Context<'a>,
    pieces: BTreeMap<usize, Piece>,
    numbers: FxHashMap<Identity, usize>,
    created: usize,
    /// The pieces of each open layer, lowest first, and those of the last one opened.
    layers: VecDeque<Vec<usize>>,
    latest: Vec<usize>,
    /// The pixels of the pieces that no written layer has used yet.
    pub load: usize,
    pub ledger: Ledger,
}

#[derive(Default)]
struct Piece {
    /// Where it first appeared.
    layer: usize,
    object: usize,
    last_used: usize,
    load: usize,
    /// The outline's result and its cells, once it has come.
    plan: Option<(Rc<[u8]>, Plan)>,
    jobs: u64,
    unanswered: usize,
    waits: Waits,
    state: State,
}

#[derive(Default)]
enum State {
    #[default]
    Outlining,
    Solving,
    Finishing(GridFigures),
    Done(Rc<Printable>),
}

/// Only where a cell's weights depend on the cells beneath it.
#[derive(Default)]
struct Waits {
    below: Option<usize>,
    /// Pieces that were cut before this one, and lie on it.
    early: Vec<usize>,
    /// For each cell, those that it overlaps in the piece below, and how many of them are unsolved.
    beneath: Vec<(Vec<usize>, usize)>,
    /// For each cell, the pieces and cells that wait for it.
    above: Vec<Vec<(usize, usize)>>,
}

impl<'a> Board<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self {
            context,
            pieces: BTreeMap::new(),
            numbers: FxHashMap::default(),
            created: 0,
            layers: VecDeque::new(),
            latest: Vec::new(),
            load: 0,
            ledger: Ledger::default(),
        }
    }

    /// Takes the next layer up.
    pub fn open(&mut self, layer: usize) {
        let Context { settings, stack, .. } = self.context;
        let mut distinct: Vec<(Slab, GeometryJob)> = Vec::new();
        let mut numbers = Vec::new();
        for object in 0..stack.frames.len() {
            let slab = Slab::of(self.context, layer, object);
            // Comparing is far cheaper than hashing each copy.
            let at = distinct.iter().position(|(other, _)| *other == slab).unwrap_or_else(|| {
                let job = outline_job(&slab);
                distinct.push((slab, job));
                distinct.len() - 1
            });
            let (slab, job) = &distinct[at];
            let below = overlap_factor(settings).and(self.latest.get(object).copied());
            let fill_recipe = encode(&self.context.fill_recipe(layer, object));
            let identity = Identity { outline: job.key, fill_recipe, below };
            if !self.context.reuses {
                self.numbers.clear();
            }
            let number = *self.numbers.entry(identity).or_insert(self.created);
            if number == self.created {
                let load = (slab.here.area() / f64::from(slab.recipe.beads.fill).powi(2)) as usize;
                let waits = Waits { below, ..Waits::default() };
                self.pieces.insert(number, Piece { layer, object, load, waits, ..Piece::default() });
                (self.created, self.load) = (number + 1, self.load + load);
                self.ledger.ask((number, None), Task::Geometry(job.clone()));
            }
            self.piece(number).last_used = layer;
            numbers.push(number);
        }
        self.latest.clone_from(&numbers);
        self.layers.push_back(numbers);
    }

    /// How many layers' worth of the open ones is done.
    pub fn progress(&self) -> f64 {
        let share = |number: &usize| match &self.pieces[number] {
            Piece { state: State::Done(_), .. } => 1.0,
            Piece { state: State::Outlining, .. } => 0.0,
            piece => {
                0.9 - 0.6 * piece.unanswered as f64 / piece.jobs.max(piece.unanswered as u64).max(1) as f64
            }
        };
        self.layers.iter().filter_map(|layer| layer.first()).map(share).sum()
    }

    /// Hands out every result that is known, and asks for what follows from them.
    pub fn settle(&mut self) -> Result<(), SliceError> {
        while !self.ledger.ready.is_empty() {
            for ready in std::mem::take(&mut self.ledger.ready) {
                match ready {
                    Ready::Cell(number, slot, answer) => {
                        let next_round = self.plan(number).accept(slot, answer);
                        self.ask(number, next_round);
                        if let Slot::Path(cell) = slot {
                            self.release(number, cell);
                        }
                        self.count_off(number);
                    }
                    Ready::Geometry(number, result) => self.take_geometry(number, result)?,
                }
            }
        }
        Ok(())
    }

    fn take_geometry(&mut self, number: usize, result: Rc<[u8]>) -> Result<(), SliceError> {
        let damaged = |cause: postcard::Error| SliceError::Task(format!("its result is damaged: {cause}"));
        let Piece { layer, object, jobs: cells, .. } = self.pieces[&number];
        let cutter = self.cutter(layer, object);
        if let State::Finishing(figures) = std::mem::replace(&mut self.piece(number).state, State::Solving) {
            let finished = finished_of(&result).map_err(damaged)?;
            if !finished
                .is_sound(Bounds { min: Point::default(), max: cutter.recipe.far_corner }.grown(STRAY))
            {
                return Err(SliceError::Task("its lines leave the model".to_owned()));
            }
            self.piece(number).state = State::Done(Rc::new(Printable { finished, figures, cells }));
        } else {
            let plan = cutter.cut(&zones_of(&result).map_err(damaged)?);
            self.begin_cells(number, result, plan);
        }
        Ok(())
    }

    /// Each object's piece in the lowest open layer, which is `layer`, once all are done.
    pub fn take_lowest(&mut self, layer: usize) -> Option<Vec<Rc<Printable>>> {
        let done: Vec<_> = self
            .layers
            .front()?
            .iter()
            .map(|number| match &self.pieces[number].state {
                State::Done(printable) => Some(printable.clone()),
                _ => None,
            })
            .collect::<Option<_>>()?;
        for number in self.layers.pop_front()? {
            self.load -= std::mem::take(&mut self.piece(number).load);
        }
        self.pieces.retain(|_, piece| piece.last_used + KEPT_LAYERS > layer);
        self.numbers.retain(|_, number| self.pieces.contains_key(number));
        Some(done)
    }

    fn cutter(&self, layer: usize, object: usize) -> Cutter<'a> {
        Cutter { recipe: self.context.fill_recipe(layer, object), fields: &self.context.fields }
    }

    fn piece(&mut self, number: usize) -> &mut Piece {
        self.pieces.get_mut(&number).expect("a piece is kept until the layer above it is written")
    }

    fn plan(&mut self, number: usize) -> &mut Plan {
        &mut self.piece(number).plan.as_mut().expect("cells are posed from a plan").1
    }

    fn ask(&mut self, number: usize, posed: Posed) {
        let Context { settings, solver_version, .. } = self.context;
        let piece = self.piece(number);
        (piece.jobs, piece.unanswered) = (piece.jobs + posed.len() as u64, piece.unanswered + posed.len());
        for (slot, problem) in posed {
            let job = CellJob::new(problem, settings.solver, settings.effort, solver_version);
            self.ledger.ask((number, Some(slot)), Task::Cell(job));
        }
    }

    fn begin_cells(&mut self, number: usize, outline: Rc<[u8]>, mut plan: Plan) {
        let (posed, paths) = (plan.pose_grids(), plan.paths.len());
        let piece = self.piece(number);
        // Each path counts as unanswered until it is posed, and so does this step.
        (piece.plan, piece.unanswered) = (Some((outline, plan)), paths + 1);
        piece.waits.above = vec![Vec::new(); paths];
        let (below, early) = (piece.waits.below, std::mem::take(&mut piece.waits.early));
        self.ask(number, posed);
        match below {
            None => (0..paths).for_each(|cell| self.pose_path(number, cell)),
            Some(below) if self.pieces[&below].plan.is_some() => self.link(number, below),
            Some(below) => self.piece(below).waits.early.push(number),
        }
        early.into_iter().for_each(|above| self.link(above, number));
        self.count_off(number);
    }

    /// Makes each cell wait for the unsolved ones beneath it.
    fn link(&mut self, number: usize, below: usize) {
        let paths =
            |number: usize| self.pieces[&number].plan.as_ref().map_or(&[][..], |(_, plan)| &plan.paths);
        for (cell, beneath) in overlapping(paths(number), paths(below)).into_iter().enumerate() {
            let unsolved: Vec<usize> = beneath
                .iter()
                .copied()
                .filter(|&other| self.plan(below).paths[other].answer.is_none())
                .collect();
            unsolved.iter().for_each(|&other| self.piece(below).waits.above[other].push((number, cell)));
            self.piece(number).waits.beneath.push((beneath, unsolved.len()));
            if unsolved.is_empty() {
                self.pose_path(number, cell);
            }
        }
    }

    fn release(&mut self, number: usize, cell: usize) {
        for (above, waiting) in std::mem::take(&mut self.piece(number).waits.above[cell]) {
            let unsolved = &mut self.piece(above).waits.beneath[waiting].1;
            *unsolved -= 1;
            if *unsolved == 0 {
                self.pose_path(above, waiting);
            }
        }
    }

    fn pose_path(&mut self, number: usize, cell: usize) {
        if let Some((below, factor)) =
            self.pieces[&number].waits.below.zip(overlap_factor(self.context.settings))
        {
            let beneath = std::mem::take(&mut self.piece(number).waits.beneath[cell].0);
            let routes: Vec<_> =
                beneath.into_iter().map(|other| self.plan(below).paths[other].route()).collect();
            self.plan(number).paths[cell].weigh_overlap(&routes, factor);
        }
        let posed = self.plan(number).pose_path(cell);
        self.piece(number).unanswered -= 1;
        self.ask(number, posed);
    }

    /// After the last answer, the piece goes to be finished.
    fn count_off(&mut self, number: usize) {
        let keeps_cells = overlap_factor(self.context.settings).is_some();
        let piece = self.piece(number);
        piece.unanswered -= 1;
        let (0, Some((outline, plan))) = (piece.unanswered, &piece.plan) else { return };
        let (routes, figures) = plan.routes();
        let job = finish_job(&routes, outline, figures.pixels);
        piece.state = State::Finishing(figures);
        piece.plan.take_if(|_| !keeps_cells);
        self.ledger.ask((number, None), Task::Geometry(job));
    }
}
