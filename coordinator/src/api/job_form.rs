//! The fields of an upload, and the settings that they come to.

use serde_json::{Map, Value, json};
use sfcdecomp_backend::{Caller, Role, SpooledFile};
use sfcdecomp_proto::rest::PRIORITIES;
use sfcdecomp_slicer::settings::{ProfileFile, Settings, SettingsBuilder};
use tokio::task::block_in_place;
use utoipa::ToSchema;

use super::error::ApiError;
use super::form::{Form, MAX_DIRECTION_FIELD_BYTES};
use super::{App, profiles};

#[derive(Default, ToSchema)]
pub struct JobForm {
    /// The model. Its format is told by its content.
    #[schema(value_type = String, format = Binary, required = true)]
    pub model: Option<(String, SpooledFile)>,
    /// A JSON object of settings. They win over the profiles.
    #[schema(value_type = String, required = false, example = r#"{"walls": 3}"#)]
    settings: Option<Map<String, Value>>,
    /// The name of a stored or built-in profile, or a profile file. Later ones win.
    #[schema(value_type = Vec<String>, required = false)]
    profile: Vec<Profile>,
    /// Jobs with a higher priority go first.
    #[schema(minimum = -100, maximum = 100, default = 0, nullable = false)]
    pub priority: Option<i32>,
    /// A CSV file of directions for the fill.
    #[schema(value_type = String, format = Binary, required = false)]
    pub direction_field: Option<SpooledFile>,
}

enum Profile {
    Named(String),
    Uploaded(ProfileFile),
}

impl JobForm {
    pub async fn read(mut form: Form, max_model_bytes: u64) -> Result<Self, ApiError> {
        let mut job = Self::default();
        while let Some(field) = form.next().await? {
            let file_name = field.file_name.clone().filter(|name| !name.is_empty());
            match field.name.as_str() {
                "model" if job.model.is_none() => {
                    let name = file_name.unwrap_or_else(|| "model".to_owned());
                    job.model = Some((name, field.spool(max_model_bytes).await?));
                }
                "direction_field" if job.direction_field.is_none() => {
                    job.direction_field = Some(field.spool(MAX_DIRECTION_FIELD_BYTES).await?);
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
                _ => return Err(field.unexpected("model, settings, profile, priority or direction_field")),
            }
        }
        Ok(job)
    }

    /// Of all that was sent but the priority.
    pub fn hash(&self) -> String {
        let profile = |profile: &Profile| match profile {
            Profile::Named(name) => json!(name),
            Profile::Uploaded(file) => json!([file.name, blake3::hash(&file.bytes).to_string()]),
        };
        let fields = json!([
            self.model.as_ref().map(|(name, file)| (name, file.hash.to_string())),
            self.settings,
            self.profile.iter().map(profile).collect::<Vec<_>>(),
            self.direction_field.as_ref().map(|file| file.hash.to_string()),
        ]);
        blake3::hash(fields.to_string().as_bytes()).to_string()
    }

    pub async fn resolve_settings(&self, app: &App, caller: &Caller) -> Result<Settings, ApiError> {
        // `vouched` is the stored profiles, and the built-in ones beneath the first, which it may rely on.
        let [mut all, mut uploaded, mut vouched] = [const { Vec::new() }; 3];
        let mut any_stored = false;
        for profile in &self.profile {
            match profile {
                Profile::Named(name) => {
                    let profiles::Found { files, is_stored } =
                        profiles::find(app, caller, name.trim()).await?;
                    if is_stored || !any_stored {
                        vouched.extend(files.clone());
                    }
                    any_stored |= is_stored;
                    all.extend(files);
                }
                Profile::Uploaded(file) => {
                    all.push(file.clone());
                    uploaded.push(file.clone());
                }
            }
        }
        let overrides = self.settings.clone().unwrap_or_default();
        block_in_place(|| {
            // Only what came with this request counts: an administrator has vouched for a stored profile.
            if caller.role != Role::Admin
                && SettingsBuilder::new().profiles(&uploaded)?.json(&overrides)?.has_custom_gcode()
            {
                return Err(ApiError::forbidden(
                    "only an administrator's key may supply custom G-code; use a stored profile by name",
                ));
            }
            let settings = SettingsBuilder::new().profiles(&all)?.json(&overrides)?.build()?;
            if caller.role != Role::Admin
                && any_stored
                && let Some(key) =
                    SettingsBuilder::new().profiles(&vouched)?.build()?.machine_difference(&settings)
            {
                return Err(ApiError::forbidden(format!(
                    "only an administrator's key may change `{key}` of a stored profile's printer"
                )));
            }
            Ok(settings)
        })
    }
}

fn priority(text: &str) -> Result<i32, ApiError> {
    text.trim().parse().ok().filter(|priority| PRIORITIES.contains(priority)).ok_or_else(|| {
        let (least, most) = PRIORITIES.into_inner();
        ApiError::bad_request(format!("`priority` must be a whole number from {least} to {most}"))
    })
}
