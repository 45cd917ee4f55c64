//! What the other slicers assume for a key that a whole preset leaves unstated.
//!
//! `fill_density` is not among them: a part is hollow only if somebody says so. Nor are accelerations that are
//! safe only within a machine limit, which may be unstated too.

use super::{Dialect, Values};

/// The key that marks a whole preset, and the defaults of that kind of preset.
type Kinds = [(&'static str, &'static str); 3];

const PRUSA: Kinds = [
    (
        "printer_settings_id",
        "max_print_height=200 nozzle_diameter=0.4 retract_length=2 retract_speed=40 retract_before_travel=2
         use_relative_e_distances=0 remaining_times=0",
    ),
    (
        "print_settings_id",
        "layer_height=0.3 first_layer_height=0.35 perimeters=3 top_solid_layers=3 bottom_solid_layers=3 skirts=1
         skirt_distance=6 perimeter_speed=60 external_perimeter_speed=50% small_perimeter_speed=15
         infill_speed=80 solid_infill_speed=20 top_solid_infill_speed=15 gap_fill_speed=20 bridge_speed=60
         support_material_speed=60 first_layer_speed=30 travel_speed=130 max_print_speed=80
         default_acceleration=0 gcode_label_objects=disabled",
    ),
    (
        "filament_settings_id",
        "min_fan_speed=35 max_fan_speed=100 bridge_fan_speed=100 fan_always_on=0 disable_fan_first_layers=3
         fan_below_layer_time=60 slowdown_below_layer_time=5 min_print_speed=10",
    ),
];

const ORCA: Kinds = [
    (
        "printer_settings_id",
        "nozzle_diameter=0.4 retraction_length=0.8 retraction_speed=30 retraction_minimum_travel=2 z_hop=0.4
         retract_before_wipe=100% wipe_distance=1 use_relative_e_distances=1 emit_machine_limits_to_gcode=1",
    ),
    (
        "print_settings_id",
        "layer_height=0.2 initial_layer_print_height=0.2 wall_loops=2 top_shell_layers=4 top_shell_thickness=0.6
         bottom_shell_layers=3 skirt_loops=1 skirt_distance=2 outer_wall_speed=60 inner_wall_speed=60
         sparse_infill_speed=100 internal_solid_infill_speed=100 top_surface_speed=100 gap_infill_speed=30
         bridge_speed=25 support_speed=80 support_interface_speed=80 initial_layer_speed=30 travel_speed=120
         default_acceleration=500 initial_layer_acceleration=300 outer_wall_acceleration=500
         top_surface_acceleration=500 bridge_acceleration=50% sparse_infill_acceleration=100%
         internal_solid_infill_acceleration=100% support_threshold_angle=30 support_object_xy_distance=0.35
         support_interface_top_layers=3 gcode_label_objects=1",
    ),
    (
        "filament_settings_id",
        "fan_min_speed=20 fan_max_speed=100 overhang_fan_speed=100 fan_cooling_layer_time=60
         reduce_fan_stop_start_freq=0 close_fan_the_first_x_layers=1 slow_down_layer_time=5
         slow_down_min_speed=10 idle_temperature=0 hot_plate_temp=45 textured_plate_temp=45",
    ),
];

/// Whatever was imported, macros may read these.
const FOR_MACROS: &str = "
    activate_air_filtration=0 activate_chamber_temp_control=0 adaptive_bed_mesh_margin=0
    additional_cooling_fan_speed=0 auxiliary_fan=0 bed_mesh_max=99999,99999 bed_mesh_min=-99999,-99999
    bed_mesh_probe_distance=50,50 bottom_solid_infill_flow_ratio=1 bridge_acceleration=0 brim_type=auto_brim
    chamber_minimal_temperature=0 chamber_temperature=0 complete_print_exhaust_fan_speed=80 cool_plate_temp=35
    cool_plate_temp_initial_layer=35 cooling=1 cooling_tube_length=5 cooling_tube_retraction=91.5
    default_acceleration=0 default_filament_colour= default_jerk=0 deretract_speed=0 deretraction_speed=0
    during_print_exhaust_fan_speed=60 enable_long_retraction_when_cut=0 enable_overhang_bridge_fan=1
    enable_pressure_advance=0 enable_prime_tower=0 enable_wrapping_detection=0 eng_plate_temp=45
    eng_plate_temp_initial_layer=45 exclude_object=0 external_perimeter_extrusion_width=0 extra_loading_move=-2
    extruder_colour= extruder_offset=0x0 extrusion_width=0 fan_max_speed=100 fan_min_speed=20
    filament_abrasive=0 filament_colour=#F2754E filament_flush_temp=0 filament_flush_volumetric_speed=0
    filament_id= filament_ids= filament_is_support=0 filament_max_volumetric_speed=0
    filament_minimal_purge_on_wipe_tower=15 filament_multitool_ramming=0 filament_notes= filament_soluble=0
    filament_vendor= first_layer_acceleration=0 first_layer_extrusion_width=0 high_current_on_filament_swap=0
    hot_plate_temp=45 hot_plate_temp_initial_layer=45 idle_temperature=nil infill_jerk=9
    initial_layer_acceleration=300 initial_layer_infill_speed=60 initial_layer_jerk=9 initial_layer_line_width=0
    initial_layer_travel_speed=100% inner_wall_acceleration=10000 inner_wall_jerk=9 inner_wall_line_width=0
    line_width=0 long_retractions_when_cut=0 long_retractions_when_ec=0 machine_max_acceleration_e=5000
    machine_max_acceleration_extruding=1500 machine_max_acceleration_retracting=1500
    machine_max_acceleration_travel=1500 machine_max_acceleration_x=1000 machine_max_acceleration_y=1000
    machine_max_acceleration_z=500 machine_max_feedrate_e=120 machine_max_feedrate_x=500
    machine_max_feedrate_y=500 machine_max_feedrate_z=12 machine_max_jerk_e=2.5 machine_max_jerk_x=10
    machine_max_jerk_y=10 machine_max_jerk_z=0.2 machine_max_junction_deviation=0 machine_max_speed_e=120
    machine_max_speed_x=500 machine_max_speed_y=500 machine_max_speed_z=12 machine_min_extruding_rate=0
    machine_min_travel_rate=0 manual_filament_change=0 max_fan_speed=100 max_layer_height=0 max_print_speed=80
    max_volumetric_speed=0 min_fan_speed=35 min_layer_height=0.07 notes= nozzle_high_flow=0 nozzle_hrc=0
    nozzle_temperature_range_high=240 nozzle_temperature_range_low=190 nozzle_type=undefine nozzle_volume=0
    nozzle_volume_type=Standard ooze_prevention=0 outer_wall_acceleration=500 outer_wall_jerk=9
    outer_wall_line_width=0 parking_pos_retraction=92 perimeter_extrusion_width=0 physical_extruder_map=0
    physical_printer_settings_id= pressure_advance=0.02 prime_tower_width=60 print_flow_ratio=1
    print_settings_id= printer_notes= printer_settings_id= printer_structure=undefine printer_variant=
    printer_vendor= purge_in_prime_tower=1 raft_layers=0 required_nozzle_HRC=0 retract_length_toolchange=10
    retract_lift_above=0 retract_lift_below=0 retract_restart_extra=0 retract_restart_extra_toolchange=0
    retraction_distances_when_cut=18 retraction_distances_when_ec=10 retraction_speed=30 scan_first_layer=0
    silent_mode=0 single_extruder_multi_material=0 single_extruder_multi_material_priming=0 skirt_height=1
    standby_temperature_delta=-5 support_air_filtration=0 support_chamber_temp_control=0
    support_multi_bed_types=0 temperature_vitrification=100 textured_plate_temp=45
    textured_plate_temp_initial_layer=45 timelapse_type=0 top_surface_jerk=9 travel_acceleration=0
    travel_jerk=12 travel_speed_z=0 use_firmware_retraction=0 use_relative_e_distances=1 wipe_tower_x=15
    wipe_tower_y=220";

fn parse(table: &str) -> impl Iterator<Item = (String, Vec<String>)> {
    let pairs = table.split_whitespace().filter_map(|pair| pair.split_once('='));
    pairs.map(|(key, items)| (key.to_owned(), items.split(',').map(str::to_owned).collect()))
}

/// For each kind of preset that is among `stated`.
pub fn of_presets(dialect: Dialect, stated: &Values) -> Values {
    let kinds = match dialect {
        Dialect::Prusa => PRUSA,
        Dialect::Orca => ORCA,
    };
    kinds
        .into_iter()
        .filter(|(mark, _)| stated.contains_key(*mark))
        .flat_map(|(_, table)| parse(table))
        .collect()
}

pub fn for_macros() -> Values {
    parse(FOR_MACROS).collect()
}
