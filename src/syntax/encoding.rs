//! From the bytes of a file to its text.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{EUC_KR, Encoding, GBK, IBM866, SHIFT_JIS, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// Reads the bytes of a text file in whichever encoding it was saved.
pub fn decode(bytes: &[u8]) -> String {
    let encoding = match (Encoding::for_bom(bytes), bare_utf16(bytes), str::from_utf8(bytes)) {
        (Some((encoding, _)), ..) | (_, Some(encoding), _) => encoding,
        (.., Ok(text)) => return text.to_owned(),
        _ if is_mostly_utf8(bytes) => UTF_8,
        _ => legacy(bytes),
    };
    encoding.decode(bytes).0.into()
}

/// Code is mostly ASCII, so in UTF-16 every other byte tends to be zero.
fn bare_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let zeros = |first: usize| bytes.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    let is_wide = even.max(odd) > bytes.len() / 16 && even.max(odd) > 4 * even.min(odd);
    is_wide.then_some(if odd > even { UTF_16LE } else { UTF_16BE })
}

/// Legacy text forms valid sequences only by chance, so it has many faults for each.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let valid: usize = bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    valid >= 2 * bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

/// The detector needs a sentence or so. A script may hold just a unit or one word, and then its guess is corrected.
fn legacy(bytes: &[u8]) -> &'static Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(bytes, true);
    let guess = detector.guess(None, Utf8Detection::Deny);
    let runs = || bytes.split(u8::is_ascii).filter(|run| !run.is_empty());
    let count: usize = runs().map(<[u8]>::len).sum();
    let is_common_hanzi = |pair: &[u8]| matches!(pair, [0xa1 | 0xa3 | 0xb0..=0xd7, 0xa1..=0xfe]);
    if runs().all(is_western_symbol) {
        WINDOWS_1252
    } else if count >= 4 && runs().all(|run| run.chunks(2).all(is_common_hanzi)) && (guess != EUC_KR || count == 4) {
        GBK
    } else if guess == IBM866 && is_plain_japanese(bytes) {
        SHIFT_JIS
    } else {
        guess
    }
}

/// Curly quotes and dashes, or one of `° ± ² µ · ½ Å ×`.
fn is_western_symbol(run: &[u8]) -> bool {
    run.iter().all(|byte| matches!(byte, 0x91 | 0x92))
        || matches!(run, [0x93 | 0x94 | 0x96 | 0xb0..=0xb2 | 0xb5 | 0xb7 | 0xbd | 0xc5 | 0xd7])
}

/// Valid Shift-JIS without half-width kana, which is what other code pages turn into.
fn is_plain_japanese(bytes: &[u8]) -> bool {
    let text = SHIFT_JIS.decode_without_bom_handling_and_without_replacement(bytes);
    text.is_some_and(|text| !text.contains(|c| ('\u{ff61}'..='\u{ff9f}').contains(&c)))
}
