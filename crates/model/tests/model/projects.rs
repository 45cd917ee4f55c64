use sfcdecomp_geometry::Point;

use crate::shapes::*;

const PRODUCTION: &str =
    r#"xmlns:q="http://schemas.microsoft.com/3dmanufacturing/production/2015/06" requiredextensions="q""#;
const ITEM: &str = r#"<item objectid="1"/>"#;

fn cube_object(id: usize) -> String {
    object_xml(id, &mesh_xml(&cube([0.0; 3], 10.0)))
}

fn moved(element: &str, id: usize, by: &str) -> String {
    format!(r#"<{element} objectid="{id}" transform="1 0 0 0 1 0 0 0 1 {by}"/>"#)
}

fn package(attributes: &str, resources: &str, build: &str) -> Vec<u8> {
    zipped(&[(ROOT, model_xml(attributes, resources, build))])
}

/// A cube of 1000 mm3 less a shaft of 160, and a modifier.
pub fn prusa_project() -> Vec<(&'static str, String)> {
    let meshes = [cube([0.0; 3], 10.0), block([3.0, 3.0, -5.0], [4.0, 4.0, 20.0]), cube([-8.0; 3], 30.0)];
    let config = r#"<config><object id="1"><metadata type="object" key="name" value="Nut &amp; bolt"/>
        <volume firstid="0" lastid="11"><metadata key="name" value="body"/></volume>
        <volume firstid="12" lastid="23"><metadata key="modifier" value="1"/><metadata key="volume_type" value="NegativeVolume"/></volume>
        <volume firstid="24" lastid="35"><metadata key="modifier" value="1"/></volume></object></config>"#;
    let objects = object_xml(1, &mesh_xml(&meshes.concat())) + &object_xml(2, r#"<component objectid="1"/>"#);
    let build = [ITEM, &moved("item", 2, "20 0 0"), r#"<item objectid="2" printable="0"/>"#].concat();
    vec![(ROOT, model_xml("", &objects, &build)), ("Metadata/Slic3r_PE_model.config", config.into())]
}

/// Plate 1 has a cube with a quarter cut away; plate 2 has that twice.
pub fn bambu_project() -> Vec<(&'static str, String)> {
    let components =
        ["0 0 0", "5 5 0", "-30 0 0"].map(|by| moved(r#"component q:path="/3D/a%20B.model""#, 1, by));
    let instance = |nth| {
        format!(
            r#"<model_instance><metadata key="object_id" value="2"/><metadata key="instance_id" value="{nth}"/></model_instance>"#
        )
    };
    let config = format!(
        r#"<config><object id="2"><part id="1" subtype="normal_part"/><part id="1" subtype="negative_part"/>
        <part id="1" subtype="support_blocker"/></object><plate>{}</plate><plate>{}{}</plate></config>"#,
        instance(1),
        instance(0),
        instance(2)
    );
    let build = ["300 0 0", "0 0 0", "320 0 0"].map(|by| moved("item", 2, by)).concat();
    let relationships = r#"<Relationships><Relationship Target="/main.model" Type="http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel"/></Relationships>"#;
    vec![
        ("_rels/.rels", relationships.into()),
        ("main.model", model_xml(PRODUCTION, &object_xml(2, &components.concat()), &build)),
        ("3D/a b.model", model_xml("", &cube_object(1), "")),
        ("Metadata/model_settings.config", config),
    ]
}

#[test]
fn units_apply_to_vertices_and_translations_alike() {
    let objects = cube_object(1) + &object_xml(2, &moved("component", 1, "2 0 0"));
    let plate = placed(package(r#"unit="centimeter""#, &objects, &(moved("item", 2, "9 0 0") + ITEM)));
    assert_eq!(size(&plate), [210.0, 100.0, 100.0]);
}

#[test]
fn a_components_transform_comes_before_its_items() {
    let objects = cube_object(1) + &object_xml(2, &moved("component", 1, "20 0 0"));
    let build = format!(r#"{ITEM}<item objectid="2" transform="0 1 0 -1 0 0 0 0 1 10 0 0"/>"#);
    assert_eq!(size(&placed(package("", &objects, &build))), [10.0, 30.0, 10.0]);
}

#[test]
fn a_mirrored_item_needs_no_mending_and_an_overlap_is_printed_once() {
    let build = format!(r#"{ITEM}<item objectid="1" transform="-1 0 0 0 1 0 0 0 1 15 0 0"/>"#);
    let plate = placed(package("", &(cube_object(1) + &cube_object(7)), &build));
    assert_eq!((volume(&plate), plate.objects().len(), plate.warnings()), (1500.0, 2, &[][..]));
}

#[test]
fn a_prusaslicer_project_prints_its_parts_less_its_negative_volumes() {
    let plate = placed(zipped(&prusa_project()));
    assert_eq!((size(&plate), volume(&plate)), ([30.0, 10.0, 10.0], 1680.0));
    assert_eq!(plate.objects().iter().map(|object| &object.name).collect::<Vec<_>>(), ["Nut & bolt"; 2]);
    assert_warns(&plate, "(3) are left out");
}

#[test]
fn what_a_negative_volume_leaves_rests_on_the_bed() {
    let mut project = prusa_project();
    let meshes = [cube([0.0; 3], 10.0), cube([-5.0, -5.0, -17.0], 20.0), brick()];
    project[0].1 = model_xml("", &object_xml(1, &mesh_xml(&meshes.concat())), ITEM);
    let plate = placed(zipped(&project));
    assert_eq!((plate.height(), plate.section(1)[0].area()), (7_000, 100e6));
}

#[test]
fn a_project_with_several_plates_prints_the_chosen_one() {
    let file = zipped(&bambu_project());
    assert_eq!([1, 2].map(|plate| volume(&load(&file, Some(plate), &PLACEMENT).unwrap())), [750.0, 1500.0]);
    assert_file_refused(&file, "2 plates");
    assert_refused(load(&file, Some(3), &PLACEMENT), "no plate 3");
    assert_refused(load(L_OBJ, Some(2), &PLACEMENT), "no plate 2");
}

#[test]
fn curas_helper_meshes_are_not_printed() {
    for key in ["infill_mesh", "cutting_mesh", "anti_overhang_mesh", "support_mesh"] {
        for (setting, wanted) in [
            (
                format!(r#"<metadatagroup><metadata name="cura:{key}">True</metadata></metadatagroup>"#),
                1000.0,
            ),
            (format!(r#"<settings><setting key="{key}">True</setting></settings>"#), 1000.0),
            (
                format!(r#"<metadata name="cura:{key}">False</metadata><metadata name="a">True</metadata>"#),
                1400.0,
            ),
        ] {
            let objects = cube_object(1) + &object_xml(0, &(setting + &mesh_xml(&brick())));
            assert_eq!(volume(&placed(package("", &objects, &(moved("item", 0, "20 0 0") + ITEM)))), wanted);
        }
    }
}

#[test]
fn what_cannot_be_printed_rightly_is_refused_by_name() {
    let required = r#"xmlns:s="http://example.com/slices" requiredextensions="s""#;
    assert_file_refused(package(required, &cube_object(1), ITEM), "example.com/slices");
    assert_file_refused(package("", &object_xml(1, "<mesh><b:beamlattice/></mesh>"), ITEM), "beamlattice");
    assert_file_refused(package("", &cube_object(2), ITEM), "object 1");
    assert_file_refused(
        package(PRODUCTION, "", r#"<item objectid="1" q:path="/gone.model"/>"#),
        "gone.model",
    );
    assert_file_refused(package("", &cube_object(1), ""), "no mesh");
    assert_file_refused(package(r#"unit="cubit""#, &cube_object(1), ITEM), "cubit");
    assert_file_refused(package("", &cube_object(1).replace(r#"v1="0""#, r#"v1="99""#), ITEM), "vertex 99");
    assert_file_refused(&package("", &cube_object(1), ITEM)[..200], "truncated");
}

/// A cube whose first triangle, half of its underside, has these attributes.
fn painted_cube(attributes: &str) -> String {
    model_xml("", &cube_object(1).replacen("<triangle ", &format!("<triangle {attributes} "), 1), ITEM)
}

#[test]
fn paint_covers_just_the_pieces_of_a_triangle_that_its_code_names() {
    // The triangle's corners are (0, 0), (0, 10) and (10, 10); the cube's corner lies at (120, 100).
    for (code, area, [x, y]) in [
        ("4", 50.0, [2, 8]),
        ("401", 25.0, [1, 8]),
        ("045", 25.0, [1, 3]),
        ("0042", 25.0, [5, 9]),
        ("400A", 12.5, [8, 9]),
        ("00043", 12.5, [4, 6]),
        ("400030003", 3.125, [1, 2]),
    ] {
        let plate = placed(zipped(&[(ROOT, painted_cube(&format!(r#"paint_supports="{code}""#)))]));
        let enforced = plate.enforced([0, 100]);
        assert!((0.0..1.2).contains(&(enforced.area() / 1e6 - area)), "{code}: {}", enforced.area());
        assert!(enforced.contains(Point::new(120_000 + 1_000 * x, 100_000 + 1_000 * y)), "{code}");
        assert!(plate.blocked([0, 100]).is_empty() && plate.enforced([100, 300]).is_empty());
    }
    for code in ["43", "4G", &"1".repeat(500)] {
        let model = painted_cube(&format!(r#"paint_supports="{code}""#));
        assert_file_refused(zipped(&[(ROOT, model)]), "painted supports are damaged");
    }
}

#[test]
fn all_else_that_a_project_asks_for_is_named() {
    let config = r#"<config><object id="1"><metadata key="fill_density" value="80%"/><metadata key="extruder" value="2"/>
        <part id="1"><metadata key="wall_loops" value="5"/><metadata key="source_file" value="a.stl"/></part></object>
        <object id="7"><metadata key="ironing" value="1"/></object></config>"#;
    let events = r#"<a><code print_z="3" type="2"/><mode value="MultiExtruder"/></a>"#;
    let plate = placed(zipped(&[
        (ROOT, &*painted_cube(r#"slic3rpe:custom_seam="4" paint_color="8" paint_fuzzy_skin="4""#)),
        ("Metadata/model_settings.config", config),
        ("Metadata/Prusa_Slicer_custom_gcode_per_print_z.xml", events),
        ("Metadata/Slic3r_PE_layer_heights_profile.txt", "object_id=1|0;0.2;10;0.1\n"),
        (
            "Metadata/layer_config_ranges.xml",
            r#"<objects><object id="1"><range min_z="1" max_z="2"/></object></objects>"#,
        ),
        ("Metadata/brim_ear_points.txt", "brim_points_format_version=0\nobject_id=1|0 0 0 5\n"),
    ]));
    for name in [
        "per-object settings (fill_density)",
        "per-volume settings (wall_loops)",
        "other extruders than the first (2)",
        "painted seams",
        "painted colours",
        "painted fuzzy skin",
        "tool changes (z = 3.00 mm)",
        "variable layer heights",
        "height ranges",
        "brim ears",
    ] {
        assert_warns(&plate, name);
    }
}

#[test]
fn only_a_project_knows_where_the_bed_is() {
    let file = |heights: [&str; 2], is_project: bool| {
        let build = moved("item", 1, &format!("0 0 {}", heights[0]))
            + &moved("item", 1, &format!("20 0 {}", heights[1]));
        let other = if is_project { "Metadata/model_settings.config" } else { "notes.xml" };
        placed(zipped(&[(ROOT, model_xml("", &cube_object(1), &build)), (other, "<config/>".into())]))
    };
    assert_eq!(volume(&file(["-4", "-4"], false)), 2000.0);
    for (heights, height, warning) in [
        (["-4", "-4"], 6_000, "sunk 4.00 mm"),
        (["5", "5"], 10_000, "lowered onto it"),
        (["0", "5"], 15_000, "floating parts"),
        (["0", "-30"], 10_000, "lifted onto it"),
    ] {
        let plate = file(heights, true);
        assert_eq!(plate.height(), height);
        assert_warns(&plate, warning);
    }
}
