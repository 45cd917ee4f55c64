#![no_main]

use std::sync::LazyLock;

use sfcdecomp_macros::{Globals, Template, Variables};
use sfcdecomp_settings::SettingsBuilder;

static VARIABLES: LazyLock<Variables> = LazyLock::new(|| SettingsBuilder::new().build().unwrap().variables());

libfuzzer_sys::fuzz_target!(|source: &[u8]| {
    if let Ok(template) = Template::parse(&String::from_utf8_lossy(source)) {
        // Twice, since globals outlive an expansion.
        let mut globals = Globals::seeded(1);
        for _ in 0..2 {
            let _ = template.expand(&VARIABLES, &mut globals);
        }
    }
});
