//! The settings that a project gives its objects, parts, modifiers and height ranges.

use crate::harness::{Sliced, Step, corners, cross, ground, printed, slice};
use crate::projects::Slicer::{self, Bambu, Prusa};
use crate::projects::{
    Kind, PART, Volume, assert_warns, plain, project_with_settings, slice_file, support_points, tee,
};
use crate::shapes::{Xy, block};

const MODIFIER: Kind = ["ParameterModifier", "modifier_part"];

/// In the slicer's own words.
fn spelled(slicer: Slicer, prusas: &str) -> String {
    let names = [
        ("perimeters=", "wall_loops="),
        ("fill_density=", "sparse_infill_density="),
        ("external_perimeter_speed=", "outer_wall_speed="),
        ("support_material=", "enable_support="),
    ];
    names
        .iter()
        .filter(|_| slicer == Bambu)
        .fold(prusas.to_owned(), |text, (from, to)| text.replace(from, to))
}

fn slice_project(slicer: Slicer, objects: &[Vec<Volume>], settings: &[(usize, &str)], job: &str) -> Sliced {
    let spelled: Vec<_> = settings.iter().map(|&(id, text)| (id, spelled(slicer, text))).collect();
    let settings: Vec<_> = spelled.iter().map(|(id, text)| (*id, text.as_str())).collect();
    slice_file(&project_with_settings(slicer, objects, &settings, &[]), job)
}

fn cube(x: f64, height: f64) -> Volume {
    plain(PART, block([x, 0.0, 0.0], [x + 20.0, 20.0, height]))
}

fn plastic_where(layers: &[Vec<Step>], is_there: impl Fn(Xy) -> bool) -> f64 {
    let share = |step: &Step| {
        step.points(0.05).filter(|&at| is_there(at)).count() as f64 / step.points(0.05).count() as f64
    };
    layers.iter().flat_map(|layer| printed(layer)).map(|step| step.plastic * share(step)).sum()
}

/// How many walls a line along Y meets in the front half of the object.
fn walls_at(layer: &[Step], x: f64) -> usize {
    let is_met = |step: &&Step| (step.from[0] < x) != (step.to[0] < x) && step.to[1] < 105.0;
    printed(layer).filter(|step| step.kind.to_lowercase().contains("perimeter")).filter(is_met).count()
}

#[test]
fn an_object_prints_as_it_would_alone_with_its_settings() {
    for slicer in [Prusa, Bambu] {
        let objects = [vec![cube(0.0, 4.0)], vec![cube(30.0, 4.0)]];
        let both =
            slice_project(slicer, &objects, &[(100, "perimeters=5 fill_density=40%")], "fill_density=10");
        assert_eq!(both.report.warnings, [""; 0]);
        for (is_left, settings) in [(true, "walls=5 fill_density=40"), (false, "fill_density=10")] {
            let alone =
                plastic_where(&slice(&[cube(0.0, 4.0).1], &format!("effort=1 {settings}")).layers, |_| true);
            let found = plastic_where(&both.layers, |[x, _]| (x < 125.0) == is_left);
            assert!((found / alone - 1.0).abs() < 0.001, "{slicer:?}, {settings}: {found} for {alone}");
        }
    }
}

#[test]
fn a_solid_modifier_rests_on_a_lid_and_adds_no_wall() {
    for slicer in [Prusa, Bambu] {
        let object = vec![cube(0.0, 8.0), plain(MODIFIER, block([10.0, -5.0, 3.0], [30.0, 25.0, 5.0]))];
        let sliced = slice_project(slicer, &[object], &[(102, "fill_density=100%")], "fill_density=10");
        assert_eq!(sliced.report.warnings, [""; 0]);
        let density = |layers: std::ops::Range<usize>, x: f64| {
            let is_there = |at: Xy| (at[0] - x - 0.1).abs() < 3.0 && (at[1] - 105.1).abs() < 8.0;
            plastic_where(&sliced.layers[layers.clone()], is_there) / (6.0 * 16.0 * 0.2 * layers.len() as f64)
        };
        assert!((density(15..25, 130.0) - 1.0).abs() < 0.03);
        assert!(
            [density(15..25, 120.0), density(5..15, 130.0), density(25..35, 130.0)]
                .iter()
                .all(|&it| it < 0.13)
        );

        let (lid, rests) = (&sliced.layers[15], ground(&sliced.layers[14], 0.6));
        assert!(printed(lid).any(|step| step.kind == "Bridge infill"));
        assert!(corners(lid).filter(|&corner| !rests(corner)).count() <= 3);
        for layer in &sliced.layers {
            let outside = layer.iter().filter(|step| step.is_outer_wall()).map(Step::length).sum::<f64>();
            assert!((outside - 78.3).abs() < 1.0, "{outside} mm of outer wall");
        }
    }
}

#[test]
fn walls_differ_along_one_outline_and_no_line_crosses_another() {
    for (job, modifier, counts) in
        [("walls=2", "perimeters=5", [2, 5]), ("walls=4", "perimeters=1 fill_density=40%", [4, 1])]
    {
        let object = vec![cube(0.0, 4.0), plain(MODIFIER, block([10.0, -5.0, -1.0], [30.0, 25.0, 9.0]))];
        let layers =
            slice_project(Prusa, &[object], &[(102, modifier)], &format!("fill_density=15 {job}")).layers;
        for layer in &layers {
            let lines: Vec<&Step> = printed(layer).collect();
            assert!(
                lines.iter().enumerate().all(|(at, a)| lines[..at].iter().all(|b| !cross(a, b))),
                "{modifier}"
            );
        }
        assert_eq!([120.1, 130.1].map(|x| walls_at(&layers[10], x)), counts);
    }
}

#[test]
fn each_family_ranks_parts_and_ranges_in_its_own_way() {
    for (slicer, file, in_range) in
        [(Prusa, "Prusa_Slicer_layer_config_ranges", 4), (Bambu, "layer_config_ranges", 6)]
    {
        let walls = |count: u32| spelled(slicer, &format!("perimeters={count}"));
        let key = walls(0).replace("=0", "");
        let range = format!(r#"<range min_z="2" max_z="3"><option opt_key="{key}">6</option></range>"#);
        // The id is the object's position.
        let ranges = format!(r#"<objects><object id="1">{range}</object></objects>"#);
        let object = vec![
            cube(0.0, 4.0),
            cube(20.0, 4.0),
            plain(MODIFIER, block([30.0, -5.0, 0.0], [45.0, 25.0, 4.0])),
        ];
        let settings = [(100, &*walls(3)), (102, &*walls(4)), (103, &*walls(5))];
        let project = project_with_settings(
            slicer,
            &[object],
            &settings,
            &[(&format!("Metadata/{file}.xml"), &ranges)],
        );
        let counts =
            |sliced: &Sliced, layer: usize| [115.1, 129.1, 140.1].map(|x| walls_at(&sliced.layers[layer], x));
        let sliced = slice_file(&project, "fill_density=0");
        assert_eq!(
            [9, 10, 14, 15].map(|at| counts(&sliced, at)),
            [[3, 4, 5], [6, in_range, 5], [6, in_range, 5], [3, 4, 5]]
        );
        let halved = slice_file(&project, "fill_density=0 scale=0.5").layers;
        assert_eq!([4, 5].map(|at| walls_at(&halved[at], 120.1)), [3, 6]);
        assert_warns(&slice_file(&project, "rotate=90,0,0"), "height ranges are left out");
    }
}

#[test]
fn supports_and_a_brim_go_only_to_the_object_that_has_them() {
    let moved = |(kind, mut prism, paint): Volume| {
        prism.outline.iter_mut().for_each(|corner| corner[1] += 12.0);
        (kind, prism, paint)
    };
    // On the bed they reach from y = 94 to 104, and from 106 to 116. Supports grow to whole squares.
    let objects = [tee([""; 2]), tee([""; 2]).into_iter().map(moved).collect()];
    for slicer in [Prusa, Bambu] {
        for (settings, job) in [
            ((200, "support_material=1 brim_width=5"), ""),
            ((100, "support_material=0 brim_type=no_brim"), "supports=true brim_width=5"),
        ] {
            let sliced = slice_project(slicer, &objects, &[settings], job);
            let supports = support_points(&sliced.layers);
            assert!(!supports.is_empty() && supports.iter().all(|point| point[1] > 103.0), "{settings:?}");
            assert_warns(&sliced, "it needs supports=true");
            let brim = printed(&sliced.layers[0]).filter(|step| step.kind.contains("Brim"));
            let brim: Vec<Xy> = brim.flat_map(|step| step.points(0.1)).collect();
            let is_on_neighbour = |&[x, y]: &Xy| (x - 125.0).abs() < 2.15 && y < 104.15;
            assert!(
                brim.iter().any(|at| at[1] > 120.0)
                    && !brim.iter().any(|at| at[1] < 98.0 || is_on_neighbour(at))
            );
        }
    }
}

#[test]
fn an_object_has_its_own_speeds() {
    for slicer in [Prusa, Bambu] {
        let objects = [vec![cube(0.0, 0.6)], vec![cube(30.0, 0.6)]];
        let seconds = |settings| {
            slice_project(slicer, &objects, &[(100, settings)], "min_layer_time=0").report.print_seconds
        };
        // Two layers of 78 mm, at 10 mm/s for 60; the first has a speed of its own.
        let added = seconds("external_perimeter_speed=10") - seconds("");
        assert!((13.0..20.0).contains(&added), "{added} s");
    }
}

#[test]
fn a_project_reaches_no_gcode_or_limit_and_hears_what_is_left_out() {
    let sliced = |settings| slice_project(Prusa, &[vec![cube(0.0, 1.0)]], &[(100, settings)], "");
    let bold =
        sliced("start_gcode=M999 temperature=400 max_print_height=900 layer_height=0.2 perimeters=many");
    assert!(bold.gcode == sliced("").gcode);
    assert_warns(&bold, "not honoured: max_print_height, perimeters (");
    assert_warns(&bold, "start_gcode, temperature");
    assert_warns(&sliced("layer_height=0.1"), "not honoured: layer_height");
}
