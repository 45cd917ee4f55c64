//! Binary data at rest and on the queue: one byte for the format's version, then a zstd frame.

use std::cell::RefCell;
use std::fmt::Display;

use serde::Serialize;
use serde::de::DeserializeOwned;
use sfcdecomp_proto::encode;
use zstd::bulk::{Compressor, Decompressor};

/// Postcard does not describe itself: raise this when a packed type changes, and keep reading the old.
const FORMAT: u8 = 1;
const LEVEL: i32 = 1;
const MAX_UNPACKED_BYTES: u64 = 256 << 20;
/// In place of the format, before sealed data too short to be worth compressing.
const PLAIN: u8 = 0;
const LONGEST_PLAIN: usize = 500;
const SEAL_BYTES: usize = 8;

// Setting one up costs as much as its work on a task's result.
thread_local! {
    static COMPRESSOR: RefCell<Compressor<'static>> = Compressor::new(LEVEL).expect("zstd has this level").into();
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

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
    let frame = COMPRESSOR
        .with_borrow_mut(|zstd| zstd.compress(bytes))
        .expect("the buffer is sized for the worst case");
    [&[FORMAT], &frame[..]].concat()
}

pub fn decompress(bytes: &[u8]) -> Result<Vec<u8>, CodecError> {
    match bytes {
        [FORMAT, frame @ ..] => {
            let size = zstd::zstd_safe::get_frame_content_size(frame).ok().flatten();
            let size = size.filter(|&size| size < MAX_UNPACKED_BYTES).ok_or(damaged("its size is wrong"))?;
            DECOMPRESSOR.with_borrow_mut(|zstd| zstd.decompress(frame, size as usize)).map_err(damaged)
        }
        [version, ..] => Err(CodecError::Version(*version)),
        [] => Err(damaged("it is empty")),
    }
}

pub fn pack(value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    compress(&encode(value))
}

pub fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Result<T, CodecError> {
    postcard::from_bytes(&decompress(bytes)?).map_err(damaged)
}

/// Packs `value` so that it opens only unchanged, and only under this `name`.
pub fn seal(name: &[u8; 16], value: &(impl Serialize + ?Sized)) -> Vec<u8> {
    let plain = encode(value);
    let mut bytes =
        if plain.len() > LONGEST_PLAIN { compress(&plain) } else { [&[PLAIN], &plain[..]].concat() };
    bytes.extend(checksum(name, &bytes));
    bytes
}

pub fn unseal<T: DeserializeOwned>(name: &[u8; 16], bytes: &[u8]) -> Result<T, CodecError> {
    match bytes.split_last_chunk().filter(|(body, seal)| checksum(name, body) == **seal) {
        Some(([PLAIN, plain @ ..], _)) => postcard::from_bytes(plain).map_err(damaged),
        Some((packed, _)) => unpack(packed),
        None => Err(damaged("its checksum is wrong")),
    }
}

fn checksum(name: &[u8; 16], bytes: &[u8]) -> [u8; SEAL_BYTES] {
    let mut sum = [0; SEAL_BYTES];
    blake3::Hasher::new().update(bytes).update(name).finalize_xof().fill(&mut sum);
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sealed_data_opens_only_unchanged_and_under_its_name() {
        for text in ["short".to_owned(), "long ".repeat(LONGEST_PLAIN)] {
            let sealed = seal(&[1; 16], &text);
            assert_eq!(unseal(&[1; 16], &sealed), Ok(text));
            assert!(unseal::<String>(&[2; 16], &sealed).is_err());
            for at in 0..sealed.len() {
                let mut changed = sealed.clone();
                changed[at] ^= 1;
                assert!(unseal::<String>(&[1; 16], &changed).is_err());
                assert!(unseal::<String>(&[1; 16], &sealed[..at]).is_err());
            }
        }
    }
}
