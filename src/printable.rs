//! Text that cannot steer a terminal, for whatever shows a name or a line that may come from a file.

/// The text with a stand-in for each control character but the tab.
pub fn line(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\t', "\u{fffd}")
}

/// As [`line`], but line ends stay.
pub fn lines(text: &str) -> String {
    text.replace("\r\n", "\n").replace(|c: char| c.is_control() && c != '\t' && c != '\n', "\u{fffd}")
}
