//! Keeps the layers' G-code out of memory until the totals that precede it are known.

use std::io::{self, Read, Seek, SeekFrom, Write};

use crate::check::Author;
use crate::text::Text;

/// An empty temporary file.
pub trait Scratch: Read + Write + Seek {}

impl<T: Read + Write + Seek> Scratch for T {}

/// Whole lines.
pub struct Piece {
    pub author: Author,
    /// Printing time up to its end.
    pub seconds: f64,
    length: usize,
}

pub struct Spool<'a> {
    scratch: &'a mut dyn Scratch,
    start: u64,
    pieces: Vec<Piece>,
}

impl<'a> Spool<'a> {
    pub fn new(scratch: &'a mut dyn Scratch) -> io::Result<Self> {
        Ok(Self { start: scratch.stream_position()?, scratch, pieces: Vec::new() })
    }

    /// Empties `text`.
    pub fn take(&mut self, text: &mut Text, author: Author, seconds: f64) -> io::Result<()> {
        self.scratch.write_all(&text.0)?;
        self.pieces.push(Piece { author, seconds, length: text.0.len() });
        text.0.clear();
        Ok(())
    }

    pub fn replay<E: From<io::Error>>(
        self,
        mut visit: impl FnMut(&Piece, &[u8]) -> Result<(), E>,
    ) -> Result<(), E> {
        self.scratch.seek(SeekFrom::Start(self.start))?;
        let mut bytes = Vec::new();
        for piece in &self.pieces {
            bytes.resize(piece.length, 0);
            self.scratch.read_exact(&mut bytes)?;
            visit(piece, &bytes)?;
        }
        Ok(())
    }
}
