//! Finished layers, in order, to G-code and the report.

mod overlap;
mod view;
mod warnings;

use std::io::Write;

use sfcdecomp_gcode::{Interruption, Layer, Program, Stroke};
use sfcdecomp_geometry::{Point, length, microns, millimetres};
use sfcdecomp_model::Stop;
use sfcdecomp_proto::{LayerReport, LayerView, Report};

use crate::SliceError;
use crate::layer::{Context, FinishedLayer, GridFigures, Share};
use crate::outline::skirt_and_brim;
use crate::route::{Part, Router};
use crate::schedule::Tally;
use warnings::Concerns;

pub struct Assembler<'a> {
    context: &'a Context<'a>,
    program: Program<'a>,
    router: Router,
    position: Option<Point>,
    below: GridFigures,
    strokes_below: Vec<Stroke>,
    printed_overlap: Share,
    overlap: Share,
    seam_overlap: Share,
    concerns: Concerns,
    report: Report,
}

impl<'a> Assembler<'a> {
    pub fn new(context: &'a Context, program: Program<'a>, warnings: Vec<String>) -> Self {
        Self {
            context,
            program,
            router: Router::new(context.settings),
            position: None,
            below: GridFigures::default(),
            strokes_below: Vec::new(),
            printed_overlap: Share::default(),
            overlap: Share::default(),
            seam_overlap: Share::default(),
            concerns: Concerns::of(&context.stack, context.settings),
            report: Report { warnings, ..Report::default() },
        }
    }

    /// `cells` is the number of jobs that the layer posed.
    pub fn add(&mut self, finished: FinishedLayer, cells: u64) -> Result<LayerView, SliceError> {
        let Context { settings, stack, .. } = self.context;
        let section = &stack.layers[finished.index];
        self.concerns.note(&finished, section);
        let strokes = self.strokes(&finished);
        let layer = Layer { index: finished.index as u32, top: section.top, height: section.height, strokes };
        for (_, stop) in stack.stops.iter().filter(|(before, _)| *before == finished.index) {
            self.program.interrupt(match stop {
                Stop::Pause => Interruption::Pause,
                Stop::ColourChange => Interruption::ColourChange,
            });
        }
        let print_seconds = self.program.add_layer(&layer)?;

        let figures = finished.figures;
        let overlap = figures.overlap(&self.below);
        let printed_overlap = overlap::along(&layer.strokes, &self.strokes_below);
        if finished.index > 0 {
            self.printed_overlap.add(printed_overlap);
            self.overlap.add(overlap);
            self.seam_overlap.add(figures.seam_overlap(&self.below, microns(settings.line_spacing).into()));
        }
        let travels = view::travels(&layer.strokes, &mut self.position);
        self.report.travel_mm += millimetres(travels.iter().map(|way| length(way)).sum::<f64>());
        let idle_moves = travels.iter().skip(1).filter(|way| length(way) > 0.0).count() as u64;
        self.report.per_layer.push(LayerReport {
            z: millimetres(section.top),
            pixels: figures.pixels,
            cells,
            cost: figures.cost,
            bound: figures.bound,
            turns: figures.turns,
            turn_ratio: Share { part: figures.turns, whole: figures.pixels }.ratio(),
            overlap_ratio: overlap.ratio(),
            printed_overlap_ratio: Some(printed_overlap.ratio()),
            islands: finished.islands,
            strokes: idle_moves + u64::from(!layer.strokes.is_empty()),
            idle_moves,
            print_seconds,
        });
        let view = view::of_layer(&layer, &figures.seams, travels, self.context);
        (self.below, self.strokes_below) = (figures, layer.strokes);
        Ok(view)
    }

    fn strokes(&mut self, finished: &FinishedLayer) -> Vec<Stroke> {
        let home = self.context.settings.bed().min;
        let mut strokes = Vec::new();
        if finished.index == 0 {
            let (groups, is_cropped) = skirt_and_brim(&self.context.stack, self.context.settings);
            self.concerns.adhesion_is_cropped = is_cropped;
            for loops in groups {
                let parts: Vec<Part> =
                    loops.into_iter().filter_map(|trail| Part::loose(None, trail)).collect();
                strokes.extend(self.router.route(&parts, home));
            }
        }
        strokes.extend(self.router.route(&finished.parts, home));
        strokes
    }

    pub fn finish(self, tally: Tally, out: &mut dyn Write) -> Result<Report, SliceError> {
        if self.concerns.empty_layers.len() == self.report.per_layer.len() {
            return Err(SliceError::TooThin);
        }
        let settings = self.context.settings;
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
                self.concerns.warnings(&tally, layers.len(), self.context.settings.supports),
                totals.warnings,
            ]
            .concat(),
            cells_by_solver: tally.by_solver,
            ..self.report
        })
    }
}
