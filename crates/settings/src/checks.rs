//! Rules that span several settings.

use sfcdecomp_macros::Template;
use sfcdecomp_proto::Method;

use crate::choices::{Firmware, Preset};
use crate::error::SettingsError;
use crate::table::Settings;

const MAX_SMALL_CELL_AREA: u32 = 4096;
pub const MAX_THUMBNAILS: usize = 4;

fn require(holds: bool, cause: impl Into<String>) -> Result<(), SettingsError> {
    if holds { Ok(()) } else { Err(SettingsError::Conflict(cause.into())) }
}

/// Lines have round sides and overlap by them. This is the width of a rectangle of the same area.
pub fn spacing_of(width: f64, height: f64) -> f64 {
    width - height * (1.0 - std::f64::consts::FRAC_PI_4)
}

impl Settings {
    /// `max_cross_section` with `auto` worked out, in mm².
    pub fn cross_section_limit(&self) -> f64 {
        let of_nozzle = 4.0 * self.nozzle_diameter.powi(2);
        self.max_cross_section.unwrap_or(match self.firmware {
            Firmware::Klipper => of_nozzle,
            Firmware::Marlin | Firmware::Reprap => of_nozzle.max(4.0 * self.line_cross_section()),
        })
    }

    /// In mm/s².
    pub fn travel_acceleration_limit(&self) -> Option<f64> {
        self.max_travel_acceleration.or(self.max_acceleration)
    }

    /// In mm².
    pub fn filament_area(&self) -> f64 {
        std::f64::consts::FRAC_PI_4 * self.filament_diameter.powi(2)
    }

    /// The mass of so much filament.
    pub fn filament_grams(&self, filament_mm: f64) -> f64 {
        filament_mm * self.filament_area() / 1000.0 * self.filament_density
    }

    /// The price of so much filament, in the currency of `filament_cost`.
    pub fn filament_price(&self, filament_mm: f64) -> f64 {
        self.filament_grams(filament_mm) / 1000.0 * self.filament_cost
    }

    fn line_cross_section(&self) -> f64 {
        self.line_spacing * self.layer_height.max(self.first_layer_height) * self.flow_ratio
    }

    fn layer_heights(&self) -> [(&str, f64); 2] {
        [("layer_height", self.layer_height), ("first_layer_height", self.first_layer_height)]
    }

    pub(crate) fn check(&self) -> Result<(), SettingsError> {
        require(
            self.preset == Preset::Fast || self.max_cell_area <= MAX_SMALL_CELL_AREA,
            format!("max_cell_area must be from 1 to {MAX_SMALL_CELL_AREA} unless preset is fast"),
        )?;
        require(
            !(self.continuous && self.preset == Preset::Paper),
            "continuous=true needs preset fast or weave: the paper's method does not join its strokes",
        )?;
        require(
            self.fill_density == 100.0 || self.preset != Preset::Paper,
            format!(
                "preset=paper prints only solid parts, not fill_density {}: set fill_density=100, or preset fast or weave",
                self.fill_density
            ),
        )?;
        require(self.bed_is_convex(), "bed_shape must be the corners of a convex polygon, in order")?;
        require(!self.printable_region().is_empty(), "exclude_area covers the whole of bed_shape")?;
        for (key, sizes) in [
            ("thumbnails", &self.thumbnails),
            ("qoi_thumbnails", &self.qoi_thumbnails),
            ("jpg_thumbnails", &self.jpg_thumbnails),
        ] {
            require(
                sizes.len() <= MAX_THUMBNAILS,
                format!("{key} must list at most {MAX_THUMBNAILS} sizes"),
            )?;
        }
        require(
            self.first_layer_height + self.z_offset > -2.0,
            "z_offset would put the first layer 2 mm or more below zero",
        )?;
        self.check_temperatures()?;
        for (key, source) in self.all_gcode() {
            Template::parse(source).map_err(|cause| SettingsError::Macro { key, cause })?;
        }
        let nozzle = self.nozzle_diameter;
        for (key, height) in self.layer_heights() {
            require(
                height <= 2.0 * nozzle,
                format!("{key} {height} is more than twice nozzle_diameter {nozzle}: layers would not touch"),
            )?;
        }
        self.check_widths()?;
        let (line, limit) = (self.line_cross_section(), self.cross_section_limit());
        require(
            line <= limit,
            format!(
                "line_spacing and layer_height make lines of {line:.2} mm², over max_cross_section {limit:.2}"
            ),
        )
    }

    /// Each width that is set, with its key and the height of its lines.
    fn widths(&self) -> impl Iterator<Item = (&'static str, f64, f64)> {
        [
            ("outer_wall_width", self.outer_wall_width, self.layer_height),
            ("wall_width", self.wall_width, self.layer_height),
            ("top_fill_width", self.top_fill_width, self.layer_height),
            ("sparse_width", self.sparse_width, self.layer_height),
            ("support_width", self.support_width, self.layer_height),
            ("first_layer_width", self.first_layer_width, self.first_layer_height),
        ]
        .into_iter()
        .filter_map(|(key, width, height)| Some((key, width?, height)))
    }

    fn check_widths(&self) -> Result<(), SettingsError> {
        let limit = self.cross_section_limit();
        self.widths().try_for_each(|(key, width, height)| {
            require(
                width > height / 2.0,
                format!("{key} {width} is too narrow for a layer {height} high: lines would not form"),
            )?;
            let line = spacing_of(width, height) * height * self.flow_ratio;
            require(
                line <= limit,
                format!("{key} {width} makes lines of {line:.2} mm², over max_cross_section {limit:.2}"),
            )
        })
    }

    fn check_temperatures(&self) -> Result<(), SettingsError> {
        let (least, most, most_for_bed) =
            (self.min_temperature, self.max_temperature, self.max_bed_temperature);
        for (key, degrees) in
            [("temperature", self.temperature), ("first_layer_temperature", self.first_layer_temperature)]
        {
            require(
                (least..=most).contains(&degrees),
                format!(
                    "{key} must be from {least} to {most} (min_temperature, max_temperature), not {degrees}"
                ),
            )?;
        }
        for (key, degrees) in [
            ("bed_temperature", self.bed_temperature),
            ("first_layer_bed_temperature", self.first_layer_bed_temperature),
        ] {
            require(
                degrees <= most_for_bed,
                format!("{key} must be from 0 to {most_for_bed} (max_bed_temperature), not {degrees}"),
            )?;
        }
        Ok(())
    }

    /// What can be printed, though probably not well.
    pub(crate) fn doubts(&self) -> Vec<String> {
        let (nozzle, spacing) = (self.nozzle_diameter, self.line_spacing);
        let mut doubts = Vec::new();
        if let Some((key, height)) =
            self.layer_heights().into_iter().find(|&(_, height)| height > 0.801 * nozzle)
        {
            doubts
                .push(format!("{key} {height} is over 80% of nozzle_diameter {nozzle}: layers may not bond"));
        }
        if !(0.7 * nozzle..=1.75 * nozzle).contains(&spacing) {
            doubts.push(format!(
                "line_spacing {spacing} is far from nozzle_diameter {nozzle}: lines may be uneven"
            ));
        }
        for (key, width, height) in self.widths() {
            if width < height {
                doubts.push(format!("{key} {width} is less than its layer's height: lines may not bond"));
            } else if !(0.7 * nozzle..=2.0 * nozzle).contains(&width) {
                doubts
                    .push(format!("{key} {width} is far from nozzle_diameter {nozzle}: lines may be uneven"));
            }
        }
        let accelerations = [
            ("first_layer_acceleration", self.first_layer_acceleration, self.max_acceleration),
            ("wall_acceleration", self.wall_acceleration, self.max_acceleration),
            ("outer_wall_acceleration", self.outer_wall_acceleration, self.max_acceleration),
            ("fill_acceleration", self.fill_acceleration, self.max_acceleration),
            ("top_fill_acceleration", self.top_fill_acceleration, self.max_acceleration),
            ("sparse_acceleration", self.sparse_acceleration, self.max_acceleration),
            ("bridge_acceleration", self.bridge_acceleration, self.max_acceleration),
            ("travel_acceleration", self.travel_acceleration, self.travel_acceleration_limit()),
            ("acceleration", self.send_acceleration.then_some(self.acceleration), self.max_acceleration),
        ];
        for (key, asked, limit) in accelerations {
            match (asked, limit) {
                (Some(_), _) if !self.send_acceleration => {
                    doubts.push(format!("{key} has no effect with send_acceleration=false"));
                }
                (Some(asked), Some(limit)) if asked > limit => {
                    doubts.push(format!("{key} {asked} is cut to the machine's limit of {limit}"));
                }
                _ => {}
            }
        }
        let usual = Self::of_preset(self.preset);
        let unused = [
            ("curve", self.curve != usual.curve),
            ("start_corner", self.start_corner != usual.start_corner),
            ("max_leaf_area", self.max_leaf_area != usual.max_leaf_area),
        ];
        for (key, _) in unused.into_iter().filter(|&(_, is_set)| is_set && self.preset == Preset::Fast) {
            doubts.push(format!("{key} has no effect with preset=fast; it is for paper and weave"));
        }
        if self.preset == Preset::Fast && matches!(self.solver, Method::Relaxed | Method::Mtz) {
            doubts.push("the paper's programs do not fit preset=fast, which uses solver=cbc instead".into());
        }
        doubts
    }
}
