mod features;
mod field;
mod harness;
mod physical;
mod scheduling;
mod shapes;
