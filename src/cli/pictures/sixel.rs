//! The sixel image format: bands of six rows, painted once for each colour of a palette.

use std::collections::BTreeMap;
use std::fmt::Write;

const PALETTE_SIZE: usize = 255;

pub fn encode(width: usize, height: usize, rgba: &[u8]) -> String {
    let (palette, indices) = quantize(rgba);
    let mut out = format!("\x1bP0;1;0q\"1;1;{width};{height}");
    for (index, colour) in palette.iter().enumerate() {
        let [red, green, blue] = colour.map(|level| (usize::from(level) * 100 + 127) / 255);
        write!(out, "#{index};2;{red};{green};{blue}").ok();
    }
    for band in indices.chunks(6 * width.max(1)) {
        let mut layers = BTreeMap::new();
        for (k, index) in band.iter().enumerate() {
            layers.entry(index).or_insert_with(|| vec![0_u8; width])[k % width] |= 1 << (k / width);
        }
        for (index, columns) in layers {
            write!(out, "#{index}").ok();
            for run in columns.chunk_by(|a, b| a == b) {
                let sixel = char::from(b'?' + run[0]);
                match run.len() {
                    count @ ..4 => out.extend(std::iter::repeat_n(sixel, count)),
                    count => out.push_str(&format!("!{count}{sixel}")),
                }
            }
            out.push('$');
        }
        out.push('-');
    }
    out.pop();
    out + "\x1b\\"
}

/// The commonest colours at five bits a channel, and for each pixel the nearest of them.
fn quantize(rgba: &[u8]) -> (Vec<[u8; 3]>, Vec<u8>) {
    let bucket = |pixel: &[u8]| pixel[..3].iter().fold(0, |key, level| key << 5 | usize::from(level >> 3));
    let colour = |key: usize| [10, 5, 0].map(|shift| ((key >> shift & 31) * 255 / 31) as u8);
    let mut counts = vec![0_usize; 1 << 15];
    rgba.chunks_exact(4).for_each(|pixel| counts[bucket(pixel)] += 1);
    let mut used: Vec<usize> = (0..counts.len()).filter(|key| counts[*key] > 0).collect();
    used.sort_by_key(|key| std::cmp::Reverse(counts[*key]));
    let palette: Vec<[u8; 3]> = used.iter().take(PALETTE_SIZE).map(|key| colour(*key)).collect();
    let distance = |a: [u8; 3], b: [u8; 3]| (0..3).map(|k| u32::from(a[k].abs_diff(b[k])).pow(2)).sum::<u32>();
    let mut nearest = vec![0; counts.len()];
    for key in used {
        nearest[key] = (0..palette.len()).min_by_key(|k| distance(palette[*k], colour(key))).unwrap_or_default() as u8;
    }
    (palette, rgba.chunks_exact(4).map(|pixel| nearest[bucket(pixel)]).collect())
}
