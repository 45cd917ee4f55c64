mod formats;
mod hostile;
mod mending;
mod orienting;
mod packing;
mod placing;
mod projects;
mod shapes;
