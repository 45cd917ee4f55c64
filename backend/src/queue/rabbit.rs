//! The queues are durable classic ones: they have the same priorities on RabbitMQ 3 and 4, deliver
//! before they have written, and drop nothing at a delivery limit. The database is the second copy.

use std::time::Duration;

use futures_util::StreamExt;
use lapin::options::{BasicPublishOptions, QueueDeclareOptions};
use lapin::types::{AMQPValue, FieldTable};
use lapin::uri::AMQPUri;
use lapin::{BasicProperties, Channel, Confirmation, Connection, ConnectionProperties};
use tokio::sync::Mutex;
use tokio::time::timeout;
use tracing::{info, warn};

use super::{Message, QueueStatus};
use crate::error::Error;
use crate::retry::persist;

const HEARTBEAT_SECONDS: u16 = 15;
/// Confirms have no deadline of their own, and a broker with a disk or memory alarm stops reading.
const PATIENCE: Duration = Duration::from_secs(15);
const MAX_PARKED: i32 = 1000;
const PERSISTENT: u8 = 2;
const MAX_NAMESPACE_BYTES: usize = 100;

pub struct Broker {
    uri: AMQPUri,
    cells: String,
    parked: String,
    /// Apart from any consumer's connection, since an alarm blocks every connection that publishes.
    publisher: Mutex<Option<Link>>,
}

struct Link {
    /// Closes when dropped.
    _connection: Connection,
    channel: Channel,
}

pub struct Subscription {
    _link: Link,
    deliveries: lapin::Consumer,
}

impl Broker {
    pub fn new(url: &str, namespace: &str) -> Result<Self, Error> {
        let expected = "the AMQP URL must look like amqp://USER:PASSWORD@HOST:5672/%2f, or amqps://";
        let mut uri: AMQPUri = url.parse().map_err(|_| Error::Address(expected.to_owned()))?;
        uri.query.heartbeat.get_or_insert(HEARTBEAT_SECONDS);
        // Many clients read a bare slash as the default virtual host, and none can be named "".
        if uri.vhost.is_empty() {
            uri.vhost = "/".to_owned();
        }
        if !(1..=MAX_NAMESPACE_BYTES).contains(&namespace.len()) || namespace.split('.').next() == Some("amq")
        {
            let expected = format!("a namespace has 1 to {MAX_NAMESPACE_BYTES} bytes, and amq is reserved");
            return Err(Error::Address(expected));
        }
        let [cells, parked] = ["cells", "parked"].map(|name| format!("{namespace}.{name}"));
        Ok(Self { uri, cells, parked, publisher: Mutex::default() })
    }

    pub async fn publish(&self, messages: &[Message]) -> Result<(), Error> {
        self.with_publisher(|channel| send(channel, &self.cells, messages)).await
    }

    pub async fn park(&self, body: &[u8]) -> Result<(), Error> {
        let messages = [Message { priority: 0, body: body.to_vec() }];
        self.with_publisher(|channel| send(channel, &self.parked, &messages)).await
    }

    pub async fn status(&self) -> Result<QueueStatus, Error> {
        let queue = self.with_publisher(|channel| async move { self.declare_cells(&channel).await }).await?;
        Ok(QueueStatus { waiting: queue.message_count(), workers: queue.consumer_count() })
    }

    /// After any failure the next call starts afresh, which also declares a deleted queue again.
    async fn with_publisher<T, F>(&self, step: impl FnOnce(Channel) -> F) -> Result<T, Error>
    where
        F: Future<Output = Result<T, Error>>,
    {
        let attempt = timeout(PATIENCE, async { step(self.publishing_channel().await?).await }).await;
        let outcome = attempt.unwrap_or_else(|_| Err(Error::Broker("no answer in time".to_owned())));
        // Whoever holds the lock is already connecting anew.
        if let (Err(_), Ok(mut link)) = (&outcome, self.publisher.try_lock()) {
            *link = None;
        }
        outcome
    }

    async fn publishing_channel(&self) -> Result<Channel, Error> {
        let mut held = self.publisher.lock().await;
        if let Some(link) = held.as_ref().filter(|link| link.channel.status().connected()) {
            return Ok(link.channel.clone());
        }
        let link = self.connect("sfcdecomp publisher").await?;
        link.channel.confirm_select(Default::default()).await?;
        Ok(held.insert(link).channel.clone())
    }

    pub async fn receive(
        &self,
        held: &mut Option<Subscription>,
        prefetch: u16,
    ) -> Result<lapin::message::Delivery, Error> {
        loop {
            let subscription = match held {
                Some(subscription) => subscription,
                None => held.insert(persist("reach the broker", || self.subscribe(prefetch)).await?),
            };
            match subscription.deliveries.next().await {
                Some(Ok(delivery)) => return Ok(delivery),
                Some(Err(error)) => warn!(%error, "lost the broker"),
                None => warn!("the broker ended our subscription"),
            }
            *held = None;
        }
    }

    async fn subscribe(&self, prefetch: u16) -> Result<Subscription, Error> {
        let link = self.connect("sfcdecomp consumer").await?;
        link.channel.basic_qos(prefetch, Default::default()).await?;
        let queue = self.cells.as_str().into();
        let deliveries =
            link.channel.basic_consume(queue, "".into(), Default::default(), Default::default()).await?;
        info!(queue = self.cells, "consuming");
        Ok(Subscription { _link: link, deliveries })
    }

    async fn connect(&self, name: &str) -> Result<Link, Error> {
        let properties = ConnectionProperties::default().with_connection_name(name.into());
        let connection = Connection::connect_uri(self.uri.clone(), properties).await?;
        let channel = connection.create_channel().await?;
        self.declare_cells(&channel).await?;
        declare(&channel, &self.parked, "x-max-length", MAX_PARKED).await?;
        Ok(Link { _connection: connection, channel })
    }

    async fn declare_cells(&self, channel: &Channel) -> Result<lapin::Queue, Error> {
        declare(channel, &self.cells, "x-max-priority", Message::TOP_PRIORITY.into()).await
    }
}

async fn declare(channel: &Channel, queue: &str, limit: &str, value: i32) -> Result<lapin::Queue, Error> {
    let mut arguments = FieldTable::default();
    arguments.insert("x-queue-type".into(), AMQPValue::LongString("classic".into()));
    arguments.insert(limit.into(), AMQPValue::LongInt(value));
    let durable = QueueDeclareOptions { durable: true, ..Default::default() };
    Ok(channel.queue_declare(queue.into(), durable, arguments).await?)
}

async fn send(channel: Channel, queue: &str, messages: &[Message]) -> Result<(), Error> {
    let mandatory = BasicPublishOptions { mandatory: true, ..Default::default() };
    let mut confirms = Vec::with_capacity(messages.len());
    for message in messages {
        let properties =
            BasicProperties::default().with_delivery_mode(PERSISTENT).with_priority(message.priority);
        confirms.push(
            channel.basic_publish("".into(), queue.into(), mandatory, &message.body, properties).await?,
        );
    }
    for confirm in confirms {
        // A message that reached no queue is acknowledged too, but comes back with its acknowledgement.
        if !matches!(confirm.await?, Confirmation::Ack(None)) {
            return Err(Error::Broker(format!("{queue} did not take a message")));
        }
    }
    Ok(())
}
