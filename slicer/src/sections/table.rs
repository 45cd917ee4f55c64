//! Rows of numbers from a CSV, as a spreadsheet or a stress analysis exports it. The first three are a place.

use sfcdecomp_settings::decode_text;

use crate::error::{FieldError, MAX_FIELD_BYTES};

/// A comma may be a decimal mark, so it separates only when nothing else does.
const DELIMITERS: [u8; 5] = [b';', b'\t', b'|', b',', b' '];
/// The names of each unit of length, and the millimetres in it.
const UNITS: [(&[&str], f64); 6] = [
    (&["mm", "millimetre", "millimeter"], 1.0),
    (&["um", "\u{b5}m", "\u{3bc}m", "micron", "micrometre", "micrometer"], 0.001),
    (&["cm", "centimetre", "centimeter"], 10.0),
    (&["m", "metre", "meter"], 1000.0),
    (&["in", "inch", "inches"], 25.4),
    (&["ft", "foot", "feet"], 304.8),
];
const LARGEST_NUMBER: f64 = 1e15;

/// In the units of a model that is printed at `scale`.
pub fn rows<const N: usize>(
    bytes: &[u8],
    names: [&'static str; N],
    scale: f64,
) -> Result<Vec<[f64; N]>, FieldError> {
    if bytes.len() > MAX_FIELD_BYTES {
        return Err(FieldError::TooLarge);
    }
    let text = decode_text(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> = text.lines().collect();
    let layout = Layout::find(&lines, names).ok_or(if N == 6 {
        FieldError::NoColumns
    } else {
        FieldError::NoDensityColumns
    })?;
    let mut mark = None;
    let (mut rows, mut units) = (Vec::new(), layout.units);
    for (row, line) in (1..).zip(&lines).skip(layout.first_row) {
        let cells = cells(line, layout.delimiter);
        // A comment needs its space, since a spreadsheet's error, such as #N/A, begins with the same mark.
        if cells.is_empty() || line.starts_with("# ") || line.starts_with("% ") {
            continue;
        }
        if rows.is_empty()
            && let Some(named) = row_of_units(&cells, &layout.columns)
        {
            units = named;
            continue;
        }
        if cells.len() > layout.width || layout.columns.iter().any(|&column| column >= cells.len()) {
            return Err(FieldError::Width { row, found: cells.len(), expected: layout.width });
        }
        let mut values = [0.0; N];
        for ((value, at), column) in values.iter_mut().zip(layout.columns).zip(names) {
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
        // A model is in millimetres, unless its scale says that it is in the field's unit.
        for (value, unit) in
            values.iter_mut().zip(units).filter(|(_, unit)| (unit / scale - 1.0).abs() > 1e-6)
        {
            *value *= unit;
        }
        rows.push(values);
    }
    if rows.is_empty() { Err(FieldError::Empty) } else { Ok(rows) }
}

struct Layout<const N: usize> {
    delimiter: u8,
    first_row: usize,
    columns: [usize; N],
    width: usize,
    /// The millimetres in the unit of x, y and z.
    units: [f64; 3],
}

impl<const N: usize> Layout<N> {
    const LONGEST_TITLE: usize = 100;

    /// From the header, or from the first row that is mostly numbers. What comes before is a title.
    fn find(lines: &[&str], names: [&str; N]) -> Option<Self> {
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
            let found = names.iter().map(|name| cells.iter().position(|cell| column_name(cell) == *name));
            let columns: [usize; N] = found.collect::<Option<Vec<_>>>()?.try_into().ok()?;
            let units = [0, 1, 2].map(|axis| {
                cells[columns[axis]].split_once(['(', '[']).and_then(|(_, rest)| unit(rest)).unwrap_or(1.0)
            });
            Some(Self { delimiter, first_row: row + 1, columns, width: cells.len(), units })
        });
        header.or_else(|| {
            let (first_row, delimiter, _) =
                ways().find(|(_, _, cells)| cells.iter().filter_map(|cell| number(cell)).count() > N / 2)?;
            let columns = std::array::from_fn(|column| column);
            let mut title = lines[..first_row].iter().map(|line| cells(line, delimiter));
            let units = title.find_map(|cells| row_of_units(&cells, &columns)).unwrap_or([1.0; 3]);
            Some(Self { delimiter, first_row, columns, width: N, units })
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

/// Those of x, y and z. The other columns' units do not matter.
fn row_of_units(cells: &[String], columns: &[usize]) -> Option<[f64; 3]> {
    let of = |column: usize| unit(cells.get(column)?);
    Some([of(columns[0])?, of(columns[1])?, of(columns[2])?])
}

/// `mm`, `[mm]` and `(Millimetres)` all name one.
fn unit(cell: &str) -> Option<f64> {
    let name = cell.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
    let singular = name.strip_suffix('s').filter(|name| name.len() > 2).unwrap_or(&name);
    let is_named = |(names, _): &(&[&str], f64)| names.contains(&&*name) || names.contains(&singular);
    UNITS.into_iter().find(is_named).map(|(_, millimetres)| millimetres)
}

fn number(cell: &str) -> Option<f64> {
    cell.trim_end_matches(['%', ' '])
        .replace(',', ".")
        .replace('\u{2212}', "-")
        .parse()
        .ok()
        .filter(|value: &f64| value.abs() < LARGEST_NUMBER)
}
