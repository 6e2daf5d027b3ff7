//! From the bytes of a file to its text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

/// Reads the bytes of a text file in whichever encoding it was saved.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bare_utf16(bytes), str::from_utf8(bytes)) {
        (Some((encoding, _)), ..) | (_, Some(encoding), _) => encoding,
        (.., Ok(text)) => return text.to_owned(),
        _ => legacy(bytes),
    };
    encoding.decode(bytes).0.into_owned()
}

/// Code is mostly ASCII, so in UTF-16 every other byte tends to be zero.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_wide = even.max(odd) > bytes.len() / 16 && even.max(odd) > 4 * even.min(odd);
    is_wide.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

fn legacy(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    detector.guess(None, Utf8Detection::Deny)
}
