mod features;
mod field;
mod harness;
mod physical;
mod projects;
mod scheduling;
mod shapes;
