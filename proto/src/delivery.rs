//! The bodies of the routes for printers and webhooks.

use serde::{Deserialize, Serialize};
use utoipa::ToSchema;
use uuid::Uuid;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum Channel {
    Printer,
    Webhook,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum PrinterKind {
    OctoPrint,
    Moonraker,
    PrusaLink,
}

// The two configs are stored as they are, and have no `Debug`, which keeps their secrets out of logs.
#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct PrinterConfig {
    pub kind: PrinterKind,
    /// Where its web interface is, such as `http://bay-3.local:5000`.
    pub url: String,
    /// Sent as `X-Api-Key`.
    #[schema(write_only)]
    pub api_key: Option<String>,
    /// For PrusaLink's digest login. The default is `maker`.
    pub username: Option<String>,
    /// For PrusaLink's digest login.
    #[schema(write_only)]
    pub password: Option<String>,
    /// PrusaLink's storage. The default is `usb`.
    pub storage: Option<String>,
}

#[derive(Clone, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct WebhookConfig {
    /// Gets a POST for each job that ends.
    #[schema(write_only)]
    pub url: String,
    /// Signs each call. `whsec_` and base64 is decoded, as the Standard Webhooks libraries expect.
    #[schema(write_only, min_length = 16)]
    pub secret: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Printer {
    pub name: String,
    pub kind: PrinterKind,
    /// The scheme, host and port of its URL.
    pub origin: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct PrinterList {
    pub printers: Vec<Printer>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Webhook {
    pub name: String,
    /// The scheme, host and port of its URL. The rest may be a secret.
    pub origin: String,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct WebhookList {
    pub webhooks: Vec<Webhook>,
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(deny_unknown_fields)]
pub struct DeliveryRequest {
    /// The name of one of the tenant's printers.
    pub printer: String,
    /// Whether to start printing once the file is there.
    #[serde(default)]
    pub start: bool,
}

/// The last four are final. `unconfirmed`: the order to start may or may not have reached the printer.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
#[serde(rename_all = "lowercase")]
pub enum DeliveryState {
    Waiting,
    Sending,
    Starting,
    Delivered,
    Started,
    Failed,
    Unconfirmed,
}

/// A job on its way to a printer or a webhook.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct Delivery {
    pub id: Uuid,
    pub channel: Channel,
    /// The name of the printer or webhook.
    pub destination: String,
    /// Whether the printer was asked to print the file.
    pub start: bool,
    pub state: DeliveryState,
    pub attempts: u32,
    /// What went wrong last.
    pub error: Option<String>,
    #[schema(format = DateTime)]
    pub created_at: String,
    #[schema(format = DateTime)]
    pub finished_at: Option<String>,
}

/// The oldest first.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, ToSchema)]
pub struct DeliveryList {
    pub deliveries: Vec<Delivery>,
}
