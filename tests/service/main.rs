//! The product as its users meet it: the real binary, with real Postgres, RabbitMQ and CBC.

mod breakdowns;
mod cli;
mod cluster;
mod contract;
mod deploy;
mod faults;
mod store;
mod tasks;
mod upgrades;
