//! What was stored before there was sparse infill stays solid, and says how to change that.

use serde::{Deserialize, Deserializer};

pub const PROFILE_KEPT_SOLID: &str = "the part is solid, since the profile was stored before there was sparse infill: \
                                      store the profile again to have its density, or set fill_density";
const JOB_WAS_SOLID: &str = "there is no sparse infill, parts are solid";
const JOB_KEPT_SOLID: &str = "the part stays solid, since the job was made before there was sparse infill; \
                              upload the model again and set fill_density to change that";

/// Of stored settings.
pub fn warnings<'de, D: Deserializer<'de>>(stored: D) -> Result<Vec<String>, D::Error> {
    let warnings = Vec::<String>::deserialize(stored)?;
    Ok(warnings.iter().map(|warning| warning.replace(JOB_WAS_SOLID, JOB_KEPT_SOLID)).collect())
}
