use sfcdecomp_settings::{Overridden, ProfileFile, SettingsBuilder};

const PROFILE: &str = "support_material = 1\nsupport_material_auto = 0\nbrim_type = no_brim\nbrim_width = 3\n\
                       perimeter_speed = 80\nexternal_perimeter_speed = 50%\nseam_position = rear";

fn overridden(job: &str, overrides: &str) -> Overridden {
    let pairs = |text: &str| -> Vec<(String, String)> {
        text.split(' ')
            .filter_map(|pair| pair.split_once('='))
            .map(|(key, value)| (key.into(), value.into()))
            .collect()
    };
    let mut builder = SettingsBuilder::new();
    builder.profiles(&[ProfileFile { name: "a.ini".to_owned(), bytes: PROFILE.into() }]).unwrap();
    for (key, value) in pairs(job) {
        builder.set(&key, &value).unwrap();
    }
    builder.build().unwrap().overridden(&pairs(overrides).into_iter().collect())
}

#[test]
fn a_profiles_types_of_support_and_brim_yield_to_the_job() {
    let read = |job, overrides| {
        let settings = overridden(job, overrides).settings;
        (settings.supports, settings.brim_width)
    };
    assert_eq!(read("", "support_material=1 brim_width=8"), (false, 0.0));
    assert_eq!(read("", "support_material_auto=1 brim_type=outer_only"), (true, 3.0));
    assert_eq!(read("supports=true brim_width=5", "support_material=1 brim_width=8"), (true, 8.0));
    assert_eq!(read("supports=true brim_width=5", "perimeters=3"), (true, 5.0));
    assert_eq!(read("supports=true brim_width=5", "enable_support=0 brim_type=no_brim"), (false, 0.0));
}

#[test]
fn a_share_of_an_overridden_speed_follows_it() {
    let settings = overridden("", "inner_wall_speed=40,nil").settings;
    assert_eq!([settings.wall_speed, settings.outer_wall_speed], [40.0, 20.0]);
}

#[test]
fn only_what_would_change_the_print_is_named() {
    let it = overridden("", "seam_position=rear support_type=tree(auto) fuzzy_skin=all perimeters=3");
    assert_eq!(
        (it.settings.walls, it.left_out),
        (3, vec!["fuzzy_skin".to_owned(), "support_type".to_owned()])
    );
}
