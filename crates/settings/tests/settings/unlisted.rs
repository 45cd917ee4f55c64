use crate::{assert_refused, file, from_files, from_pairs, from_text};

fn prusa_gaps(top: &str, bottom: &str) -> String {
    format!("support_material_contact_distance = {top}\nsupport_material_bottom_contact_distance = {bottom}")
}

fn orca_gaps(model: &str, bottom: &str) -> String {
    format!(
        r#"{{"printer_model": "{model}", "support_top_z_distance": "0.3", "support_bottom_z_distance": "{bottom}"}}"#
    )
}

#[test]
fn the_gap_under_a_support_follows_each_slicers_rule() {
    for (name, text, gap) in [
        ("p.ini", prusa_gaps("0.3", "0.6"), 0.6),
        ("p.ini", prusa_gaps("0.3", "0"), 0.3),
        ("p.ini", prusa_gaps("0", "0.6"), 0.0),
        ("p.json", orca_gaps("Voron", "0.6"), 0.6),
        ("p.json", orca_gaps("Voron", "0"), 0.0),
        ("p.json", orca_gaps("Bambu Lab A1", "0"), 0.3),
    ] {
        let settings = from_text(name, &text);
        assert_eq!(settings.support_foot_gap(), gap, "{text}");
        assert_eq!(settings.ignored_settings, [""; 0]);
    }
    assert_eq!(from_pairs("support_z_gap=0.4").unwrap().support_foot_gap(), 0.4);
    assert_refused(from_files(&[file("p.ini", prusa_gaps("0.3", "-1"))]), "bottom_contact_distance must be");
}
