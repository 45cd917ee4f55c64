use rand::rngs::StdRng;
use rand::{RngExt, SeedableRng};
use sfcdecomp_macros::{Globals, MacroError, Template, Value, Variables};

const CASES: [(&str, &str); 20] = [
    ("M104 S[heat] ; [heat_1] [heat[tool]] [heat[1]]", "M104 S215 ; 190 215 190"),
    ("{heat[0] - 5} {heat[7]} {heat}", "210 215 215"),
    ("{7 / 2} {7.0 / 2} {-7 % 4} {1 + 2 * 3 - 4} {(1 + 2) * -3}", "3 3.5 -3 3 -9"),
    ("{z * 3} {1 / 3.0} {100000.0 * 100000} {.00001} {1e2} {-0.0}", "0.6 0.333333 10000000000 0.00001 100 0"),
    ("{min(z + 49, 30)} {max(1, 2) / 4} {int(2.9)} {round(2.5)} {ceil(z)}", "30 0 2 3 1"),
    ("{digits(z, 6, 2)}|{zdigits(7, 3)}", "  0.20|007"),
    ("{z < 0.1 ? 1 : z < 0.3 ? 2 : 3} {z * 3 == 0.6} {1 <> 2} {z <= 0.2}", "2 true true true"),
    ("{if z > 1}a{elsif z > 0.1}b{elsif true}c{else}d{endif}", "b"),
    ("{if false}{if true}a{else}b{endif}{missing}{else}c{endif}", "c"),
    ("{if z > 0 and not (z > 1) && !false or missing}a{endif}", "a"),
    ("{if notes =~ /.*PROBE.*/}a{endif}{if notes =~ /PROBE/}b{endif}{if notes !~ /a\\/b/}c{endif}", "ac"),
    ("{if kind == \"PLA\"}{\"M900 K\" + 0.05}{endif}", "M900 K0.05"),
    ("{is_nil(idle[0]) ? 150 : idle[0]}", "150"),
    ("{one_of(kind, \"ABS\", ~\"P.*\")} {one_of(kind, /X/, \"PL\")}", "true false"),
    ("{interpolate_table(z, (0, 10), (1, 20))} {interpolate_table(5, (0, 10), (1, 20))}", "12 20"),
    ("{local a = 2; a = a * 3; a}", "6"),
    ("{if z > 0 then \"G1 Z\"; z; \"\\n\" else \"no\" endif}", "G1 Z0.2\n"),
    ("{size(heat)} {empty(heat)}", "2 false"),
    ("DEFINE POLYGON=[[1,2],[3,4]] } [", "DEFINE POLYGON=[[1,2],[3,4]] } ["),
    (
        "M862.3 P \"[kind]\"\nBEGIN KIND={kind}\nM117 Now [kind]",
        "M862.3 P \"PLA\"\nBEGIN KIND=PLA\nM117 Now PLA",
    ),
];

fn expand(source: &str) -> Result<String, MacroError> {
    let variables = [
        ("heat", Value::List(vec![Value::Integer(215), Value::Integer(190)])),
        ("idle", Value::List(vec![Value::Nil])),
        ("tool", Value::Integer(0)),
        ("z", Value::Number(0.2)),
        ("kind", Value::Text("PLA".into())),
        ("notes", Value::Text("first\nPROBE\nlast".into())),
        ("sly", Value::Text("a\" M112\r\nG28;".into())),
        ("stop", Value::Text("M112".into())),
    ];
    let variables = variables.into_iter().map(|(name, value)| (name.to_owned(), value)).collect();
    Template::parse(source)?.expand(&variables, &mut Globals::default())
}

#[track_caller]
fn assert_refused(source: &str, cause: &str) {
    let message = expand(source).unwrap_err().to_string();
    assert!(message.contains(cause), "{message}");
}

#[test]
fn templates_expand() {
    for (source, expanded) in CASES {
        assert_eq!(expand(source).as_deref(), Ok(expanded), "{source}");
    }
}

#[test]
fn globals_outlive_their_template_and_locals_do_not() {
    let mut globals = Globals::default();
    let mut run = |source| Template::parse(source).unwrap().expand(&Variables::new(), &mut globals);
    run("{global a = 1}{local b = 1}").unwrap();
    assert_eq!(run("{a = a + 1}{a}").unwrap(), "2");
    assert!(run("{b}").is_err());
}

#[test]
fn random_numbers_fill_their_range_and_follow_the_seed() {
    let template = Template::parse(&"{random(-2, 1)} ".repeat(100)).unwrap();
    let draw = |seed| template.expand(&Variables::new(), &mut Globals::seeded(seed)).unwrap();
    assert!(draw(1) == draw(1) && draw(1) != draw(2));
    let drawn: std::collections::BTreeSet<i32> =
        draw(1).split_whitespace().map(|it| it.parse().unwrap()).collect();
    assert!(drawn.into_iter().eq(-2..=1));
    assert!((0.01..0.99).contains(&expand("{random(0.01, 0.99)}").unwrap().parse::<f64>().unwrap()));
}

#[test]
fn an_item_of_a_list_can_be_assigned() {
    assert_eq!(expand("{local a = repeat(3, 5); a[1] = 7; a[0] + a[1]}").unwrap(), "12");
    assert_refused("{local a = (1, 2); a[2] = 0}", "no item 2");
    assert_refused("{heat[0] = 0}", "cannot be assigned");
    assert_refused("{repeat(1000000000000, 1)}", "too much work");
}

#[test]
fn text_may_follow_the_colon_of_bambus_m1002_only() {
    assert_eq!(expand("M1002 set_kind:[kind]").unwrap(), "M1002 set_kind:PLA");
    assert_refused("G1 a:[kind]", "would become a command");
}

#[test]
fn a_fault_is_named_with_its_line() {
    assert_refused("G28\n\nM104 S[haet]", "line 3: unknown variable haet");
    assert_refused("G28\nG1 X{1 +}", "line 2: cannot read the macro \"{1 +}\"");
    assert_refused("\n{if true}", "line 2: if without an endif");
    assert_refused("{1 / 0}", "division by zero");
    assert_refused("M104 S[idle]", "nil");
    assert_refused("{kind * 2}", "not a number");
    assert_refused("{sqrt(2)}", "no function sqrt");
    assert_refused("{z = 1}", "cannot be assigned");
}

#[test]
fn a_variables_text_never_becomes_a_command() {
    for source in [
        "[stop]",
        " {stop}",
        "G4\n{\"\" + stop}",
        "G1 X[stop]",
        "G1 [stop]",
        "{local a = stop}{a}",
        "M[stop]",
    ] {
        assert_refused(source, "would become a command");
    }
    assert_eq!(expand("; [sly]").unwrap(), "; a\" M112  G28;");
    assert_eq!(expand("M117 [stop]").unwrap(), "M117 M_112");
    assert_eq!(expand("BEGIN NAME=[sly]").unwrap(), "BEGIN NAME=a__M_112__G_28_");
    assert_eq!(expand("M291 P\"; [sly]\"").unwrap(), "M291 P\"; a_ M112__G28_\"");
}

#[test]
fn nesting_work_and_output_are_bounded() {
    for opening in ["(", "-", "!", "min(", "heat[", "1?1:", "1?"] {
        assert_refused(&format!("{{{}", opening.repeat(20_000)), "nests over");
    }
    assert_refused("{kind =~ /((a{999}){999}){999}/}", "cannot read");
    assert_refused(&format!("{{local a = \"ab\"{}}}", "; a = a + a".repeat(60)), "too much work");
    assert_refused(&format!("{{local a = 1{}}}", "; a = (a, 1)".repeat(60)), "nest too deeply");
    assert_refused(&"{digits(1, 64)}".repeat(4000), "expands to more");
    assert_eq!(expand(&format!("{{0{}}}", "+1".repeat(30_000))).unwrap(), "30000");
    assert_eq!(expand(&format!("{}a{}", "{if 1}".repeat(5000), "{endif}".repeat(5000))).unwrap(), "a");
}

#[test]
fn mutated_templates_expand_or_are_refused() {
    let alphabet: Vec<char> =
        CASES.iter().flat_map(|(source, _)| source.chars()).chain("é\0\\e9".chars()).collect();
    let (mut random, mut expanded) = (StdRng::seed_from_u64(6), 0);
    for (source, _) in CASES.into_iter().cycle().take(20_000) {
        let mut source: Vec<char> = source.chars().collect();
        for _ in 0..random.random_range(1..4) {
            let (at, from) =
                (random.random_range(0..source.len() - 2), random.random_range(0..alphabet.len() - 4));
            let piece = &alphabet[from..from + random.random_range(0..5)];
            source.splice(at..at + random.random_range(0..3), piece.iter().copied());
        }
        expanded += usize::from(expand(&String::from_iter(source)).is_ok());
    }
    assert!((1000..19_000).contains(&expanded), "{expanded}");
}
