//! Times our booleans and offsets beside the polygon library's, on the sections of the models that are named.

#[allow(dead_code)]
#[path = "../tests/library/compare.rs"]
mod compare;

use std::fs::File;
use std::hint::black_box;
use std::io::BufReader;
use std::time::Instant;

use compare::{BOOLEANS, assert_same_area, library_boolean, library_offset};
use sfcdecomp_geometry::{Bounds, Point, Region};
use sfcdecomp_model::{Placement, read};

fn timed(work: impl Iterator<Item = Region>) -> (Vec<Region>, f64) {
    let start = Instant::now();
    (black_box(work.collect()), start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let bed = Bounds { min: Point::new(0, 0), max: Point::new(500_000, 500_000) };
    let placement = Placement { scale: 1.0, rotate_degrees: [0.0; 3], copies: 1, bed, max_height: 500_000 };
    println!("| Model | Booleans, the library's time over ours | Offsets |\n|---|---|---|");
    for path in std::env::args().skip(1).filter(|argument| !argument.starts_with("--")) {
        let plate = read(&mut BufReader::new(File::open(&path)?), None)?.place(&placement)?;
        let section =
            |z| Region::enclosed_by(plate.section(z).iter().flat_map(Region::contours)).simplified(5);
        let sections: Vec<Region> = (101..plate.height()).step_by(200).map(section).collect();
        let pairs = || sections.array_windows().flat_map(|[a, b]| BOOLEANS.map(|boolean| (a, b, boolean)));
        let (ours, our_time) = timed(pairs().map(|(a, b, (boolean, _))| boolean(a, b)));
        let (theirs, their_time) = timed(pairs().map(|(a, b, (_, rule))| library_boolean(a, b, rule)));
        ours.iter().zip(&theirs).for_each(|(ours, theirs)| assert_same_area(ours, theirs));

        let moves = || sections.iter().flat_map(|section| [-200, -900, 600].map(|by| (section, by)));
        let (_, our_offsets) = timed(moves().map(|(section, by)| section.offset(by)));
        let (_, their_offsets) = timed(moves().map(|(section, by)| library_offset(section, by)));
        println!("| {path} | {:.1} | {:.1} |", their_time / our_time, their_offsets / our_offsets);
    }
    Ok(())
}
