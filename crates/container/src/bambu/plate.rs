//! The members that describe the plate.

use quick_xml::escape::escape;
use serde_json::{Map, Value, json};

use crate::plain::number;
use crate::survey::{Extent, Survey};

/// By the end of `printer_model`.
const MODEL_IDS: [(&str, &str); 12] = [
    ("X1 Carbon", "BL-P001"),
    ("X1", "BL-P002"),
    ("X1E", "C13"),
    ("P1P", "C11"),
    ("P1S", "C12"),
    ("A1", "N2S"),
    ("A1 mini", "N1"),
    ("P2S", "N7"),
    ("H2D", "O1D"),
    ("H2S", "O1S"),
    ("H2C", "O1C"),
    ("X2D", "N6"),
];
/// By the start of `curr_bed_type`.
const BED_TYPES: [(&str, &str); 5] = [
    ("Cool", "cool_plate"),
    ("Engineering", "eng_plate"),
    ("Textured PEI", "textured_plate"),
    ("Textured Cool", "textured_cool_plate"),
    ("Supertack", "supertack_plate"),
];
/// Four in an AMS, and the spool outside. The one filament is stated for each.
const FILAMENT_SLOTS: usize = 5;

pub struct Plate<'a> {
    survey: &'a Survey,
    /// Like the extents, as the printer is told it.
    pub bed: Extent,
    pub extent: Extent,
    /// From there to the place on the bed.
    offset: [f32; 2],
}

impl<'a> Plate<'a> {
    pub fn of(survey: &'a Survey) -> Option<Self> {
        let point = |text: &str| text.split_once('x').and_then(|(x, y)| Some([number(x)?, number(y)?]));
        let offset = point(survey.value("extruder_offset"))?;
        let mut corners = survey.value("printable_area").split(',').map(point);
        let [min, max] = [corners.next()??, corners.nth(1)??].map(|[x, y]| [x - offset[0], y - offset[1]]);
        Some(Self { survey, bed: Extent { min, max, top: 0.0 }, extent: survey.extent?, offset })
    }

    pub fn slice_info(&self) -> String {
        let survey = self.survey;
        let (model, grams) = (survey.value("printer_model"), survey.value("filament used [g]"));
        let model_id = MODEL_IDS.iter().find(|(name, _)| model.ends_with(name)).map_or("", |(_, id)| id);
        // The footer has only the nozzle that prints.
        let diameters = survey.config.get("nozzle_diameter").map_or("", String::as_str);
        let has_several_nozzles = diameters.contains(',');
        let metadata = [
            ("index", "1"),
            ("printer_model_id", model_id),
            ("nozzle_diameters", diameters),
            ("timelapse_type", &survey.number("timelapse_type").to_string()),
            ("prediction", &seconds(survey.value("estimated printing time (normal mode)")).to_string()),
            ("weight", grams),
            ("outside", "false"),
            ("support_used", &survey.has_supports.to_string()),
            ("label_object_enabled", &(!survey.objects.is_empty()).to_string()),
        ];
        let mut xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<config>\n  <plate>\n".to_owned();
        // The first nozzle prints. The map counts from 1, and groups from 0.
        let map = has_several_nozzles.then_some(("filament_maps", "1"));
        let group =
            [("group_id", "0"), ("nozzle_diameter", &format!("{:.2}", survey.number("nozzle_diameter")))];
        let group = if has_several_nozzles { &group[..] } else { &[] };
        for (key, value) in metadata.into_iter().chain(map) {
            xml += &element("metadata", &[("key", key), ("value", value)]);
        }
        for (id, name, _) in self.objects() {
            xml +=
                &element("object", &[("identify_id", &id.to_string()), ("name", name), ("skipped", "false")]);
        }
        let filament = [
            ("id", "1"),
            ("tray_info_idx", survey.value("filament_ids")),
            ("type", survey.value("filament_type")),
            ("color", &self.colour()),
            ("used_m", &format!("{:.2}", survey.number("filament used [mm]") / 1000.0)),
            ("used_g", grams),
        ];
        xml + &element("filament", &[&filament, group].concat()) + "  </plate>\n</config>\n"
    }

    pub fn layout(&self) -> String {
        let survey = self.survey;
        let object = |(id, name, extent): (u8, &str, Extent)| {
            let bbox @ [left, front, right, back] = self.bbox(extent);
            let area = ((right - left) * (back - front)).round();
            json!({"id": id, "name": name, "bbox": bbox, "area": area, "layer_height": survey.number("layer_height")})
        };
        let bed_type = BED_TYPES.iter().find(|(name, _)| survey.value("curr_bed_type").starts_with(name));
        let layout = json!({
            "version": 2,
            "bbox_all": self.bbox(self.extent),
            "bbox_objects": self.objects().map(object).collect::<Value>(),
            "bed_type": bed_type.map_or("hot_plate", |(_, id)| id),
            "filament_colors": [self.colour()],
            "filament_ids": [0],
            "first_extruder": 0,
            "is_seq_print": false,
            "nozzle_diameter": survey.number("nozzle_diameter"),
        });
        layout.to_string()
    }

    pub fn project_settings(&self) -> String {
        let typed = |key: &str, value: &str| match key {
            _ if key.starts_with("filament_") || key.starts_with("nozzle_temperature") => {
                json!(vec![value; FILAMENT_SLOTS])
            }
            "extruder_offset" | "nozzle_diameter" | "physical_extruder_map" | "printable_area" => {
                value.split(',').collect()
            }
            _ => json!(value),
        };
        let mut settings: Map<String, Value> =
            self.survey.config.iter().map(|(key, value)| (key.clone(), typed(key, value))).collect();
        settings.insert("filament_colour".to_owned(), typed("filament_colour", &self.colour()));
        format!("{:#}\n", Value::Object(settings))
    }

    /// Without marks, all is one object.
    fn objects(&self) -> impl Iterator<Item = (u8, &str, Extent)> {
        let Survey { objects, names, model, .. } = self.survey;
        let marked =
            objects.iter().map(move |(&id, &extent)| (id, names.get(&id).unwrap_or(model).as_str(), extent));
        marked.chain(objects.is_empty().then_some((1, model.as_str(), self.extent)))
    }

    fn bbox(&self, Extent { min, max, .. }: Extent) -> [f64; 4] {
        let [x, y] = self.offset;
        [min[0] + x, min[1] + y, max[0] + x, max[1] + y].map(|edge| (f64::from(edge) * 1e3).round() / 1e3)
    }

    fn colour(&self) -> String {
        let [red, green, blue] = self.survey.colour().unwrap_or([255; 3]);
        format!("#{red:02X}{green:02X}{blue:02X}")
    }
}

fn element(name: &str, attributes: &[(&str, &str)]) -> String {
    let attributes: String =
        attributes.iter().map(|(key, value)| format!(" {key}=\"{}\"", escape(*value))).collect();
    format!("    <{name}{attributes}/>\n")
}

/// Of such as `2h 0m 5s`.
fn seconds(duration: &str) -> u64 {
    let part = |part: &str| {
        let units = [('d', 86_400), ('h', 3_600), ('m', 60), ('s', 1)];
        units.iter().find_map(|&(unit, seconds)| {
            Some(u64::from(part.strip_suffix(unit)?.parse::<u16>().ok()?) * seconds)
        })
    };
    duration.split(' ').filter_map(part).sum()
}
