mod formats;
mod hostile;
mod mending;
mod placing;
mod projects;
mod shapes;
