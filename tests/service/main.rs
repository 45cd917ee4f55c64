//! The product as its users meet it: the real binary, with real Postgres, RabbitMQ and CBC.

mod cli;
mod cluster;
mod contract;
mod deploy;
mod faults;
mod store;
