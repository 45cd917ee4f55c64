//! Finished layers, in order, to G-code and the report.

mod adhesion;
mod overlap;
mod route;
mod view;
mod warnings;

use std::io::Write;
use std::rc::Rc;

use sfcdecomp_gcode::{Feature, Interruption, Layer, Program, Stroke};
use sfcdecomp_geometry::{Bounds, Point, length, microns, millimetres};
use sfcdecomp_model::Stop;
use sfcdecomp_proto::{LayerReport, LayerView, Report};

use crate::cells::{GridFigures, Share, Tally};
use crate::common::Trail;
use crate::error::SliceError;
use crate::finish::Finished;
use crate::sections::Context;
use adhesion::Adhesion;
use route::{Part, Router};
use warnings::Concerns;

/// One object in one layer, in its own frame.
pub struct Printable {
    pub finished: Finished,
    pub figures: GridFigures,
    /// The number of cell jobs that it posed.
    pub cells: u64,
}

pub struct Assembler<'a> {
    context: &'a Context<'a>,
    program: Program<'a>,
    router: Router,
    adhesion: Adhesion,
    /// Stands for the nozzle's place before anything is printed.
    home: Point,
    position: Option<Point>,
    below: Vec<Rc<Printable>>,
    extent: Bounds,
    strokes_below: Vec<Stroke>,
    printed_overlap: Share,
    overlap: Share,
    seam_overlap: Share,
    concerns: Concerns,
    report: Report,
}

impl<'a> Assembler<'a> {
    pub fn new(context: &'a Context, program: Program<'a>, warnings: Vec<String>) -> Self {
        let adhesion = Adhesion::of(&context.stack, context.settings);
        Self {
            context,
            program,
            router: Router::new(context.settings),
            home: context.settings.bed().min,
            position: None,
            below: Vec::new(),
            extent: view::extent(context),
            strokes_below: Vec::new(),
            printed_overlap: Share::default(),
            overlap: Share::default(),
            seam_overlap: Share::default(),
            concerns: Concerns::of(&context.stack, adhesion.is_cropped),
            adhesion,
            report: Report { warnings, ..Report::default() },
        }
    }

    /// Takes the layers from the bottom up, with a piece for each object.
    pub fn add(&mut self, index: usize, pieces: Vec<Rc<Printable>>) -> Result<LayerView, SliceError> {
        let Context { settings, stack, .. } = self.context;
        let section = &stack.layers[index];
        let parts = self.parts(index, &pieces);
        self.concerns.note(index, pieces.iter().map(|piece| &piece.finished), parts.is_empty(), section);
        let layer = Layer {
            index: index as u32,
            top: section.top,
            height: section.height,
            strokes: self.strokes(parts),
        };
        for (_, stop) in stack.stops.iter().filter(|(before, _)| *before == index) {
            self.program.interrupt(match stop {
                Stop::Pause => Interruption::Pause,
                Stop::ColourChange => Interruption::ColourChange,
            });
        }
        self.program
            .pace_objects((0..pieces.len()).map(|object| self.context.style(index, object)).collect());
        let print_seconds = self.program.add_layer(&layer)?;

        let (mut figures, mut overlap) = (GridFigures::default(), Share::default());
        for (piece, frame) in pieces.iter().zip(&stack.frames) {
            figures.add(&piece.figures, frame.bounds.min - Point::default());
        }
        for (piece, below) in pieces.iter().zip(&self.below) {
            overlap.add(piece.figures.overlap(&below.figures));
            self.seam_overlap
                .add(piece.figures.seam_overlap(&below.figures, microns(settings.line_spacing).into()));
        }
        let printed_overlap = overlap::along(&layer.strokes, &self.strokes_below);
        if index > 0 {
            self.printed_overlap.add(printed_overlap);
            self.overlap.add(overlap);
        }
        let travels = view::travels(&layer.strokes, &mut self.position);
        self.report.travel_mm += millimetres(travels.iter().map(|way| length(way)).sum::<f64>());
        let idle_moves = travels.iter().skip(1).filter(|way| length(way) > 0.0).count() as u64;
        self.report.per_layer.push(LayerReport {
            z: millimetres(section.top),
            pixels: figures.pixels,
            cells: pieces.iter().map(|piece| piece.cells).sum(),
            cost: figures.cost,
            bound: figures.bound,
            turns: figures.turns,
            turn_ratio: Share { part: figures.turns, whole: figures.pixels }.ratio(),
            overlap_ratio: overlap.ratio(),
            printed_overlap_ratio: Some(printed_overlap.ratio()),
            islands: pieces.iter().map(|piece| piece.finished.islands.len() as u64).sum(),
            strokes: idle_moves + u64::from(!layer.strokes.is_empty()),
            idle_moves,
            print_seconds,
        });
        let view = view::of_layer(&layer, &figures.seams, travels, self.extent);
        (self.below, self.strokes_below) = (pieces, layer.strokes);
        Ok(view)
    }

    /// On the bed.
    fn parts(&self, index: usize, pieces: &[Rc<Printable>]) -> Vec<Part> {
        let (stack, mut parts) = (&self.context.stack, Vec::new());
        for (object, (piece, frame)) in pieces.iter().zip(&stack.frames).enumerate() {
            let shift = frame.bounds.min - Point::default();
            parts.extend(
                piece.finished.islands.iter().filter_map(|island| Part::island(object, island, shift)),
            );
        }
        let supports: Vec<_> = match index {
            0 => self.adhesion.supports.iter().map(|(object, line)| (*object, line)).collect(),
            _ => stack.support_lines(index).collect(),
        };
        for (object, line) in supports {
            let feature = if line.interface { Feature::SupportInterface } else { Feature::Support };
            parts.extend(Part::loose(
                Some(object),
                Trail::through(&line.points, stack.support_pitch, feature),
            ));
        }
        parts
    }

    fn strokes(&mut self, parts: Vec<Part>) -> Vec<Stroke> {
        let home = self.home;
        let mut strokes = Vec::new();
        // Only the first layer finds any.
        for loops in std::mem::take(&mut self.adhesion.groups) {
            let parts: Vec<Part> = loops.into_iter().filter_map(|trail| Part::loose(None, trail)).collect();
            strokes.extend(self.router.route(parts, home));
        }
        strokes.extend(self.router.route(parts, home));
        strokes
    }

    pub fn finish(self, tally: Tally, out: &mut dyn Write) -> Result<Report, SliceError> {
        if self.concerns.empty_layers.len() == self.report.per_layer.len() {
            return Err(SliceError::TooThin);
        }
        let Context { settings, stack, .. } = self.context;
        let totals = self.program.finish(out)?;
        let layers = &self.report.per_layer;
        let count = |of: fn(&LayerReport) -> u64| layers.iter().map(of).sum();
        Ok(Report {
            layers: layers.len() as u64,
            pixels: count(|layer| layer.pixels),
            cells: count(|layer| layer.cells),
            distinct_cells: tally.by_solver.values().sum(),
            proven_optimal: tally.proven,
            cost: layers.iter().map(|layer| layer.cost).sum(),
            bound: layers.iter().map(|layer| layer.bound).sum(),
            turns: count(|layer| layer.turns),
            islands: count(|layer| layer.islands),
            strokes: count(|layer| layer.strokes),
            idle_moves: count(|layer| layer.idle_moves),
            overlap_ratio: self.overlap.ratio(),
            printed_overlap_ratio: Some(self.printed_overlap.ratio()),
            seam_overlap_ratio: self.seam_overlap.ratio(),
            too_thin_mm3: self.concerns.too_thin_mm3,
            print_seconds: totals.print_seconds,
            filament_mm: totals.filament_mm,
            filament_g: Some(settings.filament_grams(totals.filament_mm)),
            filament_cost: Some(settings.filament_price(totals.filament_mm)),
            fill_density: Some(settings.fill_density),
            sparse_pattern: Some(settings.sparse_pattern.name().to_owned()),
            ignored_settings: Some(settings.ignored_settings.clone()),
            warnings: [
                self.report.warnings,
                self.concerns.warnings(
                    &tally,
                    layers.len(),
                    stack.frames.iter().all(|frame| stack.styles[frame.style].supports),
                ),
                totals.warnings,
            ]
            .concat(),
            cells_by_solver: tally.by_solver,
            ..self.report
        })
    }
}
