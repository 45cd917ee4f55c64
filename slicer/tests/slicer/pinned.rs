//! The hashes of a dozen varied jobs' G-code, so that a change which should move no byte can show that.
//! After one that should, renew them: `RENEW_PINS=1 scripts/test --test slicer pinned`.
//!
//! No job needs CBC, whose versions may choose differently among equal routes.

use crate::harness::{Prompt, solve, try_slice};
use crate::shapes::{Prism, block, disc, frame, oval, pierced, stacked, tube};

const PINS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/slicer/pinned.txt");
const FIELD: &[u8] = b"x,y,z,dx,dy,dz\n4,14,0,0,1,0\n15,4,0,1,0,0\n15,24,1,1,1,0\n";

pub struct Job {
    pub name: &'static str,
    pub model: Vec<Prism>,
    pub settings: &'static str,
    pub field: Option<&'static [u8]>,
}

pub fn jobs() -> Vec<Job> {
    let dome =
        || stacked(24, |layer| oval([0.0; 2], [14.0 * (1.0 - layer / 24.0).sqrt(), 9.0], 40, 0.3, 0.0));
    let shelf = || vec![block([0.0; 3], [4.0, 12.0, 3.0]), block([0.0, 0.0, 2.0], [18.0, 12.0, 3.0])];
    let counterbore = [pierced(14.0, 3.2, [0.0, 0.6]), pierced(14.0, 1.6, [0.6, 1.8])].concat();
    let job = |name, model, settings| Job { name, model, settings, field: None };
    vec![
        job("solid", frame(1.6), ""),
        job("sparse", dome(), "fill_density=15"),
        job("hollow", frame(2.4), "fill_density=0 walls=3 seam_position=rear"),
        job("weave", disc(7.0, 4.0), "preset=weave fill_density=40 top_layers=2"),
        job("paper", disc(5.0, 1.0), "preset=paper overlap=min"),
        job("random", disc(6.0, 1.0), "edge_weights=random seed=7 copies=2"),
        job("continuous", frame(1.0), "continuous=true firmware=klipper"),
        job("supports", shelf(), "supports=true brim_width=3 copies=2 z_hop=0.4"),
        job("bridges", counterbore, "hole_compensation=0.1 elephant_foot=0.2"),
        job("thin", tube([0.0; 2], [5.0, 6.2], [0.0, 1.0]), "first_layer_height=0.3 layer_height=0.1"),
        job("oriented", shelf(), "orient=true rotate=30,20,10 firmware=reprap skirt_loops=2"),
        Job { field: Some(FIELD), ..job("field", frame(2.4), "fill_density=50 copies=2 rotate=0,0,90") },
    ]
}

#[test]
fn the_pinned_jobs_give_the_same_bytes() {
    let line = |Job { name, model, settings, field }: Job| {
        let gcode = try_slice(&model, settings, field, &mut Prompt(solve)).unwrap().gcode;
        format!("{name} {}\n", &blake3::hash(gcode.as_bytes()).to_hex()[..16])
    };
    let found: String = jobs().into_iter().map(line).collect();
    if std::env::var_os("RENEW_PINS").is_some() {
        std::fs::write(PINS, &found).unwrap();
    }
    assert_eq!(found, std::fs::read_to_string(PINS).unwrap());
}
