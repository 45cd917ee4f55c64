//! The examples under `--help`.

pub const ALL: &str = "Examples:
  sfcdecomp slice part.stl -o part.gcode
  sfcdecomp serve                          then open http://127.0.0.1:8080
  sfcdecomp slice --help";

pub const SLICE: &str = "Examples:
  sfcdecomp slice part.stl -o part.gcode
  sfcdecomp slice part.3mf -o part.gcode --profile printer.ini --set supports=true
  sfcdecomp slice part.stl -o part.gcode --profile-dir profiles --profile 'Bambu Lab P1S 0.4 nozzle'
  sfcdecomp slice seal.stl -o seal.gcode --set continuous=true --report seal.json";

pub const PROFILES: &str = "Examples:
  sfcdecomp profiles --profile-dir profiles --kind printer p1s
  sfcdecomp profiles --profile-dir profiles --printer 'Bambu Lab P1S 0.4 nozzle' petg";

pub const SERVE: &str = "Examples:
  sfcdecomp serve --data-dir farm
  sfcdecomp serve --database-url postgres://localhost/farm --amqp-url amqp://localhost";

pub const WORKER: &str = "Example:
  sfcdecomp worker --database-url postgres://localhost/farm --amqp-url amqp://localhost";

pub const SUBMIT: &str = "Example:
  sfcdecomp submit part.stl --url http://127.0.0.1:8080 -o part.gcode --set effort=5";

pub const SOLVE: &str = r#"Example:
  echo '{"pixels":[[0,0],[0,1],[1,0],[1,1]],"entry":[0,0],"exit":[1,0]}' | sfcdecomp solve"#;

pub const COMPLETIONS: &str = "Example:
  source <(sfcdecomp completions bash)";
