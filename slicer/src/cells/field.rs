//! A direction field from a CSV of x, y, z, dx, dy, dz, as a stress analysis exports it.

use rstar::RTree;
use rstar::primitives::GeomWithData;
use sfcdecomp_geometry::{Bounds, Microns, Point, Vector};
use sfcdecomp_model::Plate;
use sfcdecomp_settings::{TextError, decode_text};

pub const MAX_FIELD_BYTES: usize = 64 << 20;
const COLUMNS: [&str; 6] = ["x", "y", "z", "dx", "dy", "dz"];
/// A comma may be a decimal mark, so it separates only when nothing else does.
const DELIMITERS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];
const LARGEST_NUMBER: f64 = 1e15;
/// A field further than this from the model's box, in micrometres, is in other units or axes.
const FARTHEST: f64 = 5_000.0;

#[derive(Debug, thiserror::Error)]
pub enum FieldError {
    #[error("it is larger than {} MB", MAX_FIELD_BYTES >> 20)]
    TooLarge,
    #[error(transparent)]
    Text(#[from] TextError),
    #[error("no row names the columns x, y, z, dx, dy, dz or holds just their six numbers")]
    NoColumns,
    #[error("it has no rows of numbers")]
    Empty,
    #[error("row {row} has {found} values, but {expected} are expected")]
    Width { row: usize, found: usize, expected: usize },
    #[error("row {row}: {column} is {text:?}, which is not a number")]
    NotANumber { row: usize, column: &'static str, text: String },
    #[error("row {row}: {text:?} has another decimal mark than the numbers before it")]
    MixedMarks { row: usize, text: String },
    #[error("none of its points is near the model: give them in the model's own units and axes")]
    Elsewhere,
}

pub struct DirectionField {
    /// Places in micrometres, each with the part of its unit direction that lies in the layer.
    samples: RTree<GeomWithData<[f64; 3], Vector>>,
    /// How far each object lies from the places of the samples.
    shifts: Vec<Vector>,
}

impl DirectionField {
    /// The field follows the model wherever `plate` has scaled, turned and copied it.
    pub fn read(bytes: &[u8], plate: &Plate) -> Result<Self, FieldError> {
        let sample = |[x, y, z, dx, dy, dz]: [f64; 6]| {
            let [dx, dy, dz] = plate.turned([dx, dy, dz]);
            let length = (dx * dx + dy * dy + dz * dz).sqrt().max(f64::MIN_POSITIVE);
            GeomWithData::new(plate.placed([x, y, z]), Vector::new(dx / length, dy / length))
        };
        let samples: Vec<_> = rows(bytes)?.into_iter().map(sample).collect();
        let Bounds { min, max } = plate.bounds();
        let limits = [[min.x, max.x], [min.y, max.y], [0, plate.height()]].map(|ends| ends.map(f64::from));
        let is_near = |place: &[f64; 3]| {
            place.iter().zip(limits).all(|(at, [low, high])| (low - FARTHEST..high + FARTHEST).contains(at))
        };
        if !samples.iter().any(|sample| is_near(sample.geom())) {
            return Err(FieldError::Elsewhere);
        }
        Ok(Self { samples: RTree::bulk_load(samples), shifts: plate.shifts() })
    }

    /// From 0.5 along the nearest sample's direction to 1.5 across it, in eighths.
    pub fn weight(&self, object: usize, at: Point, z: Microns, heading: Vector) -> f64 {
        let at = at + -self.shifts[object];
        let nearest = self.samples.nearest_neighbor([at.x, at.y, z].map(f64::from));
        let direction = nearest.map_or(Vector::default(), |sample| sample.data);
        1.0 + (4.0 * (direction.cross(heading).powi(2) - direction.dot(heading).powi(2))).round() / 8.0
    }
}

fn rows(bytes: &[u8]) -> Result<Vec<[f64; 6]>, FieldError> {
    if bytes.len() > MAX_FIELD_BYTES {
        return Err(FieldError::TooLarge);
    }
    let text = decode_text(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> = text.lines().collect();
    let layout = Layout::find(&lines).ok_or(FieldError::NoColumns)?;
    let mut mark = None;
    let mut rows = Vec::new();
    for (row, line) in (1..).zip(&lines).skip(layout.first_row) {
        let cells = cells(line, layout.delimiter);
        // A comment needs its space, since a spreadsheet's error, such as #N/A, begins with the same mark.
        if cells.is_empty() || line.starts_with("# ") || line.starts_with("% ") {
            continue;
        }
        if cells.len() > layout.width || layout.columns.iter().any(|&column| column >= cells.len()) {
            return Err(FieldError::Width { row, found: cells.len(), expected: layout.width });
        }
        let mut values = [0.0; 6];
        for ((value, at), column) in values.iter_mut().zip(layout.columns).zip(COLUMNS) {
            let text = || cells[at].chars().take(40).collect();
            *value =
                number(&cells[at]).ok_or_else(|| FieldError::NotANumber { row, column, text: text() })?;
            // With both marks about, one of them may be grouping thousands.
            if cells[at]
                .chars()
                .find(|c| ".,".contains(*c))
                .is_some_and(|own| own != *mark.get_or_insert(own))
            {
                return Err(FieldError::MixedMarks { row, text: text() });
            }
        }
        rows.push(values);
    }
    if rows.is_empty() { Err(FieldError::Empty) } else { Ok(rows) }
}

struct Layout {
    delimiter: u8,
    first_row: usize,
    columns: [usize; 6],
    width: usize,
}

impl Layout {
    const LONGEST_TITLE: usize = 100;

    /// From the header, or from the first row that is mostly numbers. What comes before is a title.
    fn find(lines: &[&str]) -> Option<Self> {
        let ways = || {
            let written = lines
                .iter()
                .enumerate()
                .filter(|(_, line)| !line.trim().is_empty())
                .take(Self::LONGEST_TITLE);
            written
                .flat_map(|(row, line)| DELIMITERS.map(|delimiter| (row, delimiter, cells(line, delimiter))))
        };
        let header = ways().find_map(|(row, delimiter, cells)| {
            let found = COLUMNS.iter().map(|name| cells.iter().position(|cell| column_name(cell) == *name));
            let columns = found.collect::<Option<Vec<_>>>()?.try_into().ok()?;
            Some(Self { delimiter, first_row: row + 1, columns, width: cells.len() })
        });
        header.or_else(|| {
            let (first_row, delimiter, _) =
                ways().find(|(_, _, cells)| cells.iter().filter_map(|cell| number(cell)).count() > 3)?;
            Some(Self { delimiter, first_row, columns: [0, 1, 2, 3, 4, 5], width: 6 })
        })
    }
}

/// Trimmed, and without empty cells at the end.
fn cells(line: &str, delimiter: u8) -> Vec<String> {
    let mut reader = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
    let (mut rest, mut cells) = (line.as_bytes(), Vec::new());
    let mut cell = vec![0; line.len() + 1];
    while !rest.is_empty() {
        let (_, read, written) = reader.read_field(rest, &mut cell);
        cells.push(
            String::from_utf8_lossy(&cell[..written])
                .trim_matches(|c: char| c.is_whitespace() || c == '"')
                .to_owned(),
        );
        rest = &rest[read..];
    }
    cells.retain(|cell| delimiter != b' ' || !cell.is_empty());
    cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
    cells
}

/// `X (mm)` and `# x` name the column x.
fn column_name(cell: &str) -> String {
    cell.split(['(', '[']).next().unwrap_or(cell).trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase()
}

fn number(cell: &str) -> Option<f64> {
    cell.replace(',', ".")
        .replace('\u{2212}', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.abs() < LARGEST_NUMBER)
}
