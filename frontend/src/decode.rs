//! From a file as it was saved to plain text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::Diagnostic;

pub const MAX_FILE_BYTES: usize = 64 << 20;

/// The text of a model, which spans index.
pub fn decode(bytes: &[u8]) -> Result<String, Diagnostic> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let text = decode_text(bytes);
    let controls = text.bytes().filter(|byte| matches!(byte, 1..=8 | 14..=25 | 28..=31)).count();
    if text.contains('\0') || controls > text.len() / 20 {
        return Err(Diagnostic::new("this is a binary file, not the text of an SMV model"));
    }
    if text.trim().is_empty() {
        return Err(Diagnostic::new("the file is empty"));
    }
    Ok(text)
}

/// The text of any file, without a byte-order mark and with LF for every line end.
pub fn decode_text(bytes: &[u8]) -> String {
    let text = match bytes {
        [0xef, 0xbb, 0xbf, rest @ ..] => utf8(rest),
        [0xff, 0xfe, 0, 0, rest @ ..] => utf32(rest, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, rest @ ..] => utf32(rest, u32::from_be_bytes),
        [0xff, 0xfe, rest @ ..] => utf16(rest, UTF_16LE),
        [0xfe, 0xff, rest @ ..] => utf16(rest, UTF_16BE),
        _ => match zeros_by_parity(bytes) {
            [even, odd] if odd > 4 * even + 2 => utf16(bytes, UTF_16LE),
            [even, odd] if even > 4 * odd + 2 => utf16(bytes, UTF_16BE),
            _ => utf8(bytes),
        },
    };
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text }
}

pub(crate) fn too_large() -> Diagnostic {
    Diagnostic::new(format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

/// ASCII in UTF-16 has a zero in every other byte.
fn zeros_by_parity(bytes: &[u8]) -> [usize; 2] {
    [0, 1].map(|parity| bytes.iter().skip(parity).step_by(2).take(1 << 16).filter(|&&byte| byte == 0).count())
}

/// Bytes that are not UTF-8 are read as Windows-1252. Code is ASCII, so a wrong guess can only garble a comment.
fn utf8(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
    }
    text
}

fn utf16(bytes: &[u8], encoding: &'static Encoding) -> String {
    // A shell that appends a line end to such a file leaves a single byte.
    let (units, rest) = bytes.split_at(bytes.len() & !1);
    encoding.decode_without_bom_handling(units).0.into_owned() + &utf8(rest)
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> String {
    let units = bytes.as_chunks().0.iter().copied().map(unit);
    units.map(|unit| char::from_u32(unit).unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}
