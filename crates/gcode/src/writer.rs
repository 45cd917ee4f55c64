//! Writes moves, leaving out what the machine already knows.

use sfcdecomp_geometry::{Microns, Point, microns, millimetres};
use sfcdecomp_settings::{Settings, Vendor};

use crate::layer::Feature;
use crate::pace::Pace;
use crate::text::Text;

/// E has five decimals.
const UNITS_PER_MM: f64 = 1e5;

pub struct Writer<'a> {
    settings: &'a Settings,
    /// In the G-code's X and Y.
    bed_origin: Point,
    pub text: Text,
    pub position: Option<Point>,
    height: Option<Microns>,
    feed_rate: Option<i64>,
    feature: Option<Feature>,
    fan: u8,
    acceleration: Option<i64>,
    retracted_units: i64,
    units_per_mm3: f64,
    /// What rounding has held back, for the next move to extrude.
    owed_units: f64,
    extruded_units: i64,
}

impl<'a> Writer<'a> {
    pub fn new(settings: &'a Settings) -> Self {
        Self {
            settings,
            bed_origin: settings.commanded(Point::default()),
            text: Text::default(),
            position: None,
            height: None,
            feed_rate: None,
            feature: None,
            fan: 0,
            acceleration: None,
            retracted_units: 0,
            units_per_mm3: UNITS_PER_MM / settings.filament_area(),
            owed_units: 0.0,
            extruded_units: 0,
        }
    }

    /// Continues from the start sequence, which ends with a retraction and a travel.
    pub fn after_start(settings: &'a Settings) -> Self {
        let mut writer = Self::new(settings);
        writer.get_ready_to_travel();
        Self { text: Text::default(), feed_rate: None, ..writer }
    }

    pub fn get_ready_to_travel(&mut self) {
        self.set_acceleration(Pace::idle(self.settings.travel_speed, self.settings).acceleration);
        self.retract(self.settings.retract_length);
    }

    /// After G-code of others that left `drawn` millimetres drawn back. No more is fed again than a retraction.
    pub fn take_as_retracted(&mut self, drawn: f64) {
        self.draw_back(drawn.clamp(0.0, 2.0 * self.settings.retract_length));
    }

    pub fn filament_mm(&self) -> f64 {
        self.extruded_units as f64 / UNITS_PER_MM
    }

    /// In this order, since Marlin's `G90` makes the extruder absolute too.
    pub fn set_modes(&mut self) {
        self.text.push("G90\nM83\n");
    }

    /// So that the next move sends it again.
    pub fn forget_acceleration(&mut self) {
        self.acceleration = None;
    }

    /// After G-code that others wrote.
    pub fn forget_motion(&mut self) {
        (self.height, self.feed_rate) = (None, None);
    }

    /// Always names both axes: a cancelled object may have left the nozzle elsewhere.
    pub fn travel(&mut self, to: Point) {
        self.position = None;
        self.begin_move(to);
        self.end_move(self.settings.travel_speed);
    }

    /// `volume` is in mm³.
    pub fn extrude(&mut self, to: Point, volume: f64, speed: f64) {
        self.owed_units += volume * self.units_per_mm3;
        let units = ((self.owed_units + 0.5) as i64).max(1);
        self.owed_units -= units as f64;
        self.extruded_units += units;
        self.begin_move(to);
        self.text.word::<5>(b'E', units);
        self.end_move(speed);
    }

    /// `height` is above the bed.
    pub fn go_to_height(&mut self, height: Microns) {
        if self.height.replace(height) != Some(height) {
            self.text.push("G1");
            self.text.word::<3>(b'Z', (height + microns(self.settings.z_offset)).into());
            self.end_move(self.settings.z_speed);
        }
    }

    /// Until `drawn` millimetres are drawn back.
    pub fn retract(&mut self, drawn: f64) {
        self.feed(drawn, self.settings.retract_speed);
    }

    pub fn unretract(&mut self) {
        self.feed(0.0, self.settings.unretract_speed);
    }

    /// A travel that retracts on its way.
    pub fn wipe(&mut self, to: Point, drawn: f64, speed: f64) {
        self.position = None;
        self.begin_move(to);
        if let Some(units) = self.draw_back(drawn) {
            self.text.word::<5>(b'E', units);
        }
        self.end_move(speed);
    }

    /// `S` is the one form that sets printing and travel alike on every firmware.
    pub fn set_acceleration(&mut self, acceleration: f64) {
        let whole = acceleration as i64;
        if self.settings.send_acceleration && self.acceleration.replace(whole) != Some(whole) {
            self.text.push("M204");
            self.text.word::<0>(b'S', whole);
            self.text.push("\n");
        }
    }

    pub fn set_fan(&mut self, percent: f64) {
        let level = (percent * 255.0 / 100.0 + 0.5) as u8;
        // RepRapFirmware reads S1 as full speed.
        let level = if level == 1 { 2 } else { level };
        match (std::mem::replace(&mut self.fan, level), level) {
            (old, new) if old == new => {}
            (_, 0) => self.stop_fan(),
            _ => self.text.line(format_args!("M106 S{level}")),
        }
    }

    /// Bambu's own files never use `M107`.
    pub fn stop_fan(&mut self) {
        self.text.line(if self.settings.vendor == Vendor::Bambu { "M106 S0" } else { "M107" });
    }

    pub fn set_feature(&mut self, feature: Feature) {
        let before = self.feature.replace(feature);
        if before != Some(feature) && before.map(viewer_name) != Some(viewer_name(feature)) {
            self.text.line(format_args!(";TYPE:{}", viewer_name(feature)));
        }
    }

    /// The comments that viewers and Moonraker read.
    pub fn mark_layer(&mut self, top: Microns, height: Microns) {
        let (z, height) = (millimetres(top + microns(self.settings.z_offset)), millimetres(height));
        self.text.line(format_args!(";LAYER_CHANGE\n;Z:{z}\n;HEIGHT:{height}\n;BEFORE_LAYER_CHANGE\n;{z}"));
        self.feature = None;
    }

    /// The units of E that leave `drawn` millimetres drawn back, unless they are already.
    fn draw_back(&mut self, drawn: f64) -> Option<i64> {
        let wanted = (drawn * UNITS_PER_MM).round() as i64;
        Some(std::mem::replace(&mut self.retracted_units, wanted) - wanted).filter(|&units| units != 0)
    }

    fn feed(&mut self, drawn: f64, speed: f64) {
        if let Some(units) = self.draw_back(drawn) {
            self.text.push("G1");
            self.text.word::<5>(b'E', units);
            self.end_move(speed);
        }
    }

    fn begin_move(&mut self, to: Point) {
        let from = self.position.replace(to);
        self.text.push("G1");
        if from.is_none_or(|from| from.x != to.x) {
            self.text.word::<3>(b'X', (to.x + self.bed_origin.x).into());
        }
        if from.is_none_or(|from| from.y != to.y) {
            self.text.word::<3>(b'Y', (to.y + self.bed_origin.y).into());
        }
    }

    fn end_move(&mut self, speed: f64) {
        // Rounded down, so as to stay under the flow limit.
        let feed_rate = ((speed * 60.0 + 1e-6) as i64).max(1);
        if self.feed_rate.replace(feed_rate) != Some(feed_rate) {
            self.text.word::<0>(b'F', feed_rate);
        }
        self.text.push("\n");
    }
}

/// As PrusaSlicer spells them, since viewers know no other names.
fn viewer_name(feature: Feature) -> &'static str {
    match feature {
        _ if feature.mostly_hangs() => "Overhang perimeter",
        Feature::OuterWall | Feature::OuterOverhang(_) => "External perimeter",
        Feature::InnerWall | Feature::InnerOverhang(_) => "Perimeter",
        Feature::Fill => "Solid infill",
        Feature::Sparse => "Internal infill",
        Feature::TopFill => "Top solid infill",
        Feature::Bridge => "Bridge infill",
        Feature::ThinWall => "Gap fill",
        Feature::Skirt | Feature::Brim => "Skirt/Brim",
        Feature::Support => "Support material",
        Feature::SupportInterface => "Support material interface",
    }
}
