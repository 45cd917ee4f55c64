//! Files on their way into the store. They wait compressed in a temporary file, so that memory stays
//! flat and one short transaction can store a job whole or not at all.

use std::fs::File;
use std::io::{self, Seek, Write};
use std::ops::Range;
use std::os::unix::fs::FileExt;

use sfcdecomp_proto::LayerView;

use crate::codec::{self, CodecError};

/// Every chunk of a file but its last holds this much, so a byte's chunk is found by division.
pub const CHUNK_BYTES: usize = 1 << 20;

pub struct Chunks {
    file: File,
    spans: Vec<Range<u64>>,
}

impl Chunks {
    fn new() -> io::Result<Self> {
        Ok(Self { file: tempfile::tempfile()?, spans: Vec::new() })
    }

    fn push(&mut self, chunk: &[u8]) -> io::Result<()> {
        self.file.write_all(chunk)?;
        let start = self.bytes();
        self.spans.push(start..start + chunk.len() as u64);
        Ok(())
    }

    pub(crate) fn bytes(&self) -> u64 {
        self.spans.last().map_or(0, |span| span.end)
    }

    pub fn iter(&self) -> impl Iterator<Item = io::Result<Vec<u8>>> + Send {
        self.spans.iter().map(|span| {
            let mut chunk = vec![0; (span.end - span.start) as usize];
            self.file.read_exact_at(&mut chunk, span.start).map(|()| chunk)
        })
    }
}

pub struct FileSpool {
    chunks: Chunks,
    pending: Vec<u8>,
    hasher: blake3::Hasher,
}

pub struct SpooledFile {
    pub(crate) chunks: Chunks,
    pub bytes: u64,
    pub hash: blake3::Hash,
}

impl SpooledFile {
    /// A temporary file of its content, for a reader that seeks.
    pub fn unpacked(&self) -> io::Result<File> {
        let mut file = tempfile::tempfile()?;
        for chunk in self.chunks.iter() {
            file.write_all(&codec::decompress(&chunk?).map_err(io::Error::other)?)?;
        }
        file.rewind().map(|()| file)
    }

    /// As it will be stored.
    pub fn stored_bytes(&self) -> u64 {
        self.chunks.bytes()
    }
}

impl FileSpool {
    pub fn new() -> io::Result<Self> {
        Ok(Self { chunks: Chunks::new()?, pending: Vec::new(), hasher: blake3::Hasher::new() })
    }

    pub fn finish(mut self) -> io::Result<SpooledFile> {
        if !self.pending.is_empty() {
            self.close_chunk()?;
        }
        Ok(SpooledFile { chunks: self.chunks, bytes: self.hasher.count(), hash: self.hasher.finalize() })
    }

    fn close_chunk(&mut self) -> io::Result<()> {
        self.chunks.push(&codec::compress(&self.pending))?;
        self.hasher.update(&self.pending);
        self.pending.clear();
        Ok(())
    }
}

impl Write for FileSpool {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.pending.len() == CHUNK_BYTES {
            self.close_chunk()?;
        }
        let taken = bytes.len().min(CHUNK_BYTES - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        Ok(taken)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// One chunk a layer. Points are kept as steps, which are small and repeat.
pub struct LayerSpool(pub(crate) Chunks);

impl LayerSpool {
    pub fn new() -> io::Result<Self> {
        Chunks::new().map(Self)
    }

    pub fn push(&mut self, mut view: LayerView) -> io::Result<()> {
        let mut last = [0, 0];
        for point in points(&mut view) {
            let step = [point[0].wrapping_sub(last[0]), point[1].wrapping_sub(last[1])];
            last = std::mem::replace(point, step);
        }
        self.0.push(&codec::pack(&view))
    }
}

pub fn unpack_layer(chunk: &[u8]) -> Result<LayerView, CodecError> {
    let mut view = codec::unpack(chunk)?;
    let mut last = [0, 0];
    for step in points(&mut view) {
        last = [step[0].wrapping_add(last[0]), step[1].wrapping_add(last[1])];
        *step = last;
    }
    Ok(view)
}

fn points(view: &mut LayerView) -> impl Iterator<Item = &mut [i32; 2]> {
    view.lines.iter_mut().flat_map(|line| &mut line.points)
}

#[cfg(test)]
mod tests {
    use sfcdecomp_proto::{Line, LineKind};

    use super::*;

    #[test]
    fn a_file_is_cut_into_full_chunks_and_a_rest() {
        for size in [0, 1, CHUNK_BYTES, 2 * CHUNK_BYTES + 7] {
            let bytes: Vec<u8> = (0..size).map(|i| (i % 251) as u8).collect();
            let mut spool = FileSpool::new().unwrap();
            bytes.chunks(70_001).for_each(|piece| spool.write_all(piece).unwrap());
            let file = spool.finish().unwrap();
            let chunks = file.chunks.iter().map(|chunk| codec::decompress(&chunk.unwrap()).unwrap());
            assert!(chunks.eq(bytes.chunks(CHUNK_BYTES)));
            assert_eq!((file.bytes, file.hash), (size as u64, blake3::hash(&bytes)));
        }
    }

    #[test]
    fn a_layer_comes_back_as_it_went_in() {
        let line = |points| Line { kind: LineKind::Fill, points };
        let lines = vec![line(vec![[5, -3], [i32::MIN, i32::MAX]]), line(vec![]), line(vec![[400, 400]])];
        let view = LayerView { lines, ..LayerView::default() };
        let mut spool = LayerSpool::new().unwrap();
        spool.push(view.clone()).unwrap();
        assert_eq!(unpack_layer(&spool.0.iter().next().unwrap().unwrap()), Ok(view));
    }
}
