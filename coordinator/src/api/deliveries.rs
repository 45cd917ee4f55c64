use axum::Json;
use axum::extract::{Path, State};
use axum::http::{HeaderMap, StatusCode};
use sfcdecomp_backend::NewDelivery;
use sfcdecomp_proto::delivery::{Channel, Delivery, DeliveryList, DeliveryRequest, PrinterConfig};
use sfcdecomp_proto::rest::JobState;
use utoipa_axum::router::OpenApiRouter;
use utoipa_axum::routes;

use super::access::Authorised;
use super::error::ApiError;
use super::json::JsonBody;
use super::{App, jobs, profiles, upload};

pub fn routes() -> OpenApiRouter<App> {
    OpenApiRouter::new().routes(routes!(list_deliveries, create_delivery))
}

/// Send a job to a printer
///
/// A job that is not done yet is sent when it is. Repeating a request gets the same delivery and sends
/// nothing: to print a job again, give a new `Idempotency-Key`.
#[utoipa::path(post, path = "/v1/jobs/{id}/deliveries", tag = "printers", request_body = DeliveryRequest,
    params(("id" = Uuid, Path),
           ("Idempotency-Key" = Option<String>, Header, nullable = false, description = "Tells one print from the next")),
    responses(
        (status = 202, description = "The delivery is stored", body = Delivery),
        (status = 404, description = "No such job or printer"),
        (status = 409, description = "The job has failed or was cancelled"),
    )
)]
async fn create_delivery(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
    headers: HeaderMap,
    JsonBody(request): JsonBody<DeliveryRequest>,
) -> Result<(StatusCode, Json<Delivery>), ApiError> {
    let job = jobs::find(&app, &caller, &id).await?.job;
    if matches!(job.state, JobState::Failed | JobState::Cancelled) {
        return Err(ApiError::job_has_ended(job.state));
    }
    profiles::check_name(&request.printer)?;
    let printer = app.store.destination::<PrinterConfig>(&caller.tenant, &request.printer).await?;
    printer.ok_or_else(|| ApiError::not_found("printer"))?;
    let new = NewDelivery {
        job: job.id,
        channel: Channel::Printer,
        destination: request.printer,
        start: request.start,
        idempotency_key: upload::idempotency_key(&headers)?.unwrap_or_default(),
    };
    let delivery = app.store.add_delivery(&new).await?.ok_or_else(|| ApiError::not_found("job"))?;
    Ok((StatusCode::ACCEPTED, Json(delivery)))
}

/// List a job's deliveries to printers and webhooks
#[utoipa::path(get, path = "/v1/jobs/{id}/deliveries", tag = "printers", params(("id" = Uuid, Path)),
    responses((status = 200, description = "The deliveries", body = DeliveryList), (status = 404, description = "No such job")))]
async fn list_deliveries(
    State(app): State<App>,
    Authorised(caller): Authorised,
    Path(id): Path<String>,
) -> Result<Json<DeliveryList>, ApiError> {
    let job = jobs::find(&app, &caller, &id).await?.job;
    Ok(Json(DeliveryList { deliveries: app.store.deliveries(job.id).await? }))
}
