//! A profile's own G-code: expanded, and surveyed for what it leaves to us.

use sfcdecomp_macros::{Globals, Template, Variables};
use sfcdecomp_settings::Settings;

use crate::check::Author;
use crate::error::GcodeError;
use crate::line::{Command, Heater, Words, lines};
use crate::text::Text;

pub struct Hook {
    key: &'static str,
    template: Template,
    absolute_e: bool,
    wait: Option<Wait>,
}

/// For start code that extrudes before it has waited for the nozzle. In °C.
#[derive(Clone, Copy)]
struct Wait {
    least: f64,
    first_layer: u32,
}

/// None where the setting is blank.
pub struct Hooks {
    pub start: Option<Hook>,
    pub filament_start: Option<Hook>,
    pub before_layer: Option<Hook>,
    pub after_layer: Option<Hook>,
    pub filament_end: Option<Hook>,
    pub end: Option<Hook>,
    pub pause: Option<Hook>,
    pub colour_change: Option<Hook>,
}

/// What templates can read.
pub struct Context {
    pub variables: Variables,
    pub globals: Globals,
}

/// Whole lines of a profile's G-code.
pub struct Block {
    pub author: Author,
    pub text: Text,
    pub survey: Survey,
}

#[derive(Default)]
pub struct Survey {
    pub has_commands: bool,
    pub calls_macro: bool,
    /// It may have changed the position, the speed or a mode.
    pub disturbs: bool,
    pub extrudes: bool,
    pub accelerates: bool,
    pub nozzle: Option<Heating>,
    pub bed: Option<Heating>,
}

/// The last command to a heater.
#[derive(Clone, Copy, PartialEq)]
pub struct Heating {
    pub degrees: f64,
    /// It waited, and no macro ran since.
    pub is_reached: bool,
}

impl Hooks {
    pub fn parse(settings: &Settings) -> Result<Self, GcodeError> {
        let parse = |(key, source): (&'static str, &str)| {
            let template = Template::parse(source).map_err(|cause| GcodeError::Macro { key, cause })?;
            let hook = Hook { key, template, absolute_e: settings.custom_absolute_e, wait: None };
            Ok::<_, GcodeError>((!source.trim().is_empty()).then_some(hook))
        };
        let [start, filament_start, before_layer, after_layer, filament_end, end] =
            settings.custom_gcode().map(parse);
        let [pause, colour_change] = settings.interruption_gcode().map(parse);
        let wait =
            Wait { least: settings.min_temperature.into(), first_layer: settings.first_layer_temperature };
        Ok(Self {
            start: start?.map(|hook| Hook { wait: settings.wait_to_extrude.then_some(wait), ..hook }),
            filament_start: filament_start?,
            before_layer: before_layer?,
            after_layer: after_layer?,
            filament_end: filament_end?,
            end: end?,
            pause: pause?,
            colour_change: colour_change?,
        })
    }
}

impl Context {
    pub fn expand(&mut self, hook: &Option<Hook>) -> Result<Option<Block>, GcodeError> {
        let Some(Hook { key, template, absolute_e, wait }) = hook else { return Ok(None) };
        let code = template
            .expand(&self.variables, &mut self.globals)
            .map_err(|cause| GcodeError::Macro { key, cause })?;
        let mut code = code.replace("\r\n", "\n").replace('\r', "\n");
        if let Some(wait) = wait.filter(|_| Survey::of(&code).nozzle.is_some()) {
            wait.add_to(&mut code);
        }
        let survey = Survey::of(&code);
        let mut text = Text::default();
        if survey.extrudes {
            text.line(if *absolute_e { "M82\nG92 E0" } else { "M83" });
        }
        text.line(code.trim_end());
        Ok(Some(Block { author: Author::Profile(key), text, survey }))
    }
}

impl Wait {
    /// Before the first extrusion, unless the nozzle may be hot by then.
    fn add_to(self, code: &mut String) {
        let (mut words, mut target, mut at) = (Words::default(), 0.0, 0);
        for line in code.split_inclusive('\n') {
            match words.read(line.as_bytes()) {
                Command::Heat { heater: Heater::Nozzle, degrees, waits: true } if degrees >= self.least => {
                    return;
                }
                Command::Heat { heater: Heater::Nozzle, degrees, .. } => target = degrees,
                Command::WaitForHeaters if target >= self.least => return,
                Command::Macro | Command::AllowColdExtrusion => return,
                Command::Move if words.get(b'E').is_some_and(|fed| fed > 0.0) => {
                    let degrees = if target >= self.least { target } else { self.first_layer.into() };
                    return code.insert_str(at, &format!("M109 S{degrees}\n"));
                }
                _ => {}
            }
            at += line.len();
        }
    }
}

impl Survey {
    fn of(code: &str) -> Self {
        let (mut survey, mut words) = (Self::default(), Words::default());
        for line in lines(code.as_bytes()) {
            let command = words.read(line);
            survey.has_commands |= command != Command::Nothing;
            match command {
                Command::Heat { heater: Heater::Nozzle, degrees, waits } => {
                    survey.nozzle = Some(Heating { degrees, is_reached: waits });
                }
                Command::Heat { heater: Heater::Bed, degrees, waits } => {
                    survey.bed = Some(Heating { degrees, is_reached: waits });
                }
                Command::WaitForHeaters => survey.heatings().for_each(|heating| heating.is_reached = true),
                Command::Macro | Command::Garbled => {
                    survey.heatings().for_each(|heating| heating.is_reached = false);
                    survey.calls_macro |= command == Command::Macro;
                    survey.disturbs = true;
                }
                Command::Move => {
                    (survey.disturbs, survey.extrudes) = (true, survey.extrudes || words.has(b'E'))
                }
                Command::Home | Command::Wander | Command::RelativeAxes(_) | Command::RelativeExtruder(_) => {
                    survey.disturbs = true;
                }
                Command::Accelerate(_) => survey.accelerates = true,
                _ => {}
            }
        }
        survey
    }

    fn heatings(&mut self) -> impl Iterator<Item = &mut Heating> {
        self.nozzle.iter_mut().chain(&mut self.bed)
    }
}
