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
    let text = decode_text(bytes)?;
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    let lines: Vec<&str> = text.lines().collect();
    let mut layout = Layout::find(&lines, names).ok_or(if N == 6 {
        FieldError::NoColumns
    } else {
        FieldError::NoDensityColumns
    })?;
    let mut splitter = Splitter::new(layout.delimiter);
    let (mut rows, mut mark) = (Vec::new(), None);
    let (mut first_row, mut is_unused) = (0, [false; N]);
    for (row, line) in (1..).zip(&lines).skip(layout.first_row) {
        let cells = splitter.cells(line);
        let found = filled(&cells);
        // A comment needs its space, since a spreadsheet's error, such as #N/A, begins with the same mark.
        if found == 0 || line.starts_with("# ") || line.starts_with("% ") {
            continue;
        }
        if rows.is_empty() && layout.take_units(&cells) {
            continue;
        }
        if found > layout.width || layout.columns.iter().any(|&column| column >= cells.len()) {
            return Err(FieldError::Width { row, found, expected: layout.width });
        }
        let cells = layout.columns.map(|column| cells[column]);
        if rows.is_empty() {
            (first_row, is_unused) = (row, unused(cells));
        }
        let mut values = [0.0; N];
        for (at, (cell, column)) in cells.into_iter().zip(names).enumerate() {
            if is_unused[at] && cell.is_empty() {
                continue;
            } else if is_unused[at] {
                return Err(FieldError::NotANumber { row: first_row, column, text: String::new() });
            }
            let text = || cell.chars().take(40).collect();
            values[at] = number(cell).ok_or_else(|| FieldError::NotANumber { row, column, text: text() })?;
            // With both marks about, one of them may be grouping thousands.
            let own = cell.bytes().find(|byte| matches!(byte, b'.' | b','));
            if own.is_some_and(|own| own != *mark.get_or_insert(own)) {
                return Err(FieldError::MixedMarks { row, text: text() });
            }
        }
        // A model is in millimetres, unless its scale says that it is in the field's unit.
        for (value, unit) in
            values.iter_mut().zip(layout.units).filter(|(_, unit)| (unit / scale - 1.0).abs() > 1e-6)
        {
            *value *= unit;
        }
        rows.push(values);
    }
    if rows.is_empty() { Err(FieldError::Empty) } else { Ok(rows) }
}

/// The columns that are 0 throughout, by the first row: an analysis in the plane leaves z and dz empty.
/// There must be an x, a y and some value.
fn unused<const N: usize>(cells: [&str; N]) -> [bool; N] {
    let has_value = cells[3..].iter().any(|cell| !cell.is_empty());
    std::array::from_fn(|at| at >= 2 && has_value && cells[at].is_empty())
}

/// Given a row's number, the delimiter and the cells.
type ReadRow<'a, T> = dyn Fn(usize, u8, &[&str]) -> Option<T> + 'a;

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
        let mut splitters = DELIMITERS.map(Splitter::new);
        let mut first = |read: &ReadRow<Self>| {
            let written = lines.iter().enumerate().filter(|(_, line)| !line.trim().is_empty());
            written.take(Self::LONGEST_TITLE).find_map(|(row, line)| {
                splitters.iter_mut().find_map(|splitter| read(row, splitter.delimiter, &splitter.cells(line)))
            })
        };
        first(&|row, delimiter, cells| Self::of_header(row, delimiter, cells, names)).or_else(|| {
            let mut layout = first(&Self::of_numbers)?;
            let mut splitter = Splitter::new(layout.delimiter);
            for line in &lines[..layout.first_row] {
                layout.take_units(&splitter.cells(line));
            }
            Some(layout)
        })
    }

    fn of_header(row: usize, delimiter: u8, cells: &[&str], names: [&str; N]) -> Option<Self> {
        let found = names.iter().map(|name| cells.iter().position(|cell| column_name(cell) == *name));
        let columns: [usize; N] = found.collect::<Option<Vec<_>>>()?.try_into().ok()?;
        let units = [0, 1, 2].map(|axis| {
            cells[columns[axis]].split_once(['(', '[']).and_then(|(_, rest)| unit(rest)).unwrap_or(1.0)
        });
        Some(Self { delimiter, first_row: row + 1, columns, width: filled(cells), units })
    }

    /// Empty columns are passed over if the others are just enough.
    fn of_numbers(first_row: usize, delimiter: u8, cells: &[&str]) -> Option<Self> {
        let written: Vec<usize> = (0..cells.len()).filter(|&column| !cells[column].is_empty()).collect();
        let columns = written.try_into().unwrap_or(std::array::from_fn(|column| column));
        let is_mostly_numbers = cells.iter().filter_map(|cell| number(cell)).count() > N / 2;
        let width = columns[N - 1] + 1;
        is_mostly_numbers.then_some(Self { delimiter, first_row, columns, width, units: [1.0; 3] })
    }

    /// Whether this is a row of units. Only those of x, y and z matter, and a dash names none.
    fn take_units(&mut self, cells: &[&str]) -> bool {
        let cells = self.columns.map(|column| cells.get(column).copied().unwrap_or_default());
        let has_numbers = cells.iter().any(|cell| number(cell).is_some());
        let is_dash = |cell: &str| !has_numbers && !cell.contains(char::is_alphanumeric);
        let named = |axis: usize| unit(cells[axis]).or(is_dash(cells[axis]).then_some(self.units[axis]));
        let [Some(x), Some(y), Some(z)] = [0, 1, 2].map(named) else { return false };
        self.units = [x, y, z];
        true
    }
}

/// Cuts lines into cells. Its reader takes far longer to build than a line to read.
struct Splitter {
    delimiter: u8,
    reader: csv_core::Reader,
    unquoted: Vec<u8>,
    ends: Vec<usize>,
}

impl Splitter {
    fn new(delimiter: u8) -> Self {
        let reader = csv_core::ReaderBuilder::new().delimiter(delimiter).build();
        Self { delimiter, reader, unquoted: Vec::new(), ends: Vec::new() }
    }

    /// Trimmed.
    fn cells(&mut self, line: &str) -> Vec<&str> {
        let Self { delimiter, reader, unquoted, ends } = self;
        unquoted.resize(line.len() + 1, 0);
        ends.resize(line.bytes().filter(|byte| byte == delimiter).count() + 1, 0);
        reader.reset();
        let (_, _, written, ended) = reader.read_record(line.as_bytes(), unquoted, ends);
        // The reader still waits for the end of the last cell.
        ends.truncate(ended);
        ends.push(written);
        // Only ASCII is taken out, so the text stays whole.
        let (text, mut start) = (str::from_utf8(&unquoted[..written]).unwrap_or_default(), 0);
        let cells =
            ends.iter().map(|&end| text.get(std::mem::replace(&mut start, end)..end).unwrap_or_default());
        let trimmed = cells.map(|cell| cell.trim_matches(|c: char| c.is_whitespace() || c == '"'));
        trimmed.filter(|cell| *delimiter != b' ' || !cell.is_empty()).collect()
    }
}

/// How many cells there are, without the empty ones at the end.
fn filled(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
}

/// `X (mm)` and `# x` name the column x.
fn column_name(cell: &str) -> String {
    cell.split(['(', '[']).next().unwrap_or(cell).trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase()
}

/// `mm`, `[mm]` and `(Millimetres)` all name one.
fn unit(cell: &str) -> Option<f64> {
    let name = cell.trim_matches(|c: char| !c.is_alphanumeric()).to_lowercase();
    let singular = name.strip_suffix('s').filter(|name| name.len() > 2).unwrap_or(&name);
    let is_named = |(names, _): &(&[&str], f64)| names.contains(&&*name) || names.contains(&singular);
    UNITS.into_iter().find(is_named).map(|(_, millimetres)| millimetres)
}

fn number(cell: &str) -> Option<f64> {
    let tidied = || cell.trim_end_matches(['%', ' ']).replace(',', ".").replace('\u{2212}', "-").parse();
    cell.parse().or_else(|_| tidied()).ok().filter(|value: &f64| value.abs() < LARGEST_NUMBER)
}
