mod formats;
mod hostile;
mod mending;
mod packing;
mod placing;
mod projects;
mod shapes;
