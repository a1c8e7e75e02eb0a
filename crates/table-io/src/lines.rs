//! From bytes in any encoding, with any line ends, to lines of UTF-8.

use std::io::Read;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::note::{quoted, size};
use crate::source::Stream;
use crate::{Error, Note};

/// A million columns at full precision take a fifth of this.
pub(crate) const LONGEST_LINE: usize = 128_000_000;
const CHUNK: u64 = 1 << 18;

#[derive(Default)]
pub(crate) struct Line {
    pub text: String,
    /// The line end as it was, since within quotes it belongs to the cell.
    pub end: &'static str,
    pub number: usize,
}

pub(crate) struct Lines<'a> {
    stream: Stream<'a>,
    /// `None` while the text is taken as UTF-8.
    decoder: Option<Decoder>,
    /// For lines that turn out not to be UTF-8 after all.
    fallback: Option<&'static Encoding>,
    buffer: Vec<u8>,
    position: usize,
    is_exhausted: bool,
    count: usize,
}

impl<'a> Lines<'a> {
    pub fn new(
        stream: Stream<'a>,
        start: &[u8],
        label: Option<&str>,
        notes: &mut Vec<Note>,
    ) -> Result<Self, Error> {
        let encoding = match label {
            Some(label) => Encoding::for_label_no_replacement(label.as_bytes()).ok_or_else(|| {
                Error::input(format!("--encoding {} is unknown; try utf-8 or windows-1252", quoted(label)))
            })?,
            None => recognise_encoding(start)?,
        };
        if encoding != UTF_8 && label.is_none() {
            notes.push(encoding_note(encoding));
        }
        let decoder = (encoding != UTF_8).then(|| encoding.new_decoder());
        Ok(Self {
            stream,
            decoder,
            fallback: None,
            buffer: Vec::new(),
            position: 0,
            is_exhausted: false,
            count: 0,
        })
    }

    /// Reads the next line into `line`; false at the end.
    pub fn next(&mut self, line: &mut Line) -> Result<bool, Error> {
        let mut searched = 0;
        let (length, end) = loop {
            let rest = &self.buffer[self.position..];
            let found = memchr::memchr2(b'\n', b'\r', &rest[searched..]).map(|offset| searched + offset);
            match found.map(|at| (at, &rest[at..])) {
                Some((at, [b'\n', ..])) => break (at, "\n"),
                Some((at, [b'\r', b'\n', ..])) => break (at, "\r\n"),
                Some((at, tail)) if tail.len() > 1 || self.is_exhausted => break (at, "\r"),
                None if self.is_exhausted && rest.is_empty() => return Ok(false),
                None if self.is_exhausted => break (rest.len(), ""),
                _ => searched = found.unwrap_or(rest.len()),
            }
            if searched > LONGEST_LINE {
                let limit = size(LONGEST_LINE as f64);
                return Err(Error::at(
                    self.count + 1,
                    format!("the line is longer than the limit of {limit}"),
                ));
            }
            self.fill()?;
        };
        let bytes = &self.buffer[self.position..][..length];
        // Not on the first line only: files joined with `cat` have a byte-order mark each.
        let bytes = bytes.strip_prefix(b"\xef\xbb\xbf").unwrap_or(bytes);
        line.text.clear();
        match std::str::from_utf8(bytes) {
            Ok(text) => line.text.push_str(text),
            Err(_) => {
                let encoding = *self.fallback.get_or_insert_with(|| guess_legacy(bytes));
                line.text.push_str(&encoding.decode_without_bom_handling(bytes).0);
            }
        }
        self.position += length + end.len();
        self.count += 1;
        (line.end, line.number) = (end, self.count);
        Ok(true)
    }

    /// What was learnt about the encoding on the way.
    pub fn late_note(&self) -> Option<Note> {
        self.fallback.map(encoding_note)
    }

    fn fill(&mut self) -> Result<(), Error> {
        self.buffer.drain(..self.position);
        self.position = 0;
        let kept = self.buffer.len();
        let count = self.stream.by_ref().take(CHUNK).read_to_end(&mut self.buffer).map_err(Error::reading)?;
        self.is_exhausted = count == 0;
        if let Some(decoder) = &mut self.decoder {
            let raw = self.buffer.split_off(kept);
            let mut text = String::with_capacity(decoder.max_utf8_buffer_length(raw.len()).unwrap_or(0));
            let _ = decoder.decode_to_string(&raw, &mut text, self.is_exhausted);
            self.buffer.extend_from_slice(text.as_bytes());
        }
        Ok(())
    }
}

fn encoding_note(encoding: &'static Encoding) -> Note {
    let remedy = if encoding.is_ascii_compatible() { " (if names look wrong, give --encoding)" } else { "" };
    Note::fact("encoding", format!("text decoded as {}{remedy}", encoding.name()))
}

fn recognise_encoding(start: &[u8]) -> Result<&'static Encoding, Error> {
    if start.starts_with(b"\xff\xfe\0\0") || start.starts_with(b"\0\0\xfe\xff") {
        return Err(Error::input("the text is in UTF-32; save it as UTF-8"));
    }
    if let Some((encoding, _)) = Encoding::for_bom(start) {
        return Ok(encoding);
    }
    // Digits and separators in UTF-16 have a zero in every other byte.
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (0, 0) => {}
        (even, odd) if odd > start.len() / 8 + 8 * even => return Ok(UTF_16LE),
        (even, odd) if even > start.len() / 8 + 8 * odd => return Ok(UTF_16BE),
        _ => {
            return Err(Error::input(
                "this is a binary file of an unknown kind; save it as CSV, xlsx or npy",
            ));
        }
    }
    match std::str::from_utf8(start) {
        Err(error) if error.error_len().is_some() => Ok(guess_legacy(start)),
        _ => Ok(UTF_8),
    }
}

fn guess_legacy(bytes: &[u8]) -> &'static Encoding {
    // A few accents are too little for the detector, which then often picks a Baltic or Turkish code page.
    let runs: Vec<usize> = bytes.split(u8::is_ascii).map(<[u8]>::len).filter(|&length| length > 0).collect();
    if runs.len() < 20 && runs.iter().all(|&length| length <= 2) {
        return WINDOWS_1252;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, false);
    detector.guess(None, Utf8Detection::Deny)
}
