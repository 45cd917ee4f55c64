//! Carries batches to workers, the higher priority first.

mod local;
mod rabbit;

use std::sync::Arc;

use sfcdecomp_proto::{Batch, Ticket};
use tracing::debug;
use uuid::Uuid;

use crate::codec::{self, CodecError};
use crate::error::Error;

/// A message's first byte. A worker parks a format that it does not know.
const TICKET_FORMAT: u8 = 2;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Message {
    pub priority: u8,
    pub body: Vec<u8>,
}

impl Message {
    pub const TOP_PRIORITY: u8 = 8;

    pub fn of(ticket: &Ticket, priority: u8) -> Self {
        Self { priority, body: sfcdecomp_proto::encode(&(TICKET_FORMAT, ticket)) }
    }
}

/// What a message holds.
pub enum Parcel {
    Ticket(Ticket),
    /// From a coordinator of the first release.
    Cells(Batch),
}

impl Parcel {
    pub fn batch(&self) -> Uuid {
        match self {
            Self::Ticket(ticket) => ticket.batch,
            Self::Cells(batch) => batch.id,
        }
    }

    pub fn job(&self) -> Uuid {
        match self {
            Self::Ticket(ticket) => ticket.job,
            Self::Cells(batch) => batch.job,
        }
    }

    /// Of the solver, and of the geometry if that matters.
    pub fn versions(&self) -> (&str, Option<&str>) {
        match self {
            Self::Ticket(ticket) => (&ticket.solver_version, Some(&ticket.geometry_version)),
            Self::Cells(batch) => (&batch.solver_version, None),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct QueueStatus {
    /// Messages that no worker has taken.
    pub waiting: u32,
    pub workers: u32,
}

#[derive(Clone)]
pub struct Queue(Carrier);

#[derive(Clone)]
enum Carrier {
    Rabbit(Arc<rabbit::Broker>),
    Local(Arc<local::Heap>),
}

impl Queue {
    /// Connects when first used, and again after each failure.
    pub fn rabbit(url: &str, namespace: &str) -> Result<Self, Error> {
        Ok(Self(Carrier::Rabbit(Arc::new(rabbit::Broker::new(url, namespace)?))))
    }

    /// For one worker in this process.
    pub fn local() -> Self {
        Self(Carrier::Local(Arc::default()))
    }

    /// Returns once the broker has confirmed every message.
    pub async fn publish(&self, messages: Vec<Message>) -> Result<(), Error> {
        match &self.0 {
            Carrier::Rabbit(broker) => broker.publish(&messages).await,
            Carrier::Local(heap) => {
                messages.into_iter().for_each(|message| heap.push(message));
                Ok(())
            }
        }
    }

    /// Sets a delivery aside for an operator to look at.
    pub async fn park(&self, delivery: &Delivery) -> Result<(), Error> {
        match &self.0 {
            Carrier::Rabbit(broker) => broker.park(&delivery.body).await,
            Carrier::Local(_) => Ok(()),
        }
    }

    pub async fn status(&self) -> Result<QueueStatus, Error> {
        match &self.0 {
            Carrier::Rabbit(broker) => broker.status().await,
            Carrier::Local(heap) => Ok(QueueStatus { waiting: heap.len() as u32, workers: 1 }),
        }
    }

    /// The broker sends up to `prefetch` deliveries ahead of their acknowledgement.
    pub fn consumer(&self, prefetch: u16) -> Consumer {
        Consumer { queue: self.clone(), prefetch, subscription: None }
    }
}

/// Dropping it gives the deliveries that were not acknowledged back to the broker.
pub struct Consumer {
    queue: Queue,
    prefetch: u16,
    subscription: Option<rabbit::Subscription>,
}

impl Consumer {
    /// Waits out any outage of the broker.
    pub async fn next(&mut self) -> Result<Delivery, Error> {
        match &self.queue.0 {
            Carrier::Rabbit(broker) => {
                let delivery = broker.receive(&mut self.subscription, self.prefetch).await?;
                Ok(Delivery { body: delivery.data, acker: Some(delivery.acker) })
            }
            Carrier::Local(heap) => Ok(Delivery { body: heap.pop().await, acker: None }),
        }
    }
}

pub struct Delivery {
    pub(crate) body: Vec<u8>,
    acker: Option<lapin::Acker>,
}

impl Delivery {
    pub fn parcel(&self) -> Result<Parcel, CodecError> {
        match &self.body[..] {
            [TICKET_FORMAT, ticket @ ..] => {
                postcard::from_bytes(ticket).map(Parcel::Ticket).map_err(codec::damaged)
            }
            body => codec::unpack(body).map(Parcel::Cells),
        }
    }

    /// If this fails the message comes again, which is harmless.
    pub async fn acknowledge(self) {
        if let Some(acker) = self.acker
            && let Err(error) = acker.ack(Default::default()).await
        {
            debug!(%error, "the acknowledgement was lost");
        }
    }
}
