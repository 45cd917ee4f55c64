//! Binary data at rest and on the queue: one byte for the format's version, then a zstd frame.

use std::fmt::Display;
use std::io::Read;

use serde::Serialize;
use serde::de::DeserializeOwned;

/// Postcard does not describe itself: raise this when a packed type changes, and keep reading the old.
const FORMAT: u8 = 1;
const LEVEL: i32 = 1;
const MAX_UNPACKED_BYTES: u64 = 256 << 20;

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum CodecError {
    #[error("it has format {0}, and this release reads format {FORMAT}")]
    Version(u8),
    #[error("it cannot be decoded: {0}")]
    Damaged(String),
}

pub fn damaged(cause: impl Display) -> CodecError {
    CodecError::Damaged(cause.to_string())
}

pub fn compress(bytes: &[u8]) -> Vec<u8> {
    let frame = zstd::bulk::compress(bytes, LEVEL).expect("the buffer is sized for the worst case");
    [&[FORMAT], &frame[..]].concat()
}

pub fn decompress(bytes: &[u8]) -> Result<Vec<u8>, CodecError> {
    match bytes {
        [FORMAT, frame @ ..] => {
            let mut plain = Vec::new();
            let mut decoder = zstd::Decoder::with_buffer(frame).map_err(damaged)?.take(MAX_UNPACKED_BYTES);
            decoder.read_to_end(&mut plain).map_err(damaged)?;
            if decoder.limit() == 0 { Err(damaged("it is too large")) } else { Ok(plain) }
        }
        [version, ..] => Err(CodecError::Version(*version)),
        [] => Err(damaged("it is empty")),
    }
}

pub fn to_bytes(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    postcard::to_stdvec(value).expect("plain data serialises into memory")
}

pub fn pack(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    compress(&to_bytes(value))
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, CodecError> {
    postcard::from_bytes(&decompress(bytes)?).map_err(damaged)
}
