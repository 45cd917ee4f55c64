//! Other slicers' presets, and the folders of them that administrators upload.

use axum::Json;
use axum::extract::{Path, Query, State};
use axum::http::StatusCode;
use serde::{Deserialize, Serialize};
use sfcdecomp_backend::SpooledFile;
use sfcdecomp_presets::{Folder, Kind, unzip};
use tokio::task::block_in_place;
use utoipa::{IntoParams, ToSchema};
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::App;
use super::access::{Admin, Authorised};
use super::error::ApiError;
use super::form::Form;
use super::profiles::check_name;

const MAX_FOLDERS: usize = 8;
const MAX_ZIP_BYTES: u64 = 256 << 20;
const MOST_FAULTS: usize = 20;

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new()
        .routes(routes!(list_presets))
        .routes(routes!(list_profile_folders))
        .routes(routes!(put_profile_folder, delete_profile_folder))
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
struct Search {
    /// `printer`, `process` or `filament`.
    #[param(nullable = false, pattern = "^(printer|process|filament)$")]
    kind: Option<String>,
    /// Words that must each occur in the name, the vendor or the material.
    #[param(nullable = false)]
    q: Option<String>,
    /// Only the processes and filaments that suit this printer.
    #[param(nullable = false)]
    printer: Option<String>,
    /// Only the filaments that suit this process.
    #[param(nullable = false)]
    process: Option<String>,
}

#[derive(Serialize, ToSchema)]
struct Preset {
    /// As an upload's `profile` takes it.
    name: String,
    /// `printer`, `process` or `filament`.
    kind: &'static str,
    vendor: String,
    /// Of a filament.
    material: Option<String>,
    /// Whether the `printer` of the query brings it.
    default: bool,
}

#[derive(Serialize, ToSchema)]
struct PresetList {
    presets: Vec<Preset>,
}

/// Search the presets of the profile folders
#[utoipa::path(get, path = "/v1/presets", tag = "profiles", params(Search),
    responses((status = 200, description = "The presets, by kind, vendor and name", body = PresetList)))]
async fn list_presets(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Query(search): Query<Search>,
) -> Result<Json<PresetList>, ApiError> {
    let refusal = || ApiError::bad_request("`kind` must be printer, process or filament");
    let query = sfcdecomp_presets::Query {
        kind: search.kind.map(|word| Kind::named(&word).ok_or_else(refusal)).transpose()?,
        words: search.q.as_deref().unwrap_or_default(),
        printer: search.printer.as_deref(),
        process: search.process.as_deref(),
    };
    let library = app.folders.library(&app.store, &caller.tenant).await?;
    let presets = block_in_place(|| library.search(query))?.into_iter().map(|found| Preset {
        name: found.name,
        kind: found.kind.name(),
        vendor: found.vendor,
        material: found.material,
        default: found.is_default,
    });
    Ok(Json(PresetList { presets: presets.collect() }))
}

#[derive(Serialize, ToSchema)]
struct ProfileFolder {
    name: String,
    /// How many can be chosen.
    presets: usize,
    /// The first of the files that could not be read, each with the cause.
    left_out: Vec<String>,
}

impl ProfileFolder {
    fn new(name: String, folder: &Folder) -> Self {
        let left_out = folder.faults().iter().take(MOST_FAULTS).cloned().collect();
        Self { name, presets: folder.preset_count(), left_out }
    }
}

#[derive(Serialize, ToSchema)]
struct ProfileFolderList {
    folders: Vec<ProfileFolder>,
}

/// List the uploaded profile folders
#[utoipa::path(get, path = "/v1/profile-folders", tag = "profiles",
    responses((status = 200, description = "The folders, of which later ones win", body = ProfileFolderList)))]
async fn list_profile_folders(
    State(app): State<App>,
    Authorised(caller): Authorised,
) -> Result<Json<ProfileFolderList>, ApiError> {
    let uploaded = app.folders.uploaded(&app.store, &caller.tenant).await?;
    let folders = uploaded.into_iter().map(|it| ProfileFolder::new(it.name, &it.folder)).collect();
    Ok(Json(ProfileFolderList { folders }))
}

#[derive(ToSchema)]
struct FolderForm {
    /// A zip archive of a profile folder of OrcaSlicer, Bambu Studio or PrusaSlicer.
    #[schema(value_type = String, format = Binary, required = true)]
    file: Option<SpooledFile>,
}

/// Store or replace a profile folder
///
/// Needs an administrator's key. Any key of the tenant can then use its presets by name, their custom G-code too.
#[utoipa::path(put, path = "/v1/profile-folders/{name}", tag = "profiles",
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    request_body(content = FolderForm, content_type = "multipart/form-data"),
    responses(
        (status = 200, description = "Stored", body = ProfileFolder),
        (status = 400, description = "The name or the archive is wrong"),
        (status = 408, description = "The upload is too slow"),
        (status = 409, description = "The tenant has too many folders"),
        (status = 413, description = "The archive is too large"),
    )
)]
async fn put_profile_folder(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
    mut form: Form,
) -> Result<Json<ProfileFolder>, ApiError> {
    check_name(&name)?;
    let mut upload = FolderForm { file: None };
    while let Some(field) = form.next().await? {
        if field.name != "file" || upload.file.is_some() {
            return Err(field.unexpected("file"));
        }
        upload.file = Some(field.spool(MAX_ZIP_BYTES).await?);
    }
    let archive = upload.file.ok_or_else(|| ApiError::bad_request("the field `file` is missing"))?;
    let stored = app.store.profile_folders(&caller.tenant).await?;
    if stored.iter().filter(|(other, _)| *other != name).count() >= MAX_FOLDERS {
        let detail = format!("a tenant has at most {MAX_FOLDERS} profile folders; delete one");
        return Err(ApiError::new(StatusCode::CONFLICT, detail));
    }
    let (files, folder) = block_in_place(|| {
        let files = unzip(&name, std::io::BufReader::new(archive.unpacked()?))?;
        Ok::<_, ApiError>((files.clone(), Folder::of_files(&name, files)?))
    })?;
    app.store.put_profile_folder(&caller.tenant, &name, files).await?;
    Ok(Json(ProfileFolder::new(name, &folder)))
}

/// Delete a profile folder
///
/// Needs an administrator's key. Jobs that were uploaded with its presets keep their settings.
#[utoipa::path(delete, path = "/v1/profile-folders/{name}", tag = "profiles",
    params(("name" = String, Path, pattern = "^[A-Za-z0-9._-]{1,64}$")),
    responses((status = 204, description = "Deleted"), (status = 404, description = "No such folder")))]
async fn delete_profile_folder(
    State(app): State<App>,
    Admin(caller): Admin,
    Path(name): Path<String>,
) -> Result<StatusCode, ApiError> {
    check_name(&name)?;
    let existed = app.store.delete_profile_folder(&caller.tenant, &name).await?;
    existed.then_some(StatusCode::NO_CONTENT).ok_or_else(|| ApiError::not_found("profile folder"))
}
