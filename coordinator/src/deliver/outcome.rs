//! How an attempt at a delivery ends.

use sfcdecomp_backend::Errand;
use sfcdecomp_proto::delivery::DeliveryState;

use super::http::Failure;

pub enum Outcome {
    Ended(DeliveryState, Option<String>),
    Postponed(String),
    /// Someone else holds the delivery, or will once the lease has run out.
    Abandoned,
}

impl Outcome {
    pub fn failed(cause: impl Into<String>) -> Self {
        Self::Ended(DeliveryState::Failed, Some(cause.into()))
    }

    pub fn unconfirmed(cause: &str) -> Self {
        let advice = format!("{cause}; look at the printer before you send the job again");
        Self::Ended(DeliveryState::Unconfirmed, Some(advice))
    }

    pub fn again(errand: &Errand, failure: &Failure, most_attempts: u32) -> Self {
        match errand.delivery.attempts {
            attempts if attempts < most_attempts => Self::Postponed(failure.to_string()),
            attempts => Self::failed(format!("{failure}; gave up after {attempts} attempts")),
        }
    }
}
