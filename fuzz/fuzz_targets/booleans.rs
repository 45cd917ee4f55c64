#![no_main]

#[allow(dead_code)]
#[path = "../../crates/geometry/tests/library/compare.rs"]
mod compare;

use compare::{BOOLEANS, assert_offset, assert_same_area, library_boolean};
use i_overlay::core::overlay_rule::OverlayRule;
use sfcdecomp_geometry::{Island, Point, Region};

// A byte each for the grid's pitch and an offset. Then pairs of bytes are points, 254 ends a contour, and 255 the subject.
libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let [pitch, distance, points @ ..] = input else { return };
    let pitch = 20 + i32::from(*pitch);
    let contour = |bytes: &[u8]| {
        bytes
            .as_chunks()
            .0
            .iter()
            .map(|&[x, y]| Point::new(pitch * i32::from(x), pitch * i32::from(y)))
            .collect()
    };
    let region = |bytes: &[u8]| {
        let tangle =
            Region::from(Island { contours: bytes.split(|&byte| byte == 254).map(contour).collect() });
        let region = Region::enclosed_by(tangle.contours());
        assert_same_area(&region, &library_boolean(&tangle, &Region::default(), OverlayRule::Subject));
        region
    };
    let regions: Vec<Region> = points.splitn(2, |&byte| byte == 255).map(region).collect();
    // Its reference takes ten times as long as all the rest.
    if distance % 8 == 3 {
        assert_offset(&regions[0], 6 * i32::from(*distance as i8));
    }
    if let [subject, clip] = &regions[..] {
        for (boolean, rule) in BOOLEANS {
            assert_same_area(&boolean(subject, clip), &library_boolean(subject, clip, rule));
        }
    }
});
