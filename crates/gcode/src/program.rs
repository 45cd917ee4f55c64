use std::io::Write;

use sfcdecomp_geometry::{Bounds, Microns, convex_hull, microns};
use sfcdecomp_settings::{Firmware, Settings, Vendor};

use crate::check::{Author, Checker};
use crate::cooling::Cooling;
use crate::custom::{Block, Context, Hooks};
use crate::error::GcodeError;
use crate::interruption::Interruption;
use crate::labels::Labels;
use crate::layer::{Layer, Scene, Totals};
use crate::pace::line_section;
use crate::plan::{Action, Planner, ceiling};
use crate::priming::{BASE_HEIGHT, Footprint};
use crate::sequences::Sequence;
use crate::spool::{Scratch, Spool};
use crate::writer::Writer;
use crate::{bambu, limits, metadata, variables};

/// How often progress can be reported within a layer.
const PIECE_SECONDS: f64 = 30.0;
/// Keeps a waiting nozzle from melting the print.
const PAUSE_LIFT: Microns = 10_000;

/// A G-code file in the making.
pub struct Program<'a> {
    settings: &'a Settings,
    scene: Scene,
    hooks: Hooks,
    context: Context,
    planner: Planner<'a>,
    writer: Writer<'a>,
    labels: Labels,
    spool: Spool<'a>,
    footprint: Option<Footprint>,
    layer_count: u32,
    top: Microns,
    seconds: f64,
    /// For the next layer.
    interruptions: Vec<Interruption>,
    warnings: Vec<String>,
}

impl<'a> Program<'a> {
    pub fn new(
        settings: &'a Settings,
        mut scene: Scene,
        scratch: &'a mut dyn Scratch,
    ) -> Result<Self, GcodeError> {
        // Most formats name no object.
        for (name, _) in scene.objects.iter_mut().filter(|(name, _)| name.is_empty()) {
            name.push_str(if scene.name.is_empty() { "object" } else { &scene.name });
        }
        let hooks = Hooks::parse(settings)?;
        let mut context =
            Context { variables: variables::of_scene(settings, &scene), globals: variables::state(settings) };
        // A rehearsal: it finds faults before any slicing, and defines the globals that layer code reads.
        context.expand(&hooks.start)?;
        context.expand(&hooks.filament_start)?;
        Ok(Self {
            labels: Labels::new(&scene.objects, settings),
            settings,
            scene,
            hooks,
            context,
            planner: Planner::new(settings),
            writer: Writer::after_start(settings),
            spool: Spool::new(scratch)?,
            footprint: None,
            layer_count: 0,
            top: 0,
            seconds: 0.0,
            interruptions: Vec::new(),
            warnings: Vec::new(),
        })
    }

    /// Makes the next layer begin with a stop for the operator.
    pub fn interrupt(&mut self, interruption: Interruption) {
        if !self.interruptions.contains(&interruption) {
            self.interruptions.push(interruption);
        }
    }

    /// From the next layer on, each object's lines take their speeds from these.
    #[doc(hidden)]
    pub fn pace_objects(&mut self, paces: Vec<&'a Settings>) {
        self.planner.paces = paces;
    }

    /// Takes the layers from the bottom up, and returns each one's seconds.
    pub fn add_layer(&mut self, layer: &Layer) -> Result<f64, GcodeError> {
        let (began, mut piece_began) = (self.seconds, self.seconds);
        let steps = self.planner.plan(layer, !self.interruptions.is_empty());
        let cooling = Cooling::of(&steps, layer.index, self.settings);
        for ((step, seconds), &fan) in steps.iter().zip(&cooling.durations).zip(&cooling.fans) {
            let (writer, speed) = (&mut self.writer, step.pace.speed_under(cooling.speed_cap));
            if step.heading.is_some() {
                writer.set_acceleration(step.pace.acceleration);
            }
            match step.action {
                Action::Extrude(line) => {
                    writer.set_feature(line.feature);
                    writer.set_fan(fan);
                    writer.extrude(
                        line.to,
                        line_section(line, layer.height, self.settings) * step.length,
                        speed,
                    );
                }
                Action::Travel(to) => writer.travel(to),
                Action::Height(height) => writer.go_to_height(height),
                Action::NextLayer => self.change_layer(layer)?,
                Action::Retract(drawn) => writer.retract(drawn),
                Action::Wipe(to, drawn) => writer.wipe(to, drawn, speed),
                Action::Unretract => writer.unretract(),
                Action::Object(object) => self.labels.switch_to(object, &mut writer.text),
            }
            self.seconds += seconds;
            if self.seconds - piece_began > PIECE_SECONDS {
                self.spool.take(&mut self.writer.text, Author::Slicer, self.seconds)?;
                piece_began = self.seconds;
            }
        }
        self.spool.take(&mut self.writer.text, Author::Slicer, self.seconds)?;
        self.extend_footprint(layer);
        Ok(self.seconds - began)
    }

    /// Writes the file and checks it on the way. After an error, `out` must be thrown away.
    pub fn finish(mut self, out: &mut dyn Write) -> Result<Totals, GcodeError> {
        let (settings, footprint) = (self.settings, self.footprint.take().ok_or(GcodeError::Empty)?);
        let mut totals = self.totals();
        variables::set_progress(&mut self.context.variables, settings, &totals);
        variables::set_totals(&mut self.context.variables, settings, &totals, self.top);
        let mut start = self.start(&footprint)?;
        self.tell_position(self.top);
        totals.warnings.extend(self.labels.warning());
        totals.warnings.append(&mut start.warnings);
        totals.warnings.append(&mut self.warnings);
        let mut end = Sequence::new(settings, self.writer);
        end.end(
            self.context.expand(&self.hooks.filament_end)?,
            self.context.expand(&self.hooks.end)?,
            self.top,
            footprint.bounds,
        );
        if settings.progress {
            end.writer.text.line("M73 P100 R0");
        }
        if settings.vendor == Vendor::Bambu {
            end.writer.text.line(bambu::COMMANDS_END);
        }
        metadata::footer(settings, &totals, self.layer_count, &mut end.writer.text);

        let mut checker = Checker::new(settings);
        let mut release = |text: &[u8], author: Author| {
            checker.read(text, author)?;
            Ok::<_, GcodeError>(out.write_all(text)?)
        };
        start.into_pieces().iter().try_for_each(|(author, text)| release(&text.0, *author))?;
        let mut shown = progress(0.0, totals.print_seconds);
        self.spool.replay(|piece, text| {
            release(text, piece.author)?;
            let now = progress(piece.seconds, totals.print_seconds);
            if settings.progress && now != shown {
                shown = now;
                release(shown.as_bytes(), Author::Slicer)?;
            }
            Ok::<_, GcodeError>(())
        })?;
        end.into_pieces().iter().try_for_each(|(author, text)| release(&text.0, *author))?;
        out.flush()?;
        Ok(totals)
    }

    fn totals(&self) -> Totals {
        Totals { print_seconds: self.seconds, filament_mm: self.writer.filament_mm(), warnings: Vec::new() }
    }

    fn start(&self, footprint: &Footprint) -> Result<Sequence<'a>, GcodeError> {
        let settings = self.settings;
        let mut sequence = Sequence::new(settings, Writer::new(settings));
        let text = &mut sequence.writer.text;
        if settings.vendor == Vendor::Bambu {
            bambu::header(
                settings,
                &self.totals(),
                self.layer_count,
                self.top,
                self.labels.bambu_count(),
                text,
            );
            metadata::model(&self.scene, text);
            text.line(bambu::COMMANDS_START);
        } else {
            metadata::origin(text);
            metadata::model(&self.scene, text);
        }
        self.labels.define(&self.scene.objects, settings, text);
        if settings.progress {
            text.push(&progress(0.0, self.seconds));
        }
        if settings.firmware == Firmware::Klipper {
            text.line(format_args!("SET_PRINT_STATS_INFO TOTAL_LAYER={}", self.layer_count));
        }
        limits::set_machine_limits(settings, text);
        let mut context =
            Context { variables: self.context.variables.clone(), globals: variables::state(settings) };
        variables::set_layer(&mut context.variables, 0, footprint.first_top, self.top);
        let (start, filament_start) =
            (context.expand(&self.hooks.start)?, context.expand(&self.hooks.filament_start)?);
        sequence.start(start, filament_start, variables::left_retracted(&context.globals), footprint);
        Ok(sequence)
    }

    fn change_layer(&mut self, layer: &Layer) -> Result<(), GcodeError> {
        let (settings, so_far) = (self.settings, self.totals());
        variables::set_layer(&mut self.context.variables, layer.index, layer.top, layer.top);
        variables::set_progress(&mut self.context.variables, settings, &so_far);
        self.tell_position(self.top);
        self.layer_count += 1;
        self.top = layer.top;
        self.writer.mark_layer(layer.top, layer.height);
        if settings.firmware == Firmware::Klipper {
            self.writer.text.line(format_args!("SET_PRINT_STATS_INFO CURRENT_LAYER={}", self.layer_count));
        }
        // Before the layer code, which may have temperatures of its own.
        if self.layer_count == 2 {
            for (command, first, rest) in [
                ("M104", settings.first_layer_temperature, settings.temperature),
                ("M140", settings.first_layer_bed_temperature, settings.bed_temperature),
            ] {
                if first != rest {
                    self.writer.text.line(format_args!("{command} S{rest}"));
                }
            }
        }
        if self.writer.position.is_none() {
            self.writer.position =
                layer.strokes.iter().find(|stroke| stroke.prints()).map(|stroke| stroke.start);
        }
        let before = self.context.expand(&self.hooks.before_layer)?;
        self.tell_position(layer.top);
        let after = self.context.expand(&self.hooks.after_layer)?;
        if settings.vendor == Vendor::Bambu {
            let code: Vec<&[u8]> = before.iter().chain(&after).map(|block| &block.text.0[..]).collect();
            bambu::mark_layer(self.layer_count, &code, &mut self.writer.text);
        }
        self.insert(before)?;
        self.writer.go_to_height(layer.top);
        self.insert(after)?;
        std::mem::take(&mut self.interruptions)
            .into_iter()
            .try_for_each(|interruption| self.stop(interruption))
    }

    fn tell_position(&mut self, height: Microns) {
        let position = self.settings.commanded(self.writer.position.unwrap_or_default());
        variables::set_position(
            &mut self.context.globals,
            position,
            height + microns(self.settings.z_offset),
        );
    }

    fn stop(&mut self, interruption: Interruption) -> Result<(), GcodeError> {
        let hook = match interruption {
            Interruption::Pause => &self.hooks.pause,
            Interruption::ColourChange => &self.hooks.colour_change,
        };
        let custom = self.context.expand(hook)?.filter(|block| block.survey.has_commands);
        self.writer.text.line(match interruption {
            Interruption::Pause => ";PAUSE_PRINT",
            Interruption::ColourChange => ";COLOR_CHANGE,T0",
        });
        self.writer.forget_acceleration();
        if let Some(mut block) = custom {
            block.survey.disturbs = true;
            return self.insert(Some(block));
        }
        let (code, warning) = interruption.built_in(self.settings);
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        self.writer.go_to_height((self.top + PAUSE_LIFT).min(ceiling(self.settings)));
        self.writer.text.line(code);
        self.come_back();
        Ok(())
    }

    /// Layer code, and the way back from wherever it went.
    fn insert(&mut self, block: Option<Block>) -> Result<(), GcodeError> {
        let Some(mut block) = block else { return Ok(()) };
        self.spool.take(&mut self.writer.text, Author::Slicer, self.seconds)?;
        self.spool.take(&mut block.text, block.author, self.seconds)?;
        if block.survey.accelerates {
            self.writer.forget_acceleration();
        }
        if block.survey.disturbs {
            self.come_back();
        }
        Ok(())
    }

    /// The new layer's height clears all that is printed.
    fn come_back(&mut self) {
        self.writer.forget_motion();
        self.writer.set_modes();
        self.writer.go_to_height(self.top);
        if let Some(position) = self.writer.position {
            self.writer.travel(position);
        }
    }

    fn extend_footprint(&mut self, layer: &Layer) {
        let strokes = layer.strokes.iter().filter(|stroke| stroke.prints());
        let points = strokes
            .flat_map(|stroke| [stroke.start].into_iter().chain(stroke.moves.iter().map(|next| next.to)));
        let (Some(bounds), Some(first_point)) = (Bounds::around(points.clone()), points.clone().next())
        else {
            return;
        };
        let footprint = self.footprint.get_or_insert_with(|| {
            variables::set_first_layer(&mut self.context.variables, self.settings, bounds);
            Footprint { first_point, first_top: layer.top, bounds, base: Vec::new() }
        });
        footprint.bounds = footprint.bounds.union(bounds);
        if layer.top <= footprint.first_top + BASE_HEIGHT {
            footprint.base = convex_hull(points.chain(footprint.base.drain(..)));
        }
    }
}

/// 100% is kept for the very end.
fn progress(seconds: f64, total: f64) -> String {
    format!(
        "M73 P{} R{}\n",
        ((100.0 * seconds / total) as u32).min(99),
        ((total - seconds) / 60.0).ceil() as u32
    )
}
