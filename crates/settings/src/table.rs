//! The one place where a setting is declared. `docs/settings.md` is made from it.

use sfcdecomp_proto::Method;

use crate::catalogue::{SettingInfo, settings};
use crate::choices::{
    Corner, Curve, EdgeWeights, Firmware, ObjectLabels, Overlap, Preset, SeamPosition, SparsePattern,
    SupportPlacement, Vendor,
};

impl Default for Settings {
    fn default() -> Self {
        Self::of_preset(Preset::default())
    }
}

/// Every setting, in the order of the manual.
pub fn catalogue() -> Vec<SettingInfo> {
    Settings::catalogue()
}

settings! {
    "Fill" {
        /// `fast`: least print time. `paper`: the method as published. `weave`: small cells, no direction favoured.
        preset: Preset;
        /// The largest leaf of the quadtree, in pixels: the paper's delta.
        max_leaf_area: u32 where 1..=4096 = 64;
        /// The largest joined cell, in pixels: the paper's Delta. At most 4096 unless the preset is `fast`.
        max_cell_area: u32 where 1..=65536 = 16384, Paper: 120, Weave: 64;
        /// The share of a route's cost that edge weights make; turns make the rest. `auto` prices turns from the printer.
        alpha: Option<f64> where 0..=1 = None, Paper: Some(0.5), Weave: Some(0.5);
        /// `auto`: the cheapest exact way for each cell. `cbc`: the strong MIP. `relaxed` and `mtz`: the paper's two MIPs.
        solver: Method;
        /// Trades solver work for a better path.
        effort: u8 where 1..=5 = 2;
        /// Whether lines seek (`max`), avoid (`min`) or ignore those of the layer below.
        overlap: Overlap = Overlap::Min, Paper: Overlap::None;
        /// The space-filling curve that orders the cells.
        curve: Curve;
        /// The corner where the curve starts.
        start_corner: Corner;
        /// The weights of the edges between pixels.
        edge_weights: EdgeWeights;
        /// Seeds the random edge weights, and `random` in custom G-code.
        seed: u32 where 0..=4294967295u32;
        /// Joins the walls into the fill's stroke. Not with `preset=paper`.
        continuous: bool;
        /// Extra plastic at the fill's corners, as a share of the usual flow.
        corner_extra_flow: f64 where 0..=0.5 = 0.0, Paper: 0.1;
        /// Fills the first layer with straight lines.
        zigzag_first_layer: bool;
        /// Fills top and bottom faces with straight lines.
        straight_skin: bool = true, Paper: false;
        /// Lays bridges straight across their gap.
        straight_bridges: bool = true, Paper: false;
    }
    "Sparse infill" {
        /// The share of the inside that is filled, %. At 100 the part is solid. Only 100 with `preset=paper`.
        fill_density: f64 where 0..=100 = 100.0;
        /// `lines`: the same density throughout. `graded`: `fill_density` near the surface, and less within.
        sparse_pattern: SparsePattern;
        /// Solid layers under a top face.
        top_layers: u32 where 0..=10000 = 4;
        /// Solid layers over a bottom face.
        bottom_layers: u32 where 0..=10000 = 4;
        /// More layers than `top_layers` are solid if that makes less than this, mm.
        top_thickness: f64 where 0..=1000;
        /// More layers than `bottom_layers` are solid if that makes less than this, mm.
        bottom_thickness: f64 where 0..=1000;
    }
    "Layers and walls" {
        /// The height of a layer, mm.
        layer_height: f64 where 0.02..=2 = 0.2;
        /// The height of the first layer, mm.
        first_layer_height: f64 where 0.02..=2 follows layer_height;
        /// The distance between neighbouring lines, and so the side of a pixel, mm.
        line_spacing: f64 where 0.15..=3 = 0.4;
        /// Loops along each outline.
        walls: u32 where 0..=20 = 2;
        /// How far the first layer's outline is drawn in, mm.
        elephant_foot: f64 where 0..=2;
        /// Moves outlines outwards, or inwards if negative, mm.
        xy_compensation: f64 where -2..=2;
        /// Widens holes by this much on every side, or narrows them if negative, mm.
        hole_compensation: f64 where -2..=2;
        /// Where a wall's loop starts. `aligned`: in a corner, over the seam below. `rear`: at the back.
        seam_position: SeamPosition;
    }
    "Line widths" {
        /// The width of outer walls, mm. With `auto`, here and below, lines lie `line_spacing` apart.
        outer_wall_width: Option<f64> where 0.15..=4;
        /// The width of inner walls, mm.
        wall_width: Option<f64> where 0.15..=4;
        /// The width of the lines of top faces, mm.
        top_fill_width: Option<f64> where 0.15..=4;
        /// The width of the lines of sparse infill, mm.
        sparse_width: Option<f64> where 0.15..=4;
        /// The width of supports' lines, mm.
        support_width: Option<f64> where 0.15..=4;
        /// The width of all lines in the first layer, mm. `auto` keeps each feature's own.
        first_layer_width: Option<f64> where 0.15..=4;
    }
    "Placement" {
        /// Multiplies the model's size.
        scale: f64 where 0.0001..=10000 = 1.0;
        /// Turns the model about x, then y, then z, in degrees.
        rotate: [f64; 3] where -360..=360;
        /// Copies arranged on the bed.
        copies: u32 where 1..=1000 = 1;
        /// Turns each object, after `rotate`, to need the least support.
        orient: bool;
        /// Packs the objects on the bed, on more plates if need be. `auto`: if there are several files.
        arrange: Option<bool>;
        /// The plate to print, from 1, of a project or an arrangement that has several.
        plate: Option<u32> where 1..=1000;
    }
    "Skirt, brim and supports" {
        /// Loops around the first layer, apart from it.
        skirt_loops: u32 where 0..=100 = 1;
        /// The gap between the skirt and the print, mm.
        skirt_distance: f64 where 0..=100 = 3.0;
        /// The width of the brim, mm.
        brim_width: f64 where 0..=100;
        /// Prints supports under overhangs.
        supports: bool;
        /// Faces that lean further than this from the vertical need support, in degrees.
        support_angle: f64 where 0..=89 = 50.0;
        /// The gap between a support and the part beside it, mm.
        support_xy_gap: f64 where 0..=10 = 0.6;
        /// The gap between a support and the part above or below it, mm.
        support_z_gap: f64 where 0..=5 = 0.2;
        /// Dense layers at the top of a support.
        support_interface_layers: u32 where 0..=20 = 2;
        /// The distance between a support's lines, mm.
        support_spacing: f64 where 0.2..=20 = 2.5;
        /// Whether supports may stand on the part, or on the bed only.
        support_placement: SupportPlacement;
        /// The longest gap that is bridged without support, mm.
        longest_bridge: f64 where 0..=500 = 10.0;
    }
    "Speed" {
        /// The speed of the fill, mm/s.
        fill_speed: f64 where 1..=1000 = 60.0;
        /// The speed of top faces, mm/s.
        top_fill_speed: f64 where 1..=1000 follows fill_speed;
        /// The speed of sparse infill, mm/s.
        sparse_speed: f64 where 1..=1000 follows fill_speed;
        /// The speed of inner walls, mm/s.
        wall_speed: f64 where 1..=1000 = 60.0;
        /// The speed of outer walls, mm/s.
        outer_wall_speed: f64 where 1..=1000 follows wall_speed;
        /// The speed of walls too thin for a loop, mm/s. `auto` is `outer_wall_speed`.
        thin_wall_speed: Option<f64> where 1..=1000;
        /// A wall's loop no longer than a circle of `small_loop_radius` is no faster, mm/s. `auto` does not slow it.
        small_loop_speed: Option<f64> where 1..=1000;
        /// The radius of the largest small loop, mm.
        small_loop_radius: f64 where 0..=1000 = 6.5;
        /// The speed of supports, mm/s.
        support_speed: f64 where 1..=1000 follows fill_speed;
        /// The speed of the dense top of supports, mm/s. `auto` is `support_speed`.
        support_interface_speed: Option<f64> where 1..=1000;
        /// The speed of bridges, and of the first layer over supports, mm/s.
        bridge_speed: f64 where 1..=1000 = 30.0;
        /// A wall with a quarter of its width on air is no faster, mm/s. `auto` does not slow it.
        overhang_speed_25: Option<f64> where 1..=1000;
        /// The same with half on air. `auto` is midway between the wall's speed and `bridge_speed`.
        overhang_speed_50: Option<f64> where 1..=1000;
        /// The same with three quarters on air. `auto` is `bridge_speed`.
        overhang_speed_75: Option<f64> where 1..=1000;
        /// The same with all on air. `auto` is `bridge_speed`.
        overhang_speed_100: Option<f64> where 1..=1000;
        /// Nothing in the first layer is printed faster, mm/s.
        first_layer_speed: f64 where 1..=1000 = 30.0;
        /// The speed of moves that print nothing, mm/s.
        travel_speed: f64 where 1..=2000 = 150.0;
        /// The speed of moves along Z, mm/s.
        z_speed: f64 where 0.1..=2000 = 12.0;
        /// The speed at which the printer takes a right angle, mm/s. Describes the printer; is not sent to it.
        corner_speed: f64 where 0.1..=100 = 5.0;
    }
    "Acceleration" {
        /// The acceleration that turns are priced by, and that of every move that has none of its own, mm/s².
        acceleration: f64 where 10..=100000 = 1500.0;
        /// Sends accelerations to the printer, with `M204`. If not, `acceleration` only describes the printer.
        send_acceleration: bool = true;
        /// Of all lines in the first layer, mm/s². `auto` keeps each feature's own.
        first_layer_acceleration: Option<f64> where 10..=100000;
        /// Of inner walls, mm/s². `auto` is `acceleration`.
        wall_acceleration: Option<f64> where 10..=100000;
        /// Of outer and thin walls, mm/s². `auto` is that of inner walls.
        outer_wall_acceleration: Option<f64> where 10..=100000;
        /// Of the fill, mm/s². `auto` is `acceleration`.
        fill_acceleration: Option<f64> where 10..=100000;
        /// Of top faces, mm/s². `auto` is that of the fill.
        top_fill_acceleration: Option<f64> where 10..=100000;
        /// Of sparse infill, mm/s². `auto` is that of the fill.
        sparse_acceleration: Option<f64> where 10..=100000;
        /// Of bridges, and of walls that mostly hang, mm/s². `auto` is that of the fill, or of the wall.
        bridge_acceleration: Option<f64> where 10..=100000;
        /// Of moves that print nothing, mm/s². `auto` is `acceleration`.
        travel_acceleration: Option<f64> where 10..=100000;
    }
    "Material" {
        /// The kind of plastic, for hosts and printers to show.
        filament_type: String where 0..=200 = "PLA".to_owned();
        /// The filament's name, for hosts to show.
        filament_name: String where 0..=200;
        /// The filament's diameter, mm.
        filament_diameter: f64 where 1..=4 = 1.75;
        /// The filament's density, g/cm³.
        filament_density: f64 where 0.1..=25 = 1.24;
        /// The filament's price for a kilogram, in any currency.
        filament_cost: f64 where 0..=1000000000;
        /// Multiplies all extrusion.
        flow_ratio: f64 where 0.3..=2 = 1.0;
        /// Multiplies the extrusion of bridges.
        bridge_flow_ratio: f64 where 0.1..=2 = 1.0;
        /// Pressure advance, or Marlin's linear advance. `auto` sends none, and so keeps the printer's.
        pressure_advance: Option<f64> where 0..=10;
        /// Moves are slowed so as to melt no more than this, mm³/s.
        max_flow: f64 where 0.1..=1000 = 15.0;
        /// The nozzle's temperature, °C.
        temperature: u32 where 50..=500 = 210;
        /// The nozzle's temperature for the first layer, °C.
        first_layer_temperature: u32 where 50..=500 follows temperature;
        /// The bed's temperature, °C; 0 leaves it cold.
        bed_temperature: u32 where 0..=200 = 60;
        /// The bed's temperature for the first layer, °C.
        first_layer_bed_temperature: u32 where 0..=200 follows bed_temperature;
    }
    "Cooling" {
        /// The part fan's speed, %.
        fan_speed: f64 where 0..=100 = 100.0;
        /// The fan's speed in a layer of `min_layer_time` or less, %.
        short_layer_fan_speed: f64 where 0..=100 follows fan_speed;
        /// In layers shorter than this the fan moves from `fan_speed` towards `short_layer_fan_speed`, s.
        short_layer_time: f64 where 0..=1000 = 30.0;
        /// The fan's speed over bridges, if that is more than the layer's, %.
        bridge_fan_speed: f64 where 0..=100 follows fan_speed;
        /// The least fan for a wall with a quarter of its width on air, %. `auto` is the layer's.
        overhang_fan_speed_25: Option<f64> where 0..=100;
        /// The same with half on air. `auto` is `bridge_fan_speed`, here and below.
        overhang_fan_speed_50: Option<f64> where 0..=100;
        /// The same with three quarters on air.
        overhang_fan_speed_75: Option<f64> where 0..=100;
        /// The same with all on air.
        overhang_fan_speed_100: Option<f64> where 0..=100;
        /// The fan is off for this many layers.
        fan_off_layers: u32 where 0..=10000 = 1;
        /// After those the fan rises evenly, and is whole in this layer, from 1; 0 for at once.
        full_fan_layer: u32 where 0..=10000;
        /// Shorter layers are slowed to take this long, s.
        min_layer_time: f64 where 0..=1000 = 5.0;
        /// `min_layer_time` slows nothing below this, mm/s, but walls that hang.
        min_speed: f64 where 1..=1000 = 10.0;
    }
    "Retraction" {
        /// The filament drawn back for a travel that leaves the part, mm; 0 for none.
        retract_length: f64 where 0..=20 = 0.8;
        /// The speed at which it is drawn back, mm/s.
        retract_speed: f64 where 1..=300 = 35.0;
        /// The speed at which it is fed again, mm/s.
        unretract_speed: f64 where 1..=300 follows retract_speed;
        /// Shorter travels do not retract, mm.
        retract_min_travel: f64 where 0..=1000 = 1.5;
        /// How far the nozzle is lifted for a travel that retracts, mm.
        z_hop: f64 where 0..=10;
        /// Retracts at every layer change, and not only after an outer wall.
        retract_layer_change: bool;
        /// Goes back along the last line while retracting.
        wipe: bool;
        /// The length of a wipe, mm.
        wipe_distance: f64 where 0..=100 = 2.0;
        /// The share of the retraction that comes before the wipe, %.
        retract_before_wipe: f64 where 0..=100;
    }
    "Printer" {
        /// The flavour of G-code; `reprap` is RepRapFirmware.
        firmware: Firmware;
        /// `bambu` adds the blocks, layer marks and object marks that Bambu Lab's printers read.
        vendor: Vendor;
        /// The printer homes by itself before it runs a file, so `start_gcode` need not.
        homes_itself: bool;
        /// The printer's name, for hosts to show.
        printer_model: String where 0..=200;
        /// The corners of the convex area that can be printed on, mm.
        bed_shape: Vec<[f64; 2]> where -5000..=5000 = vec![[0.0, 0.0], [250.0, 0.0], [250.0, 210.0], [0.0, 210.0]];
        /// The corners of one polygon on the bed that nothing may enter, mm. Lines with no area may join several patches. Or upright rectangles, four corners each.
        exclude_area: Vec<[f64; 2]> where -5000..=5000;
        /// A point on the bed is the G-code's X plus this, mm.
        extruder_offset_x: f64 where -500..=500;
        /// The same of Y, mm.
        extruder_offset_y: f64 where -500..=500;
        /// The tallest print, mm.
        max_height: f64 where 1..=5000 = 220.0;
        /// The nozzle's diameter, mm.
        nozzle_diameter: f64 where 0.1..=3 = 0.4;
        /// Added to every height in the G-code, mm.
        z_offset: f64 where -5..=20;
        /// The hottest that the nozzle may be, °C.
        max_temperature: u32 where 50..=500 = 300;
        /// The hottest that the bed may be, °C.
        max_bed_temperature: u32 where 0..=200 = 120;
        /// The coldest nozzle that may extrude, °C.
        min_temperature: u32 where 50..=500 = 170;
        /// The fattest line that may be extruded, mm². `auto` is four times the nozzle's diameter squared, as in
        /// Klipper; on other firmware, four ordinary lines if that is more.
        max_cross_section: Option<f64> where 0.01..=100;
    }
    "Machine limits" {
        /// Sets the limits below in the firmware before the start. Sent or not, time is estimated within them.
        send_machine_limits: bool;
        /// Accelerations of lines are cut to this, mm/s². `auto`, here and below, is no known limit.
        max_acceleration: Option<f64> where 1..=1000000;
        /// Accelerations of travel are cut to this, mm/s², or else to `max_acceleration`.
        max_travel_acceleration: Option<f64> where 1..=1000000;
        /// The acceleration of retractions, mm/s².
        max_retract_acceleration: Option<f64> where 1..=1000000;
        /// The greatest acceleration of X, mm/s².
        max_acceleration_x: Option<f64> where 1..=1000000;
        /// The greatest acceleration of Y, mm/s².
        max_acceleration_y: Option<f64> where 1..=1000000;
        /// The greatest acceleration of Z, mm/s².
        max_acceleration_z: Option<f64> where 1..=1000000;
        /// The greatest acceleration of the extruder, mm/s².
        max_acceleration_e: Option<f64> where 1..=1000000;
        /// The greatest speed of X, mm/s.
        max_speed_x: Option<f64> where 0.1..=1000000;
        /// The greatest speed of Y, mm/s.
        max_speed_y: Option<f64> where 0.1..=1000000;
        /// The greatest speed of Z, mm/s.
        max_speed_z: Option<f64> where 0.1..=1000000;
        /// The greatest speed of the extruder, mm/s.
        max_speed_e: Option<f64> where 0.1..=1000000;
        /// The greatest sudden change in the speed of X, mm/s.
        max_jerk_x: Option<f64> where 0..=1000000;
        /// The greatest sudden change in the speed of Y, mm/s.
        max_jerk_y: Option<f64> where 0..=1000000;
        /// The greatest sudden change in the speed of Z, mm/s.
        max_jerk_z: Option<f64> where 0..=1000000;
        /// The greatest sudden change in the speed of the extruder, mm/s.
        max_jerk_e: Option<f64> where 0..=1000000;
        /// Marlin's junction deviation, mm.
        junction_deviation: Option<f64> where 0..=10;
    }
    "Output" {
        /// Writes `M73` progress.
        progress: bool = true;
        /// Marks each object so that it can be cancelled: by the firmware's commands, or by OctoPrint's comments.
        object_labels: ObjectLabels;
        /// The sizes of up to four PNG previews, in pixels; empty for none.
        thumbnails: Vec<[u32; 2]> where 8..=1024 = vec![[32, 32], [300, 300]];
        /// The same of QOI previews, which Prusa's printers show.
        qoi_thumbnails: Vec<[u32; 2]> where 8..=1024;
        /// The same of JPG previews.
        jpg_thumbnails: Vec<[u32; 2]> where 8..=1024;
        /// The printer wants Prusa's binary G-code.
        binary_gcode: bool;
    }
    "Custom G-code" {
        /// Replaces the built-in heating, homing and priming.
        start_gcode: String where 0..=65536;
        /// Replaces the built-in end sequence.
        end_gcode: String where 0..=65536;
        /// Runs after the start.
        filament_start_gcode: String where 0..=65536;
        /// Runs before the end.
        filament_end_gcode: String where 0..=65536;
        /// Runs before the nozzle rises to each layer.
        before_layer_gcode: String where 0..=65536;
        /// Runs after the nozzle has risen to each layer.
        layer_gcode: String where 0..=65536;
        /// Runs where a project pauses. Empty for the firmware's usual command.
        pause_gcode: String where 0..=65536;
        /// Runs where a project changes colour. Empty for the firmware's usual command.
        colour_change_gcode: String where 0..=65536;
        /// Turns on, before `start_gcode`, each heater that it does not mention.
        heat_before_start: bool = true;
        /// Where `start_gcode` would extrude before it has waited for a hot nozzle, adds the wait.
        wait_to_extrude: bool;
        /// The custom G-code was written for absolute extrusion (`M82`), and runs in that mode.
        custom_absolute_e: bool;
        /// How far start and end code may go beyond the bed and `max_height`, mm.
        custom_margin: f64 where 0..=5000 = 15.0;
        /// How far it may go below the bed's surface, as when it wipes the nozzle beside the bed, mm.
        custom_depth: f64 where 0..=100 = 2.0;
    }
}
