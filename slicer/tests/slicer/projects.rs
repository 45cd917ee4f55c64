//! Beds, supports of several objects, and what slicers save in their projects.

use std::io::{Cursor, Write};

use crate::harness::{Prompt, Sliced, Step, printed, slice, solve, try_slice, try_slice_file};
use crate::shapes::{Prism, Xy, block, oval, stl};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slicer {
    Prusa,
    Bambu,
}
use Slicer::{Bambu, Prusa};

/// Its kind in each slicer's words.
pub type Kind = [&'static str; 2];
pub const PART: Kind = ["ModelPart", "normal_part"];
const ENFORCER: Kind = ["SupportEnforcer", "support_enforcer"];
const BLOCKER: Kind = ["SupportBlocker", "support_blocker"];

/// A prism, and the paint on the triangles of its underside.
pub type Volume = (Kind, Prism, [&'static str; 2]);

pub fn plain(kind: Kind, prism: Prism) -> Volume {
    (kind, prism, [""; 2])
}

fn mesh(volumes: &[Volume], paint_attribute: &str) -> String {
    let (mut vertices, mut triangles, mut count) = (String::new(), String::new(), 0);
    for (_, prism, paint) in volumes {
        let mut paint = paint.iter();
        for record in stl(std::slice::from_ref(prism))[84..].chunks(50) {
            let numbers: Vec<f32> =
                record[12..48].as_chunks().0.iter().copied().map(f32::from_le_bytes).collect();
            let corners = numbers.as_chunks().0;
            vertices.extend(corners.iter().map(|[x, y, z]| format!(r#"<vertex x="{x}" y="{y}" z="{z}"/>"#)));
            let is_underside = corners.iter().all(|corner| corner[2] == prism.z[0] as f32);
            let code = if is_underside { paint.next().unwrap() } else { "" };
            let [a, b, c] = [count, count + 1, count + 2];
            triangles += &format!(r#"<triangle v1="{a}" v2="{b}" v3="{c}" {paint_attribute}="{code}"/>"#);
            count += 3;
        }
    }
    format!("<mesh><vertices>{vertices}</vertices><triangles>{triangles}</triangles></mesh>")
}

/// Every volume is a block. `more` are further files.
fn project(slicer: Slicer, objects: &[Vec<Volume>], more: &[(&str, &str)]) -> Vec<u8> {
    project_with_settings(slicer, objects, &[], more)
}

/// `settings` are `key=value` pairs for an id: the objects are 100, 200 and so on, and their volumes 101, 102.
pub fn project_with_settings(
    slicer: Slicer,
    objects: &[Vec<Volume>],
    settings: &[(usize, &str)],
    more: &[(&str, &str)],
) -> Vec<u8> {
    let metadata = |id: usize| -> String {
        let pairs = settings.iter().filter(|(own, _)| *own == id).flat_map(|(_, pairs)| pairs.split(' '));
        pairs
            .filter_map(|pair| pair.split_once('='))
            .map(|(key, value)| format!(r#"<metadata key="{key}" value="{value}"/>"#))
            .collect()
    };
    let (mut resources, mut build, mut config) = (String::new(), String::new(), String::new());
    for (id, volumes) in (100..).step_by(100).zip(objects) {
        let mut components = String::new();
        config += &format!(r#"<object id="{id}"><metadata key="name" value="part{id}"/>{}"#, metadata(id));
        for (at, volume @ ([prusa, bambu], ..)) in volumes.iter().enumerate() {
            let (part, first, last) = (id + 1 + at, 12 * at, 12 * at + 11);
            if slicer == Prusa {
                config += &format!(
                    r#"<volume firstid="{first}" lastid="{last}"><metadata key="volume_type" value="{prusa}"/>{}</volume>"#,
                    metadata(part)
                );
            } else {
                config += &format!(r#"<part id="{part}" subtype="{bambu}">{}</part>"#, metadata(part));
                components += &format!(r#"<component objectid="{part}"/>"#);
                let mesh = mesh(std::slice::from_ref(volume), "paint_supports");
                resources += &format!(r#"<object id="{part}">{mesh}</object>"#);
            }
        }
        config += "</object>";
        let content = if slicer == Prusa { mesh(volumes, "slic3rpe:custom_supports") } else { components };
        resources += &format!(r#"<object id="{id}">{content}</object>"#);
        build += &format!(r#"<item objectid="{id}"/>"#);
    }
    let model = format!("<model><resources>{resources}</resources><build>{build}</build></model>");
    let config = format!("<config>{config}</config>");
    let config_name = ["Metadata/Slic3r_PE_model.config", "Metadata/model_settings.config"][slicer as usize];
    zipped([("3D/3dmodel.model", &*model), (config_name, &*config)].into_iter().chain(more.iter().copied()))
}

fn zipped<'a>(files: impl IntoIterator<Item = (&'a str, &'a str)>) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in files {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(text.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

pub fn slice_file(file: &[u8], settings: &str) -> Sliced {
    try_slice_file(file, &format!("effort=1 thumbnails= {settings}"), None, &mut Prompt(solve)).unwrap()
}

#[track_caller]
pub fn assert_warns(sliced: &Sliced, text: &str) {
    let warnings = &sliced.report.warnings;
    assert!(warnings.iter().any(|warning| warning.contains(text)), "{warnings:?}");
}

pub fn support_points(layers: &[Vec<Step>]) -> Vec<Xy> {
    let steps =
        layers.iter().flat_map(|layer| printed(layer)).filter(|step| step.kind.starts_with("Support"));
    steps.flat_map(|step| step.points(0.5)).collect()
}

/// A post with a wing of 14 mm on either side. On the bed, its middle is at x = 125.
pub fn tee(left_paint: [&'static str; 2]) -> Vec<Volume> {
    vec![
        plain(PART, block([-2.0, -5.0, 0.0], [2.0, 5.0, 2.4])),
        (PART, block([-16.0, -5.0, 2.0], [-2.0, 5.0, 2.4]), left_paint),
        plain(PART, block([2.0, -5.0, 2.0], [16.0, 5.0, 2.4])),
    ]
}

fn tee_with_volume_on_the_left(kind: Kind) -> Vec<Volume> {
    [tee([""; 2]), vec![plain(kind, block([-30.0, -9.0, 1.0], [0.0, 9.0, 3.0]))]].concat()
}

/// Whether there is support below and above `middle` on an axis.
fn supported_sides(sliced: &Sliced, axis: usize, middle: f64) -> [bool; 2] {
    let points = support_points(&sliced.layers);
    [points.iter().any(|point| point[axis] < middle), points.iter().any(|point| point[axis] > middle)]
}

const SUPPORTS_ON: [(&str, &str); 2] = [
    ("Metadata/Slic3r_PE.config", "; generated\n; support_material = 1\n; support_material_auto = 0\n"),
    ("Metadata/project_settings.config", r#"{"enable_support": "1", "support_type": "normal(manual)"}"#),
];

#[test]
fn blockers_keep_supports_away() {
    for slicer in [Prusa, Bambu] {
        let sides = |object| {
            supported_sides(&slice_file(&project(slicer, &[object], &[]), "supports=true"), 0, 125.0)
        };
        assert_eq!(sides(tee([""; 2])), [true, true]);
        assert_eq!(sides(tee(["8"; 2])), [false, true], "{slicer:?}");
        assert_eq!(sides(tee_with_volume_on_the_left(BLOCKER)), [false, true], "{slicer:?}");
    }
}

#[test]
fn without_supports_enforcers_act_only_if_the_project_turns_them_on() {
    for slicer in [Prusa, Bambu] {
        for object in [[tee(["4"; 2])], [tee_with_volume_on_the_left(ENFORCER)]] {
            let on = project(slicer, &object, &[SUPPORTS_ON[slicer as usize]]);
            assert_eq!(supported_sides(&slice_file(&on, ""), 0, 125.0), [true, false], "{slicer:?}");
            let turned = slice_file(&on, "scale=1.5 rotate=0,0,-90");
            assert_eq!(supported_sides(&turned, 1, 105.0), [false, true], "{slicer:?}");
            assert_warns(&turned, "own print settings are not used");

            let off = slice_file(&project(slicer, &object, &[]), "");
            assert_eq!(supported_sides(&off, 0, 125.0), [false, false]);
            assert_warns(&off, "enforcers on \"part100\" have no effect: they need supports=true");
        }
    }
}

#[test]
fn an_enforcer_holds_up_a_bridge_in_every_copy() {
    let posts = [0.0, 9.0].map(|x| plain(PART, block([x, 0.0, 0.0], [x + 2.0, 6.0, 2.0])));
    let supports = |paint, settings| {
        let deck = (PART, block([0.0, 0.0, 2.0], [11.0, 6.0, 2.4]), [paint; 2]);
        let file = project(Prusa, &[[&posts[..], &[deck]].concat()], &[]);
        support_points(&slice_file(&file, settings).layers).len()
    };
    let one = supports("4", "supports=true");
    assert!(supports("", "supports=true") == 0 && one > 0);
    assert!(supports("4", "supports=true copies=4") > 3 * one);
}

#[test]
fn supports_are_printed_within_their_own_objects_label() {
    // Wings that end 0.4 mm apart, so that their supports, which reach 1 mm past them, meet.
    let half = |post: f64, wing: f64| {
        vec![
            plain(PART, block([post, 0.0, 0.0], [post + 2.0, 8.0, 2.0])),
            plain(PART, block([wing, 0.0, 2.0], [wing + 9.8, 8.0, 2.4])),
        ]
    };
    let file = project(Prusa, &[half(-10.0, -10.0), half(8.0, 0.2)], &[]);
    let sliced = slice_file(&file, "supports=true firmware=klipper");
    let (mut object, mut kind, mut x, mut seen) = (None, "", 0.0, [0; 2]);
    for line in sliced.gcode.lines() {
        kind = line.strip_prefix(";TYPE:").unwrap_or(kind);
        if line.starts_with("EXCLUDE_OBJECT_") {
            object = line.starts_with("EXCLUDE_OBJECT_START").then(|| line.contains("part200"));
        }
        let from = x;
        x = line.split(' ').find_map(|word| word.strip_prefix('X')?.parse().ok()).unwrap_or(x);
        if kind.starts_with("Support") && line.starts_with("G1 X") && line.contains(" E") {
            let is_right = object.expect("a support has no label");
            assert!(
                [from, x].iter().all(|&x: &f64| (x > 125.0) == is_right || (x - 125.0).abs() < 1.1),
                "{line}"
            );
            seen[usize::from(is_right)] += 1;
        }
    }
    assert!(seen[0] > 0 && seen[1] > 0);
}

#[test]
fn supports_are_cut_at_the_beds_edge() {
    let shelf = |width: f64| [block([0.0; 3], [4.0, 4.0, 1.0]), block([0.0, 0.0, 1.0], [width, 4.0, 1.2])];
    let points = support_points(&slice(&shelf(249.9), "supports=true").layers);
    assert!(points.iter().all(|point| point[0] <= 249.8) && points.iter().any(|point| point[0] > 249.0));
    let points = support_points(&slice(&shelf(35.9), "supports=true bed_shape=20x0,40x20,20x40,0x20").layers);
    assert!(points.iter().all(|[x, y]| (x - 20.0).abs() + (y - 20.0).abs() < 19.75));
    assert!(points.iter().any(|point| point[0] > 37.0));
}

#[test]
fn support_settings_are_honoured_or_said_to_be_rounded() {
    let file = project(Prusa, &[tee([""; 2])], &[]);
    let sliced = slice_file(&file, "supports=true support_z_gap=0.25 support_width=0.6");
    assert_warns(&sliced, "support_z_gap is rounded from 0.25 to 0.2 mm");
    let longest = printed(&sliced.layers[3]).filter(|step| step.kind.starts_with("Support"));
    let step = longest.max_by(|a, b| a.length().total_cmp(&b.length())).unwrap();
    assert!((step.plastic / step.length() / 0.2 - 0.557).abs() < 0.01, "{step:?}");
    assert_eq!(slice_file(&file, "supports=true").report.warnings, [""; 0]);
}

fn round_bed(radius: f64) -> String {
    let corners = oval([0.0; 2], [radius; 2], 72, 0.0, 0.0).outline;
    format!(
        "bed_shape={}",
        corners.iter().map(|[x, y]| format!("{x:.3}x{y:.3}")).collect::<Vec<_>>().join(",")
    )
}

#[test]
fn what_fits_anywhere_on_a_round_bed_is_printed() {
    let bed = round_bed(20.0);
    for (sides, radius, copies) in [(40, 19.5, 1), (3, 19.5, 1), (20, 7.0, 2), (20, 4.0, 6)] {
        let model = [oval([7.0, 3.0], [radius; 2], sides, 0.3, 0.2)];
        let sliced = slice(&model, &format!("{bed} copies={copies} elephant_foot=0"));
        let area = 0.5 * sides as f64 * radius * radius * (std::f64::consts::TAU / sides as f64).sin();
        let volume: f64 = printed(&sliced.layers[0]).map(|step| step.plastic).sum();
        assert!((volume / (0.2 * area * f64::from(copies)) - 1.0).abs() < 0.05, "{sides} sides: {volume}");
        assert!(printed(&sliced.layers[0]).all(|step| step.to[0].hypot(step.to[1]) < 19.9));
    }
    let error =
        try_slice(&[oval([0.0; 2], [25.0; 2], 90, 0.0, 1.0)], &bed, None, &mut Prompt(solve)).unwrap_err();
    let error = error.to_string();
    assert!(error.contains("a round bed 39.962 mm across") && error.contains("scale=0.799"), "{error}");
}

#[test]
fn a_projects_objects_keep_their_heights() {
    for slicer in [Prusa, Bambu] {
        let sunk = plain(PART, block([0.0, 0.0, -3.0], [5.0, 5.0, 2.0]));
        let standing = plain(PART, block([15.0, 0.0, 0.0], [20.0, 5.0, 1.0]));
        let sliced = slice_file(&project(slicer, &[vec![sunk], vec![standing]], &[]), "");
        let islands: Vec<u64> = sliced.report.per_layer.iter().map(|layer| layer.islands).collect();
        assert_eq!(islands, [[2; 5], [1; 5]].concat());
        assert_warns(&sliced, "\"part100\" is sunk 3.00 mm");
    }
}

/// The height of the layer in which each such command comes, before anything is printed.
fn heights_of(command: &str, sliced: &Sliced) -> Vec<f64> {
    let layers = sliced.gcode.split(";LAYER_CHANGE").skip(1).zip(&sliced.report.per_layer);
    let is_first =
        |text: &str| text.split(";TYPE:Ext").next().unwrap().lines().any(|line| line.starts_with(command));
    layers.filter(|(text, _)| is_first(text)).map(|(_, layer)| layer.z).collect()
}

#[test]
fn pauses_and_colour_changes_come_before_their_layers() {
    let tower = [vec![plain(PART, block([0.0; 3], [6.0, 6.0, 3.0]))]];
    let prusa = r#"<custom_gcodes_per_print_z><code print_z="1.2" type="1"/><code print_z="1.9" type="0"/>
        <code print_z="2.4" type="4" extra="M117 secret" gcode="M117 secret"/><code print_z="9" type="1"/>
        <mode value="SingleExtruder"/></custom_gcodes_per_print_z>"#;
    let bambu = r#"<custom_gcodes_per_layer><plate><plate_info id="2"/><layer top_z="0.6" type="1"/></plate>
        <plate><plate_info id="1"/><layer top_z="1.2000000476837158" type="1"/><layer top_z="2" type="2" extruder="2"/>
        <layer top_z="2.4" type="4" extra="M117 secret"/><layer top_z="9" type="1"/><mode value="MultiAsSingle"/></plate>
        </custom_gcodes_per_layer>"#;
    let prusa = ("Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml", prusa);
    for (slicer, events) in [(Prusa, prusa), (Bambu, ("Metadata/custom_gcode_per_layer.xml", bambu))] {
        let file = project(slicer, &tower, &[events]);
        let sliced = slice_file(&file, "firmware=reprap");
        assert_eq!([heights_of("M226", &sliced), heights_of("M600", &sliced)], [[1.2], [2.0]], "{slicer:?}");
        assert!(!sliced.gcode.contains("secret"));
        assert_warns(&sliced, "custom G-code, which is never run (z = 2.40 mm)");
        assert_warns(&sliced, "from z = 9 mm up are left out");
        assert_eq!(heights_of("M226", &slice_file(&file, "firmware=reprap scale=2")), [2.4]);
        assert_warns(&slice_file(&file, "rotate=90,0,0"), "pauses and colour changes are left out");
    }
    // The project's layer begins at 1.0, so a pocket that it closes is closed here by the layer at 1.1.
    let file = project(Prusa, &tower, &[prusa, ("Metadata/Slic3r_PE.config", "; layer_height = 0.2\n")]);
    assert_eq!(heights_of("M226", &slice_file(&file, "firmware=reprap layer_height=0.1")), [1.1]);
}

#[test]
fn objects_that_touch_do_not_grow_into_each_other() {
    let halves = [-10.0, 0.0].map(|x| vec![plain(PART, block([x, 0.0, 0.0], [x + 10.0, 10.0, 0.6]))]);
    let layer = &slice_file(&project(Prusa, &halves, &[]), "xy_compensation=0.5").layers[1];
    let (found, wanted) = (crate::harness::plastic(layer), 21.0 * 11.0 * 0.2);
    assert!((0.97..1.01).contains(&(found / wanted)), "{found}");
}

#[test]
fn a_joint_between_two_objects_is_no_overhang_for_a_third() {
    for turned in [false, true] {
        let part = |[x0, y0, z0]: [f64; 3], [x1, y1, z1]: [f64; 3]| {
            let prism =
                if turned { block([y0, x0, z0], [y1, x1, z1]) } else { block([x0, y0, z0], [x1, y1, z1]) };
            vec![plain(PART, prism)]
        };
        let objects = [
            part([0.0; 3], [20.0, 10.0, 0.4]),
            part([0.0, 10.0, 0.0], [20.0, 20.0, 0.4]),
            part([3.0, 3.0, 0.4], [17.0, 10.1, 0.8]),
        ];
        let layers = slice_file(&project(Prusa, &objects, &[]), "").layers;
        assert!(
            layers.len() == 4 && printed(&layers[2]).all(|step| step.kind != "Overhang perimeter"),
            "{turned}"
        );
    }
}

#[test]
fn the_beds_of_prusaslicer_are_plates() {
    let file = project(
        Prusa,
        &[10.0, 6.0, 8.0].map(|side| vec![plain(PART, block([0.0; 3], [side, side, 1.0]))]),
        &[],
    );
    // Beds of 200 x 150 mm lie 75 mm apart.
    let mut places = ["300 20 0", "150 20 0", "20 240 0"].into_iter();
    let mut files = zip::ZipArchive::new(Cursor::new(file)).unwrap();
    let model = std::io::read_to_string(files.by_name("3D/3dmodel.model").unwrap()).unwrap();
    let placed = |part: &str| match part.ends_with("<item ") {
        true => format!(r#"{part}transform="1 0 0 0 1 0 0 0 1 {}" "#, places.next().unwrap()),
        false => part.to_owned(),
    };
    let model: String = model.split_inclusive("<item ").map(placed).collect();
    let pause = r#"<custom_gcodes_per_print_z bed_idx="1"><code print_z="0.6" type="1"/></custom_gcodes_per_print_z>"#;
    let file = zipped([
        ("3D/3dmodel.model", &*model),
        ("Metadata/Slic3r_PE.config", "; bed_shape = 0x0,200x0,200x150,0x150\n"),
        (
            "Metadata/Prusa_Slicer_wipe_tower_information.xml",
            r#"<a bed_idx="0"/><a bed_idx="1"/><a bed_idx="2"/>"#,
        ),
        ("Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml", pause),
    ]);
    let refusal = try_slice_file(&file, "", None, &mut Prompt(solve)).unwrap_err().to_string();
    assert!(refusal.contains("3 plates"), "{refusal}");
    for (plate, side) in [(1, 6.0), (2, 10.0), (3, 8.0)] {
        let sliced = slice_file(&file, &format!("plate={plate} firmware=reprap"));
        let wall: f64 = sliced.layers[1].iter().filter(|step| step.is_outer_wall()).map(Step::length).sum();
        assert!((wall - 4.0 * (side - 0.44)).abs() < 0.5, "plate {plate}: {wall} mm");
        assert_eq!(heights_of("M226", &sliced).len(), usize::from(plate == 2));
        assert!(!sliced.report.warnings.concat().contains("other beds"));
    }
}
