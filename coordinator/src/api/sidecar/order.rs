//! Their form, and the upload that it comes to.

use std::collections::BTreeMap;

use axum::http::StatusCode;
use serde_json::{Map, Value};
use sfcdecomp_backend::{Caller, NewJob, SpooledFile};
use sfcdecomp_container::Format;
use sfcdecomp_model::{ModelError, project_settings, read};
use sfcdecomp_slicer::settings::ProfileFile;
use tokio::sync::Semaphore;
use tokio::task::block_in_place;
use uuid::Uuid;

use super::profiles::Category;
use crate::api::App;
use crate::api::error::ApiError;
use crate::api::form::Form;
use crate::api::job_form::{JobForm, Profile};

const TEXTS: [&str; 10] = [
    "printer",
    "preset",
    "filament",
    "bedType",
    "plate",
    "arrange",
    "orient",
    "multicolorOnePlate",
    "exportType",
    "requestId",
];
const FILES: &str = "file, printerProfile, presetProfile, filamentProfile";
const MAX_TEXT_BYTES: usize = 255;

/// Each holds a whole model in memory.
static READINGS: Semaphore = Semaphore::const_new(2);

#[derive(Default)]
pub struct Order {
    model: Option<(String, SpooledFile)>,
    printer: Option<ProfileFile>,
    process: Option<ProfileFile>,
    /// One for each slot.
    filaments: Vec<ProfileFile>,
    texts: BTreeMap<String, String>,
}

impl Order {
    pub async fn read(mut form: Form, max_model_bytes: u64) -> Result<Self, ApiError> {
        let mut order = Self::default();
        while let Some(field) = form.next().await? {
            let name = field.name.clone();
            let file = |bytes| ProfileFile { name: format!("{name}.json"), bytes };
            match name.as_str() {
                "file" if order.model.is_none() => {
                    let name = field.file_name.clone().filter(|name| !name.is_empty());
                    order.model = Some((name.unwrap_or("model".into()), field.spool(max_model_bytes).await?));
                }
                "printerProfile" if order.printer.is_none() => {
                    order.printer = Some(file(field.bytes().await?))
                }
                "presetProfile" if order.process.is_none() => {
                    order.process = Some(file(field.bytes().await?))
                }
                "filamentProfile" => order.filaments.push(file(field.bytes().await?)),
                text if TEXTS.contains(&text) && !order.texts.contains_key(text) => {
                    let text = field.text().await?.trim().to_owned();
                    if text.len() > MAX_TEXT_BYTES || text.contains(char::is_control) {
                        let detail = format!("`{name}` must be one line of at most {MAX_TEXT_BYTES} bytes");
                        return Err(ApiError::bad_request(detail));
                    }
                    order.texts.insert(name, text);
                }
                _ => return Err(field.unexpected(&format!("{FILES}, {}", TEXTS.join(", ")))),
            }
        }
        Ok(order)
    }

    pub fn text(&self, name: &str) -> Option<&str> {
        self.texts.get(name).map(String::as_str).filter(|text| !text.is_empty())
    }

    pub fn format(&self) -> Result<Format, ApiError> {
        match self.text("exportType") {
            None | Some("gcode") => Ok(Format::Gcode),
            Some("3mf") => Ok(Format::Gcode3mf),
            Some(_) => Err(ApiError::bad_request("`exportType` must be gcode or 3mf")),
        }
    }

    fn flag(&self, name: &str) -> bool {
        self.text(name).is_some_and(|text| !["false", "0"].contains(&&*text.to_lowercase()))
    }

    /// None for all of them, which we can print if that is one.
    fn plate(&self) -> Result<Option<u32>, ApiError> {
        let number = self.text("plate").map_or(Ok(1), str::parse);
        let number = number.map_err(|_| ApiError::bad_request("`plate` must be a whole number"))?;
        Ok(Some(number).filter(|&number| number > 0))
    }

    pub async fn into_job(mut self, app: &App, caller: &Caller) -> Result<NewJob, ApiError> {
        let (format, plate) = (self.format()?, self.plate()?);
        let (name, model) =
            self.model.take().ok_or_else(|| ApiError::bad_request("the field `file` is missing"))?;
        let turn = READINGS.acquire().await;
        let Contents { plate, slot, has_settings } = block_in_place(|| inspect(&model, plate))?;
        drop(turn);

        let bed_type = self.bed_type();
        let is_from_project = has_settings && self.printer.is_none() && self.text("printer").is_none();
        let (printer, process, filament) =
            (self.printer.take(), self.process.take(), self.take_filament(slot)?);
        if is_from_project && slot > 1 && filament.is_none() && self.text("filament").is_none() {
            return Err(unprintable(format!(
                "the plate uses filament {slot}, but only the first of a project's own is read: send a filamentProfile"
            )));
        }
        let mut profiles = Vec::new();
        for (category, file) in Category::ALL.into_iter().zip([printer, process, filament]) {
            match (file, self.text(category.field())) {
                (Some(file), _) => profiles.push(Profile::Uploaded(file)),
                (None, Some(name)) => {
                    profiles.push(Profile::Named(category.meaning(app, caller, name).await?))
                }
                (None, None) => {}
            }
        }
        profiles.extend(bed_type.map(Profile::BedType));
        let mut overrides = Map::new();
        overrides.extend(plate.map(|plate| ("plate".into(), plate.into())));
        overrides.extend(["arrange", "orient"].map(|key| (key.into(), self.flag(key).into())));

        let form = JobForm::of((name, model), profiles, overrides, is_from_project);
        let settings = form.resolve_settings(app, caller).await?;
        format.check(&settings).map_err(unprintable)?;
        let (name, model) = form.model.expect("it was given one");
        Ok(NewJob {
            id: Uuid::now_v7(),
            tenant: caller.tenant.clone(),
            name,
            priority: 0,
            settings: serde_json::to_string(&settings).expect("settings are plain data"),
            idempotency_key: None,
            model,
            direction_field: None,
        })
    }

    /// Bambuddy writes it into the process.
    fn bed_type(&self) -> Option<String> {
        self.text("bedType").map(str::to_owned).or_else(|| {
            let process: Value = serde_json::from_slice(&self.process.as_ref()?.bytes).ok()?;
            process["curr_bed_type"].as_str().filter(|plate| !plate.is_empty()).map(str::to_owned)
        })
    }

    /// A lone profile is for whichever slot is used.
    fn take_filament(&mut self, slot: u32) -> Result<Option<ProfileFile>, ApiError> {
        match self.filaments.len() {
            0 | 1 => Ok(self.filaments.pop()),
            sent if slot as usize <= sent => Ok(Some(self.filaments.swap_remove(slot as usize - 1))),
            sent => Err(ApiError::bad_request(format!(
                "the plate uses filament {slot}, but only {sent} were sent"
            ))),
        }
    }
}

pub fn unprintable(cause: impl std::fmt::Display) -> ApiError {
    ApiError::new(StatusCode::UNPROCESSABLE_ENTITY, cause)
}

struct Contents {
    /// None if there is no choice, and so all of the file must come out on one plate.
    plate: Option<u32>,
    /// Of the plate's filament.
    slot: u32,
    has_settings: bool,
}

fn inspect(model: &SpooledFile, wanted: Option<u32>) -> Result<Contents, ApiError> {
    let (mut file, later) = (model.unpacked()?, wanted.filter(|&plate| plate > 1));
    let (plate, model) = match (read(&mut file, later), wanted) {
        (Err(ModelError::SeveralPlates { plates }), None) => {
            let detail =
                format!("the project has {plates} plates, and a request slices one: choose it with `plate`");
            return Err(unprintable(detail));
        }
        (Err(ModelError::SeveralPlates { .. }), first) => (first, read(&mut file, first)),
        (model, _) => (later, model),
    };
    let slot = model.map_err(ApiError::bad_request)?.sole_filament();
    let slot =
        slot.ok_or_else(|| unprintable("the plate uses several filaments, and sfcdecomp prints with one"))?;
    let has_settings = project_settings(&mut file).map_err(ApiError::bad_request)?.is_some();
    Ok(Contents { plate, slot, has_settings })
}
