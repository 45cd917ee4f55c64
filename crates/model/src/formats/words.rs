//! Splits a text format into words as it streams by, whatever its encoding and line ends.

use std::fmt::Display;
use std::io::{BufRead, BufReader, ErrorKind, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::error::{ModelError, quoted};
use crate::mesh::Position;

/// The rest of a longer word is dropped, and it is no number.
const LONGEST_WORD: usize = 512;
/// Ends the files of some DOS programs.
const CONTROL_Z: u8 = 0x1a;

/// As UTF-8 with no byte order mark. `head` is the start of `bytes`.
pub fn decoded<R: Read>(bytes: R, head: &[u8]) -> impl Read + use<R> {
    let unmarked = match head {
        [1..=127, 0, 1..=127, 0, 1..=127, 0, ..] => Some(UTF_16LE),
        [0, 1..=127, 0, 1..=127, 0, 1..=127, ..] => Some(UTF_16BE),
        _ => None,
    };
    DecodeReaderBytesBuilder::new().encoding(unmarked).utf8_passthru(true).strip_bom(true).build(bytes)
}

/// With a point or a comma as its decimal mark.
pub fn parse_number(text: &str) -> Option<f64> {
    text.parse().ok().or_else(|| text.replace(',', ".").parse().ok())
}

pub struct Words<R> {
    input: BufReader<R>,
    format: &'static str,
    word: Vec<u8>,
    line: u64,
}

impl<R: Read> Words<R> {
    pub fn new(input: R, format: &'static str) -> Self {
        Self { input: BufReader::with_capacity(1 << 16, input), format, word: Vec::new(), line: 1 }
    }

    /// In lower case.
    pub fn word(&self) -> &[u8] {
        &self.word
    }

    /// Moves to the next word, if there is one.
    pub fn advance(&mut self) -> Result<bool, ModelError> {
        while !self.advance_on_line()? {
            if !self.next_line()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Moves to the next word, if this line has one. A backslash at its end continues a line.
    pub fn advance_on_line(&mut self) -> Result<bool, ModelError> {
        self.word.clear();
        while self.word.is_empty() {
            self.skip(is_blank)?;
            let word = &mut self.word;
            scan(
                &mut self.input,
                |byte| !is_blank(byte) && !is_line_end(byte),
                |bytes| word.extend(bytes.iter().take(LONGEST_WORD - word.len()).map(u8::to_ascii_lowercase)),
            )?;
            if self.word.is_empty() {
                return Ok(false);
            }
            if self.word.ends_with(b"\\") && self.skip(is_blank)?.is_some_and(is_line_end) {
                self.word.pop();
                self.next_line()?;
            }
        }
        Ok(true)
    }

    /// Skips the rest of this line. False at the end of the file.
    pub fn next_line(&mut self) -> Result<bool, ModelError> {
        let Some(end) = self.skip(|byte| !is_line_end(byte))? else {
            return Ok(false);
        };
        self.input.consume(1);
        if end == b'\r' && self.input.fill_buf()?.starts_with(b"\n") {
            self.input.consume(1);
        }
        self.line += 1;
        Ok(true)
    }

    /// The next word, which must be a number.
    pub fn number(&mut self) -> Result<f64, ModelError> {
        self.advance()?;
        let text = str::from_utf8(&self.word).ok().filter(|text| text.len() < LONGEST_WORD);
        match text.and_then(|text| parse_number(text.split('#').next()?.trim_end_matches(','))) {
            Some(number) => Ok(number),
            None => Err(self.unexpected("a number")),
        }
    }

    pub fn position(&mut self) -> Result<Position, ModelError> {
        Ok([self.number()?, self.number()?, self.number()?])
    }

    /// For binary data after a header of text. False if the file ends first.
    pub fn fill(&mut self, bytes: &mut [u8]) -> Result<bool, ModelError> {
        match self.input.read_exact(bytes) {
            Err(error) if error.kind() == ErrorKind::UnexpectedEof => Ok(false),
            outcome => Ok(outcome.map(|()| true)?),
        }
    }

    /// The error for a word that is not what the format calls for.
    pub fn unexpected(&mut self, wanted: &str) -> ModelError {
        if self.input.fill_buf().is_ok_and(<[u8]>::is_empty) {
            return self.truncated(format_args!("where {wanted} should be"));
        }
        self.malformed(format_args!("{} is not {wanted}", quoted(&self.word)))
    }

    pub fn malformed(&self, fault: impl Display) -> ModelError {
        ModelError::Malformed { format: self.format, detail: format!("line {}: {fault}", self.line) }
    }

    pub fn truncated(&self, place: impl Display) -> ModelError {
        ModelError::Truncated {
            format: self.format,
            detail: format!("it ends at line {}, {place}", self.line),
        }
    }

    fn skip(&mut self, unwanted: impl Fn(u8) -> bool) -> Result<Option<u8>, ModelError> {
        scan(&mut self.input, unwanted, |_| ())
    }
}

/// Hands the run of bytes that `belongs` accepts to `take`, and returns the byte after it, unread.
fn scan(
    input: &mut impl BufRead,
    belongs: impl Fn(u8) -> bool,
    mut take: impl FnMut(&[u8]),
) -> Result<Option<u8>, ModelError> {
    loop {
        let buffer = input.fill_buf()?;
        let run = buffer.iter().position(|&byte| !belongs(byte)).unwrap_or(buffer.len());
        let next = buffer.get(run).copied();
        take(&buffer[..run]);
        input.consume(run);
        if next.is_some() || run == 0 {
            return Ok(next);
        }
    }
}

fn is_blank(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\x0c' | 0 | CONTROL_Z)
}

fn is_line_end(byte: u8) -> bool {
    matches!(byte, b'\n' | b'\r')
}
