//! The zip archive of a 3MF file, and its XML parts as streams of tags, all within the stated limits.

use std::borrow::Cow;
use std::collections::HashMap;
use std::fmt::Display;
use std::io::{BufRead, BufReader, Read};
use std::str::FromStr;

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use crate::error::{ModelError, quoted, within};
use crate::formats::packed::{Archive, check_unzipped};
use crate::formats::{Source, words};
use crate::{MAX_COMPONENTS, MAX_XML_TOKEN_BYTES};

pub const USUAL_ROOT: &str = "3D/3dmodel.model";
pub const RELATIONSHIPS: &str = "_rels/.rels";
const DEEPEST_XML: usize = 64;

pub fn malformed(detail: impl Display) -> ModelError {
    ModelError::Malformed { format: "3MF", detail: detail.to_string() }
}

pub struct Package<'a> {
    archive: Archive<'a>,
    entries: HashMap<String, usize>,
    length: u64,
    zipped: u64,
    unzipped: u64,
}

pub enum Node<'a> {
    Open(Tag<'a>),
    Close(&'a str),
    Text(&'a str),
}

impl<'a> Package<'a> {
    /// `length` is that of the file as it was sent.
    pub fn open(source: &'a mut dyn Source, length: u64) -> Result<Self, ModelError> {
        let archive = ZipArchive::new(BufReader::new(source))
            .map_err(|error| malformed(format_args!("its zip archive is truncated or damaged ({error})")))?;
        within(archive.len(), MAX_COMPONENTS, "files in its archive")?;
        let names = (0..archive.len()).filter_map(|at| Some((key(&archive.name_for_index(at)?.ok()?), at)));
        Ok(Self { entries: names.collect(), archive, length, zipped: 0, unzipped: 0 })
    }

    pub fn find(&self, path: &str) -> Option<usize> {
        self.entries.get(&key(path)).copied()
    }

    pub fn is_3mf(&self) -> bool {
        [RELATIONSHIPS, USUAL_ROOT].into_iter().any(|path| self.find(path).is_some())
    }

    pub fn into_archive(self) -> Archive<'a> {
        self.archive
    }

    /// The start of a part that is no XML; empty if there is none.
    pub fn text(&mut self, path: &str) -> Result<String, ModelError> {
        let Some(entry) = self.find(path) else { return Ok(String::new()) };
        self.count(entry)?;
        let mut bytes = Vec::new();
        let file = self.archive.by_index(entry).map_err(malformed)?;
        file.take(MAX_XML_TOKEN_BYTES).read_to_end(&mut bytes).map_err(malformed)?;
        Ok(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}').to_owned())
    }

    /// Adds a part to what has been unzipped.
    fn count(&mut self, entry: usize) -> Result<(), ModelError> {
        let file = self.archive.by_index(entry).map_err(malformed)?;
        self.zipped = self.zipped.saturating_add(file.compressed_size()).min(self.length);
        self.unzipped = self.unzipped.saturating_add(file.size());
        check_unzipped(self.unzipped, self.zipped)
    }

    pub fn visit(
        &mut self,
        entry: usize,
        mut visitor: impl FnMut(Node) -> Result<(), ModelError>,
    ) -> Result<(), ModelError> {
        self.count(entry)?;
        let file = self.archive.by_index(entry).map_err(malformed)?;
        let name = quoted(file.name().map_err(malformed)?.as_bytes());
        let fault = |error: &dyn Display| malformed(format_args!("{name}: {}", quoted(error.to_string())));

        // The declared size may be false. One byte more lets an honest part reach its checksum.
        let allowed = file.size() + 1;
        let mut bytes = BufReader::new(file.take(allowed));
        let head = bytes.fill_buf().map_err(|error| fault(&error))?.to_vec();
        let mut reader = Reader::from_reader(BufReader::new(words::decoded(bytes, &head)).take(0));
        reader.config_mut().expand_empty_elements = true;
        let (mut buffer, mut depth) = (Vec::new(), 0);
        loop {
            buffer.clear();
            reader.get_mut().set_limit(MAX_XML_TOKEN_BYTES);
            let event = reader.read_event_into(&mut buffer);
            if reader.get_ref().limit() == 0 {
                return Err(ModelError::PastLimit {
                    what: "bytes in one XML token",
                    limit: MAX_XML_TOKEN_BYTES,
                });
            }
            match event.map_err(|error| fault(&error))? {
                Event::Start(start) => {
                    depth += 1;
                    within(depth, DEEPEST_XML, "levels of XML")?;
                    visitor(Node::Open(Tag(start)))?;
                }
                Event::End(end) => {
                    depth -= 1;
                    visitor(Node::Close(end.local_name().into_inner()))?;
                }
                Event::Text(text) => visitor(Node::Text(&text))?,
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => {
                    return Err(ModelError::Truncated {
                        format: "3MF",
                        detail: format!("{name} ends too soon"),
                    });
                }
                _ => {}
            }
        }
    }
}

/// Names of parts compare without regard to case, percent-encoding, or the slash in front.
fn key(path: &str) -> String {
    let decoded = percent_encoding::percent_decode_str(path).decode_utf8_lossy();
    decoded.replace('\\', "/").trim_start_matches("./").trim_start_matches('/').to_lowercase()
}

/// Prefixes are passed over, since a file may choose its own.
pub struct Tag<'a>(BytesStart<'a>);

impl Tag<'_> {
    pub fn name(&self) -> &str {
        self.0.local_name().into_inner()
    }

    pub fn text(&self, name: &str) -> Option<Cow<'_, str>> {
        let mut attributes = self.0.attributes();
        let mut readable = attributes.with_checks(false).map_while(Result::ok);
        let found = readable.find(|attribute| attribute.key.local_name().into_inner() == name)?;
        Some(found.normalized_value(XmlVersion::Explicit1_0).unwrap_or(found.value))
    }

    /// Whether it may have more than so many attributes, which is quick to tell.
    pub fn may_have_more_than(&self, attributes: usize) -> bool {
        self.0.attributes_raw().bytes().filter(|&byte| byte == b'=').count() > attributes
    }

    pub fn parse<T>(&self, name: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, ModelError> {
        let text =
            self.text(name).ok_or_else(|| malformed(format_args!("<{}> has no {name}", self.name())))?;
        let bad = || malformed(format_args!("<{}> has {name}={}", self.name(), quoted(text.as_bytes())));
        parse(text.trim()).ok_or_else(bad)
    }

    pub fn integer<T: FromStr>(&self, name: &str) -> Result<T, ModelError> {
        self.parse(name, |text| text.parse().ok())
    }
}

/// Of an XML or a Python boolean.
pub fn is_true(text: &str) -> bool {
    text.trim() == "1" || text.trim().eq_ignore_ascii_case("true")
}
