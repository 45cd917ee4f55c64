use sfcdecomp_model::Source;
use sfcdecomp_settings::ProfileFile;

use crate::error::{PresetError, unusable};

/// The print settings that a 3MF project was saved with.
pub fn project_profile(name: &str, model: &mut dyn Source) -> Result<ProfileFile, PresetError> {
    let none =
        "it holds no print settings of PrusaSlicer, Bambu Studio or OrcaSlicer; give a profile instead";
    let text = sfcdecomp_model::project_settings(model).map_err(|cause| unusable(name, cause))?;
    let text = text.ok_or_else(|| unusable(name, none))?;
    let (name, text) = if text.trim_start().starts_with('{') {
        ("project_settings.json", text)
    } else {
        // PrusaSlicer writes them as G-code comments, after a line that names the program.
        let lines = text.lines().map(|line| line.trim_start_matches([';', ' ']));
        let ini = lines.flat_map(|line| [if line.contains('=') { "" } else { "# " }, line, "\n"]);
        ("project_settings.ini", ini.collect())
    };
    Ok(ProfileFile { name: name.to_owned(), bytes: text.into_bytes() })
}
