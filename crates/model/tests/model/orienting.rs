use std::io::Cursor;

use sfcdecomp_geometry::Region;
use sfcdecomp_model::{Item, Layout, Overhangs, Placement, Plate, Printer, lay_out, read};

use crate::shapes::*;

fn oriented(triangles: &[Triangle], rotate_degrees: [f64; 3]) -> Plate {
    let model = read(&mut Cursor::new(ascii_stl(triangles)), None).unwrap();
    let mut layout = Layout::default();
    layout.orient = Some(Overhangs { degrees: 45.0, longest_bridge: 20.0, density: 0.2, dense: 0.4 });
    let printer = Printer { bed: &PLACEMENT.bed.contour(), excluded: &Region::default(), rooms: &[] };
    let items = vec![Item { name: String::new(), model, quantity: 1 }];
    lay_out(items, &layout, &printer, &Placement { rotate_degrees, ..PLACEMENT }, &mut || true).unwrap().plate
}

fn starts_in_air(plate: &Plate) -> bool {
    let layers: Vec<Region> =
        (101..plate.height()).step_by(200).map(|z| plate.section(z).remove(0)).collect();
    layers.array_windows().any(|[below, here]| {
        here.islands.iter().any(|island| below.intersection(&island.clone().into()).is_empty())
    })
}

/// A heavy block with a short ledge, which costs little support as it stands.
fn ledge() -> Vec<Triangle> {
    [block([0.0; 3], [40.0, 30.0, 12.0]), block([39.0, 0.0, 10.0], [3.0, 30.0, 2.0])].concat()
}

/// A pyramid on a level square at `top`, whose point may lie below.
fn spike([x, y, top]: [f64; 3], half: f64, point: f64) -> Vec<Triangle> {
    let [a, b, c, d] =
        [[-half, -half], [half, -half], [half, half], [-half, half]].map(|[u, v]| [x + u, y + v, top]);
    let tip = [x, y, point];
    vec![[a, b, c], [a, c, d], [b, a, tip], [c, b, tip], [d, c, tip], [a, d, tip]]
}

/// Keeps it from lying on its top.
fn knob() -> Vec<Triangle> {
    block([15.0, 10.0, 11.0], [6.0, 6.0, 4.0])
}

#[test]
fn no_island_starts_in_the_air_however_small_or_steep() {
    let lip = block([41.5, 0.0, 9.5], [0.5, 30.0, 1.0]);
    for hanging in [lip, spike([41.3, 15.0, 10.5], 0.5, 3.0), spike([41.3, 15.0, 10.1], 0.2, 9.6)] {
        let model = [ledge(), knob(), hanging].concat();
        assert!(starts_in_air(&placed(ascii_stl(&model))));
        for rotation in [[0.0; 3], [180.0, 0.0, 0.0], [37.0, -64.0, 110.0]] {
            assert!(!starts_in_air(&oriented(&model, rotation)), "from {rotation:?}");
        }
    }
}

#[test]
fn a_tip_within_the_part_or_the_floor_of_a_hollow_is_no_island() {
    for harmless in [spike([20.0, 15.0, 9.0], 2.0, 3.0), reversed(spike([20.0, 15.0, 9.0], 2.0, 3.0))] {
        assert_eq!(oriented(&[ledge(), knob(), harmless].concat(), [0.0; 3]).height(), 15_000);
    }
}
