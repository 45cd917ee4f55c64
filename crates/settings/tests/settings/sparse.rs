use sfcdecomp_settings::SparsePattern;

use super::*;

#[test]
fn parts_are_solid_unless_somebody_says_otherwise() {
    assert_eq!(Settings::default().fill_density, 100.0);
    assert_eq!(from_text("p.json", r#"{"type": "process", "name": "p"}"#).fill_density, 100.0);
    assert_refused(from_pairs("preset=paper fill_density=20"), "preset=paper");
}

#[test]
fn both_slicers_give_their_density_shells_speed_and_width() {
    let prusa = "fill_density = 15%\nfill_pattern = lightning\ntop_solid_layers = 5\nbottom_solid_layers = 0\n\
                 top_solid_min_thickness = 0.7\nbottom_solid_min_thickness = 0.5\ninfill_speed = 90\n\
                 solid_infill_speed = 50%\ninfill_extrusion_width = 0.5\ninfill_acceleration = 900";
    let orca = r#"{"sparse_infill_density": "15", "sparse_infill_pattern": "supportcubic", "top_shell_layers": "5",
        "bottom_shell_layers": "0", "top_shell_thickness": "0.7", "sparse_infill_speed": "90",
        "internal_solid_infill_speed": "45", "sparse_infill_line_width": "125%", "default_acceleration": "1800",
        "sparse_infill_acceleration": "50%"}"#;
    for it in [from_text("a.ini", prusa), from_text("a.json", orca)] {
        assert_eq!((it.fill_density, it.sparse_pattern), (15.0, SparsePattern::Graded));
        assert_eq!(
            (it.top_layers, it.bottom_layers, it.top_thickness, it.bottom_thickness),
            (5, 0, 0.7, 0.0)
        );
        assert_eq!((it.sparse_speed, it.fill_speed), (90.0, 45.0));
        assert_eq!((it.sparse_width, it.sparse_acceleration), (Some(0.5), Some(900.0)));
        assert!(
            matches!(&it.warnings[..], [only] if only.ends_with("sparse_pattern=graded")),
            "{:?}",
            it.warnings
        );
    }
    let share = from_text("a.ini", "fill_density = 0.2\nfill_pattern = gyroid");
    assert_eq!((share.fill_density, share.sparse_pattern), (20.0, SparsePattern::Lines));
    assert!(from_text("a.ini", "fill_density = 100%\nfill_pattern = gyroid").warnings.is_empty());
}

#[test]
fn a_profile_from_before_sparse_infill_stays_solid_until_a_density_is_asked_for() {
    let build = |files: &[ProfileFile]| {
        SettingsBuilder::new()
            .profiles_keeping_solid(files, |file| file.name == "old.ini")
            .unwrap()
            .build()
            .unwrap()
    };
    let kept = build(&[file("old.ini", INI)]);
    assert_eq!((kept.fill_density, kept.walls), (100.0, 3));
    assert!(kept.warnings[0].contains("store the profile again"));
    let asked = build(&[file("old.ini", INI), file("new.toml", "fill_density = 30")]);
    assert_eq!(asked.fill_density, 30.0);
    assert!(!asked.warnings[0].contains("solid"));
}

#[test]
fn a_job_from_before_sparse_infill_stays_solid_and_says_how_to_change_that() {
    let stored = r#"{"walls": 3, "imported": {"fill_density": ["20%"]},
        "warnings": ["fill_density \"20%\" is not honoured: there is no sparse infill, parts are solid"]}"#;
    let settings: Settings = serde_json::from_str(stored).unwrap();
    assert_eq!(settings.fill_density, 100.0);
    assert!(settings.warnings[0].ends_with("set fill_density to change that"));
}

#[test]
fn filament_has_a_mass_and_a_price() {
    let settings = from_text("a.ini", "perimeters = 2\nfilament_density = 1.25\nfilament_cost = 20");
    assert!((settings.filament_grams(1000.0) - 3.0066).abs() < 1e-4);
    assert!((settings.filament_price(1000.0) - 0.06013).abs() < 1e-5);
    assert_eq!(from_text("a.ini", "perimeters = 2\nfilament_cost =").filament_cost, 0.0);
}
