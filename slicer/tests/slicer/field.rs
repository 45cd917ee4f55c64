use crate::harness::{Prompt, Sliced, Step, printed, share_along, solve, try_slice};
use crate::shapes::block;

const FIELD: &str = "x,y,z,dx,dy,dz\n1000.5,8,0.2,1,0.25,0\n1015.5,8,0.2,2.5,0,0\n";

fn slice(settings: &str, field: &[u8]) -> Result<Sliced, String> {
    let model = [block([1000.0, 0.0, 0.0], [1016.0, 16.0, 0.4])];
    try_slice(&model, &format!("straight_skin=false {settings}"), Some(field), &mut Prompt(solve))
        .map_err(|error| error.to_string())
}

#[test]
fn lines_follow_the_field_as_the_model_is_turned() {
    for preset in ["paper", "fast", "weave"] {
        for (turn, axis) in [(0, 0), (90, 1)] {
            for layer in slice(&format!("preset={preset} rotate=0,0,{turn} copies=2"), FIELD.as_bytes())
                .unwrap()
                .layers
            {
                let share = share_along(&layer, "Solid infill", axis);
                assert!(share > 0.7, "{preset} at {turn} degrees: {share}");
            }
        }
    }
}

#[test]
fn a_field_reads_the_same_however_it_was_saved() {
    let european = FIELD.replace(',', ";").replace('.', ",");
    let texts = [
        format!("\u{feff}{FIELD}"),
        format!("Principal stress, load case 1\n\n{}", FIELD.replace('\n', "\r\n,,,,,\r\n")),
        format!("Spannung;;;\n{european}"),
        european.split_once('\n').unwrap().1.to_owned(),
        FIELD.replace(',', "\t").replace('\n', "\r"),
        FIELD.replace(',', "   "),
        FIELD.replace("dz\n", "dz\n[mm],[mm],[mm],-,-,-\n"),
        FIELD.replace("dz\n", "dz\n-,\u{2013},[-],-,-,-\n"),
        FIELD.replace(",0\n", ",\n"),
        FIELD.replace(",0.2,", ",,"),
        FIELD.replace(",dx", ",,dx").replace(",0.2,", ",0.2,,"),
        ",1000.5,8,0.2,,1,0.25,0\n,1015.5,8,0.2,,2.5,0,0".to_owned(),
        "x (cm),y (cm),z,dx,dy,dz\n-,-,-\n100.05,0.8,0.2,1,0.25,0\n101.55,0.8,0.2,2.5,0,0".to_owned(),
        "x;y;z;dx;dy;dz\nm;m;cm\n1,0005;0,008;0,02;1;0,25;0\n1,0155;0,008;0,02;2,5;0;0".to_owned(),
        "x (cm),y (cm),z (cm),dx,dy,dz\n100.05,0.8,0.02,1,0.25,0\n101.55,0.8,0.02,2.5,0,0".to_owned(),
        "Node,DX,DY,DZ,X (mm),Y (mm),Z (mm)\n1,1,\"0,25\",0,\"1000,5\",8,\"0,2\"\n2,\"2,5\",0,0,\"1015,5\",8,\"0,2\"".to_owned(),
    ];
    let utf16: Vec<u8> = format!("\u{feff}{european}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    let expected = slice("preset=paper", FIELD.as_bytes()).unwrap().gcode;
    for bytes in texts.map(String::into_bytes).into_iter().chain([utf16]) {
        assert!(
            slice("preset=paper", &bytes).unwrap().gcode == expected,
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_bad_field_is_refused_with_its_row() {
    for (text, cause) in [
        (format!("{FIELD}\n1,2,three,4,5,6"), "row 5: z is \"three\""),
        (format!("{FIELD}1,2,3,NaN,5,6"), "row 4: dx is \"NaN\""),
        (format!("{FIELD}# a comment\n#N/A,2,3,4,5,6"), "row 5: x is \"#N/A\""),
        (format!("{FIELD}1,2,3"), "row 4 has 3 values, but 6"),
        (format!("{FIELD}1,5,2,3,4,5,6"), "row 4 has 7 values"),
        (format!("{FIELD}\"1,005\",2,3,4,5,6"), "row 4: \"1,005\" has another decimal mark"),
        (format!("{FIELD}1,2,3,4,5,"), "row 4: dz is \"\""),
        (FIELD.replace("0.25,0", "0.25,"), "row 2: dz is \"\""),
        (FIELD.replace(",8,", ",,"), "row 2: y is \"\""),
        ("x,y,z,dx,dy,dz\n1000,8,0,,,".to_owned(), "row 2: dx is \"\""),
        (FIELD.replace("1000.5,8,0.2", "-,-,-"), "row 2: x is \"-\""),
        ("x,y,z,dx,dy,dz\n".to_owned(), "no rows of numbers"),
        (FIELD.replace("dz\n", "dz\nyd,yd,yd,,,1\n"), "row 2: x is \"yd\""),
        ("x,y,stress\n1,2,3".to_owned(), "no row names the columns"),
        ("1.0,0.008,0,1,0,0".to_owned(), "none of its points is near the model"),
    ] {
        let error = slice("", text.as_bytes()).unwrap_err();
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn no_damage_to_a_field_causes_a_panic() {
    use rand::{RngExt, SeedableRng};
    let mut rng = rand::rngs::StdRng::seed_from_u64(1);
    let mut damaged = || {
        let mut bytes = FIELD.as_bytes().to_vec();
        for _ in 0..rng.random_range(1..4) {
            let at = rng.random_range(0..bytes.len());
            bytes[at] = *b",;\"\n\r\t .e-9\0\xff".get(rng.random_range(0..16)).unwrap_or(&rng.random());
        }
        bytes
    };
    let refused = (0..200).filter(|_| slice("effort=1 thumbnails=", &damaged()).is_err()).count();
    assert!((1..200).contains(&refused));
}

#[test]
fn where_a_field_turns_the_layers_take_the_joint_by_turns() {
    let model = [block([0.0; 3], [40.0, 12.0, 1.2]), block([0.0; 3], [12.0, 40.0, 1.2])];
    let rows = (0..400).map(|k| [k % 20, k / 20].map(|k| 2 * k + 1));
    let field: String =
        rows.map(|[x, y]| format!("{x},{y},0,{},0\n", if y < 12 { "1,0" } else { "0,1" })).collect();
    for density in [40, 100] {
        let settings = format!("straight_skin=false top_layers=0 bottom_layers=1 fill_density={density}");
        let layers = try_slice(&model, &settings, Some(field.as_bytes()), &mut Prompt(solve)).unwrap().layers;
        // The joint lies at y = 97.
        let spans_joint = |step: &&Step| {
            step.kind.contains("infill")
                && step.from[1].min(step.to[1]) < 94.0
                && step.from[1].max(step.to[1]) > 100.0
        };
        let lines = printed(&layers[2..4].concat()).filter(spans_joint).count();
        assert!(lines >= density / 5, "{lines} lines at {density}%");
    }
}
