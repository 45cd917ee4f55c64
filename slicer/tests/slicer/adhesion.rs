//! The brim, where supports want the same ground.

use crate::harness::{Step, cross, ground, printed, slice};
use crate::shapes::{Prism, block, oval};

#[test]
fn a_part_keeps_its_whole_brim_among_supports() {
    let cap = Prism { z: [2.0, 2.6], ..oval([0.0; 2], [15.0; 2], 40, 0.0, 0.0) };
    for stem in [oval([0.0; 2], [4.0; 2], 40, 0.0, 2.0), block([-9.0, -1.5, 0.0], [2.0, 1.5, 2.0])] {
        let first = slice(&[stem, cap.clone()], "supports=true brim_width=5").layers.remove(0);
        let of =
            |kind: &str| Vec::from_iter(printed(&first).filter(|step| step.kind.contains(kind)).cloned());
        let (wall, brim, supports) = (of("External"), of("Brim"), of("Support"));
        let touches = ground(&brim, 0.7);
        assert!(wall.iter().flat_map(|step| step.points(0.2)).all(touches));

        let is_near = ground(&wall, 3.0);
        let near = brim.iter().flat_map(|step| step.points(0.01)).filter(|&point| is_near(point));
        assert!(0.01 * near.count() as f64 > 6.0 * wall.iter().map(Step::length).sum::<f64>());
        assert!(
            !supports.is_empty() && supports.iter().all(|line| brim.iter().all(|other| !cross(line, other)))
        );
    }
}
