//! The fields of an upload, and the settings that they come to.

use serde_json::{Map, Value, json};
use sfcdecomp_backend::{Caller, Role, SpooledFile};
use sfcdecomp_presets::{Kind, Library, Source, Trust, project_profile};
use sfcdecomp_proto::rest::PRIORITIES;
use sfcdecomp_slicer::settings::{ProfileFile, Settings, SettingsBuilder, built_in_profile};
use tokio::task::block_in_place;
use utoipa::ToSchema;

use super::error::ApiError;
use super::form::{Form, MAX_CSV_BYTES, too_large};
use super::{App, profiles};

const MAX_QUANTITY: u32 = 1000;
const FIELDS: &str =
    "model, quantities, settings, profile, project_settings, priority, direction_field or density_field";

#[derive(Default, ToSchema)]
pub struct JobForm {
    /// The model. Its format is told by its content. The field may repeat, with a file name each time.
    #[schema(value_type = String, format = Binary, required = true)]
    pub model: Option<(String, SpooledFile)>,
    #[schema(ignore, value_type = String)]
    pub more_models: Vec<(String, SpooledFile)>,
    /// A JSON list of how many of each model, in their order.
    #[schema(value_type = String, required = false, example = "[1]")]
    pub quantities: Option<Vec<u32>>,
    /// A JSON object of settings. They win over the profiles.
    #[schema(value_type = String, required = false, example = r#"{"walls": 3}"#)]
    settings: Option<Map<String, Value>>,
    /// The name of a stored or built-in profile or of a preset, or a profile file or bundle. Later ones win.
    #[schema(value_type = Vec<String>, required = false)]
    profile: Vec<Profile>,
    /// Jobs with a higher priority go first.
    #[schema(minimum = -100, maximum = 100, default = 0, nullable = false)]
    pub priority: Option<i32>,
    /// A CSV file of directions for the fill.
    #[schema(value_type = String, format = Binary, required = false)]
    pub direction_field: Option<SpooledFile>,
    /// A CSV file of densities for graded infill.
    #[schema(value_type = String, format = Binary, required = false)]
    pub density_field: Option<SpooledFile>,
    /// Whether a 3MF project's own print settings are used, beneath the profiles.
    #[schema(default = false, nullable = false)]
    project_settings: Option<bool>,
}

pub enum Profile {
    Named(String),
    Uploaded(ProfileFile),
    /// Which build plate lies on the bed, as `curr_bed_type` names it.
    BedType(String),
}

impl JobForm {
    pub fn of(
        model: (String, SpooledFile),
        profile: Vec<Profile>,
        settings: Map<String, Value>,
        is_from_project: bool,
    ) -> Self {
        let (settings, project_settings) = (Some(settings), Some(is_from_project));
        Self { model: Some(model), profile, settings, project_settings, ..Self::default() }
    }

    pub async fn read(mut form: Form, max_model_bytes: u64) -> Result<Self, ApiError> {
        let mut job = Self::default();
        while let Some(field) = form.next().await? {
            let file_name = field.file_name.clone().filter(|name| !name.is_empty());
            match field.name.as_str() {
                "model" if job.model.is_none() => {
                    let name = file_name.unwrap_or_else(|| "model".to_owned());
                    job.model = Some((name, field.spool(max_model_bytes).await?));
                }
                "model" if file_name.is_some() => {
                    job.more_models
                        .push((file_name.unwrap_or_default(), field.spool(max_model_bytes).await?));
                    if job.models().map(|(_, file, _)| file.bytes).sum::<u64>() > max_model_bytes {
                        return Err(too_large("the sum of the models", max_model_bytes));
                    }
                }
                "quantities" if job.quantities.is_none() => {
                    job.quantities = Some(quantities(&field.text().await?)?)
                }
                "direction_field" if job.direction_field.is_none() => {
                    job.direction_field = Some(field.spool(MAX_CSV_BYTES).await?);
                }
                "density_field" if job.density_field.is_none() => {
                    job.density_field = Some(field.spool(MAX_CSV_BYTES).await?);
                }
                "project_settings" if job.project_settings.is_none() => {
                    job.project_settings = Some(flag(&field.text().await?)?);
                }
                "settings" if job.settings.is_none() => {
                    let object = serde_json::from_str(&field.text().await?);
                    let refusal =
                        |cause| ApiError::bad_request(format!("`settings` must be a JSON object: {cause}"));
                    job.settings = Some(object.map_err(refusal)?);
                }
                "priority" if job.priority.is_none() => job.priority = Some(priority(&field.text().await?)?),
                "profile" => job.profile.push(match file_name {
                    Some(name) => Profile::Uploaded(ProfileFile { name, bytes: field.bytes().await? }),
                    None => Profile::Named(field.text().await?),
                }),
                _ => return Err(field.unexpected(FIELDS)),
            }
        }
        let models = job.models().count();
        match job.quantities.as_ref().map(Vec::len) {
            Some(given) if given != models && models > 0 => {
                Err(ApiError::bad_request(format!("there are {given} `quantities` for {models} models")))
            }
            _ => Ok(job),
        }
    }

    /// Each with its name and its quantity.
    pub fn models(&self) -> impl Iterator<Item = (&str, &SpooledFile, u32)> {
        let quantities = self.quantities.iter().flatten().copied().chain(std::iter::repeat(1));
        let files = self.model.iter().chain(&self.more_models);
        files.zip(quantities).map(|((name, file), quantity)| (name.as_str(), file, quantity))
    }

    /// Whether it asks for more than one of one model.
    pub fn is_order(&self) -> bool {
        self.models().map(|(.., quantity)| quantity).sum::<u32>() > 1
    }

    /// Of all that was sent but the priority.
    pub fn hash(&self) -> String {
        let profile = |profile: &Profile| match profile {
            Profile::Named(name) => json!(name),
            Profile::BedType(plate) => json!([plate]),
            Profile::Uploaded(file) => json!([file.name, blake3::hash(&file.bytes).to_string()]),
        };
        let fields = json!([
            self.model.as_ref().map(|(name, file)| (name, file.hash.to_string())),
            self.settings,
            self.profile.iter().map(profile).collect::<Vec<_>>(),
            self.direction_field.as_ref().map(|file| file.hash.to_string()),
        ]);
        // Apart, so that a request without them keeps the hash that earlier releases gave it.
        let density = self.density_field.as_ref().map_or(String::new(), |file| file.hash.to_string());
        let project = if self.project_settings == Some(true) { "project" } else { "" };
        let line = |(name, file, quantity): (&str, &SpooledFile, u32)| {
            json!([name, file.hash.to_string(), quantity]).to_string()
        };
        let order: String = self.models().filter(|_| self.is_order()).map(line).collect();
        blake3::hash(format!("{fields}{density}{project}{order}").as_bytes()).to_string()
    }

    pub async fn resolve_settings(&self, app: &App, caller: &Caller) -> Result<Settings, ApiError> {
        let trust = if caller.role == Role::Admin { Trust::Trusted } else { Trust::Untrusted };
        let mut sources = Vec::new();
        let project = self.model.as_ref().filter(|_| self.project_settings == Some(true));
        if let Some((name, model)) = project {
            let read = || Ok::<_, ApiError>(project_profile(name, &mut model.unpacked()?)?);
            sources.push(Source::File(block_in_place(read)?, trust));
        }
        let mut solid = Vec::new();
        for profile in &self.profile {
            match profile {
                Profile::Named(name) => {
                    let keeps_solid = profiles::keeps_solid(app, caller, name.trim()).await?;
                    for source in profiles::find(app, caller, name.trim()).await? {
                        if let (Source::File(file, _), true) = (&source, keeps_solid) {
                            solid.push(file.clone());
                        }
                        sources.push(source);
                    }
                }
                Profile::Uploaded(file) => sources.push(Source::File(file.clone(), trust)),
                Profile::BedType(plate) => {
                    let bytes = json!({"curr_bed_type": plate}).to_string().into_bytes();
                    let file = ProfileFile { name: "bedType.json".to_owned(), bytes };
                    // Anyone may choose among the known plates, so it also lies beneath what is trusted.
                    sources.insert(0, Source::File(file.clone(), Trust::BuiltIn));
                    sources.push(Source::File(file, trust));
                }
            }
        }
        let library = match sources.is_empty() {
            true => Library::default(),
            false => app.folders.library(&app.store, &caller.tenant).await?,
        };
        let overrides = self.settings.clone().unwrap_or_default();
        block_in_place(|| {
            let selection = profiles::select(&library, &sources)?;
            // Only what came with this request counts: an administrator has vouched for the rest.
            if trust == Trust::Untrusted
                && SettingsBuilder::new().profiles(&selection.untrusted)?.json(&overrides)?.has_custom_gcode()
            {
                let source = if project.is_some() { ", also a project's" } else { "" };
                return Err(ApiError::forbidden(format!(
                    "only an administrator's key may supply custom G-code{source}; use a stored profile by name"
                )));
            }
            // Nor may the default process that an old profile now brings make its parts hollow.
            let has_default = selection.implied.iter().any(|(kind, _)| *kind == Kind::Process);
            // One whose parents have now been found is no longer the same file.
            let is_rewritten = solid.iter().any(|file| !selection.files.contains(file));
            let was_solid =
                |file: &ProfileFile| solid.contains(file) || is_rewritten || has_default && !solid.is_empty();
            let mut builder = SettingsBuilder::new();
            let mut settings =
                builder.profiles_keeping_solid(&selection.files, was_solid)?.json(&overrides)?.build()?;
            if trust == Trust::Untrusted
                && !selection.trusted.is_empty()
                && let Some(key) = changed_key(&selection.trusted, &builder, &settings)?
            {
                return Err(ApiError::forbidden(format!(
                    "only an administrator's key may change `{key}` of a stored profile's printer"
                )));
            }
            if trust == Trust::Untrusted && selection.trusted.is_empty() {
                // The one outlasts the print, and the other lets a file go unhomed.
                for (key, is_on) in [
                    ("send_machine_limits", &mut settings.send_machine_limits),
                    ("homes_itself", &mut settings.homes_itself),
                ] {
                    let warning =
                        format!("{key} is ignored: it takes an administrator's key, or a stored profile");
                    settings.warnings.extend(std::mem::take(is_on).then_some(warning));
                }
            }
            settings.warnings.splice(..0, [&selection.warnings, builder.dropped_filaments()].concat());
            settings.is_from_project = project.is_some();
            Ok(settings)
        })
    }
}

/// The first key in which a job's printer is not the one that the `trusted` files describe.
fn changed_key(
    trusted: &[ProfileFile],
    builder: &SettingsBuilder,
    job: &Settings,
) -> Result<Option<String>, ApiError> {
    // A filament that the job replaces takes its G-code and its values with it, as under any built-in material.
    let differs_only_by_filament = || {
        let files: Vec<_> = trusted.iter().cloned().chain(built_in_profile("pla")).collect();
        !builder.dropped_filaments().is_empty()
            && profiles::machine(&files).is_ok_and(|machine| machine.machine_difference(job).is_none())
    };
    Ok(profiles::machine(trusted)?.machine_difference(job).filter(|_| !differs_only_by_filament()))
}

fn flag(text: &str) -> Result<bool, ApiError> {
    match text.trim().to_lowercase().as_str() {
        "true" | "1" | "on" => Ok(true),
        "false" | "0" | "off" => Ok(false),
        _ => Err(ApiError::bad_request("`project_settings` must be true or false")),
    }
}

fn quantities(text: &str) -> Result<Vec<u32>, ApiError> {
    let are_sound = |list: &Vec<u32>| list.iter().all(|quantity| (1..=MAX_QUANTITY).contains(quantity));
    serde_json::from_str(text).ok().filter(are_sound).ok_or_else(|| {
        ApiError::bad_request(format!(
            "`quantities` must be a JSON list of whole numbers from 1 to {MAX_QUANTITY}"
        ))
    })
}

fn priority(text: &str) -> Result<i32, ApiError> {
    text.trim().parse().ok().filter(|priority| PRIORITIES.contains(priority)).ok_or_else(|| {
        let (least, most) = PRIORITIES.into_inner();
        ApiError::bad_request(format!("`priority` must be a whole number from {least} to {most}"))
    })
}
