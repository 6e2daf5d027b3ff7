//! An animated GIF that grows a frame at a time, and is a whole file after each.

use super::Figure;
use super::picture::Picture;
use crate::error::{Result, bail, error};
use crate::host::{Files, Interrupt};
use gif::{Encoder, Frame, Repeat};
use std::path::PathBuf;
use std::time::Duration;

const TRAILER: u8 = b';';

/// An animated GIF. Frames go to its file as they come.
#[derive(Debug)]
pub struct Film {
    path: PathBuf,
    repeats: Option<u16>,
    /// The width and height of the first frame, once the file has one.
    size: Option<[usize; 2]>,
    last: Option<Picture>,
    frames: usize,
    /// A GIF counts whole hundredths of a second. What rounding has left goes to the next frame.
    owed: f64,
}

impl Film {
    /// A film that loops. Its first frame replaces any file at `path`.
    pub fn new(path: impl Into<PathBuf>) -> Self {
        Self { path: path.into(), repeats: None, size: None, last: None, frames: 0, owed: 0.0 }
    }

    /// How often it plays again; `None` for ever.
    pub(crate) fn repeating(self, repeats: Option<u16>) -> Self {
        Self { repeats, ..self }
    }

    /// The film that carries on the GIF at `path`.
    pub(crate) fn resume(files: &mut dyn Files, path: PathBuf) -> Result<Self> {
        let bytes = files.read(&path).map_err(|cause| error!("cannot read '{}': {cause}", path.display()))?;
        let [b'G', b'I', b'F', b'8', b'9', b'a', a, b, c, d, .., TRAILER] = bytes[..] else {
            bail!("cannot add a frame to '{}', which is no animated GIF", path.display());
        };
        Ok(Self { size: Some([[a, b], [c, d]].map(|length| u16::from_le_bytes(length).into())), ..Self::new(path) })
    }

    /// How many frames were added.
    pub fn frames(&self) -> usize {
        self.frames
    }

    /// Whether a picture would be added as it is, neither cut nor padded.
    pub(crate) fn fits(&self, picture: &Picture) -> bool {
        self.size.is_none_or(|size| size == picture.size)
    }

    /// Adds a figure that is to stay for `time`. One that is larger than the first shrinks to fit.
    pub fn add_figure(
        &mut self,
        files: &mut dyn Files,
        figure: &Figure,
        time: Duration,
        interrupt: &Interrupt,
    ) -> Result<()> {
        let size = self.size.unwrap_or(figure.frame_size());
        self.add(files, figure.try_draw(interrupt, move |figure| figure.to_frame_within(size))?, time.as_secs_f64())
    }

    pub(crate) fn add(&mut self, files: &mut dyn Files, picture: Picture, seconds: f64) -> Result<()> {
        let size = self.size.unwrap_or(picture.size);
        let [Ok(width @ 1..), Ok(height @ 1..)] = size.map(u16::try_from) else {
            bail!("a GIF has from 1 to 65535 pixels a side, not {}×{}", size[1], size[0]);
        };
        let padding = picture.pixels.first().copied().unwrap_or([255; 3]);
        let picture = picture.centred_in(size, padding);
        // Viewers slow anything shorter than two hundredths down to ten.
        let hundredths = (100.0 * seconds + self.owed).clamp(2.0, u16::MAX.into());
        let frame = Frame { delay: hundredths.round() as u16, ..changed_part(&picture, self.last.as_ref()) };
        let encode = || {
            let mut encoder = Encoder::new(Vec::new(), width, height, &[])?;
            if self.repeats != Some(0) {
                encoder.set_repeat(self.repeats.map_or(Repeat::Infinite, Repeat::Finite))?;
            }
            let heading = encoder.get_ref().len();
            encoder.write_frame(&frame)?;
            encoder.into_inner().map(|bytes| (bytes, heading))
        };
        let (bytes, heading) = encode().map_err(|cause| error!("cannot make a GIF: {cause}"))?;
        let written = match self.size {
            None => files.overwrite(&self.path, &bytes),
            Some(_) => files.replace_end(&self.path, size_of_val(&TRAILER), &bytes[heading..]),
        };
        written.map_err(|cause| error!("cannot write '{}': {cause}", self.path.display()))?;
        self.size = Some(size);
        self.last = Some(picture);
        self.frames += 1;
        self.owed = hundredths - hundredths.round();
        Ok(())
    }
}

/// The smallest frame that turns `last` into `picture`.
fn changed_part(picture: &Picture, last: Option<&Picture>) -> Frame<'static> {
    let [width, height] = picture.size;
    let (mut cols, mut rows) = (0..width, 0..height);
    if let Some(last) = last {
        let changes =
            (0..width * height).filter(|&k| picture.pixels[k] != last.pixels[k]).map(|k| [k % width, k / width]);
        let bounds = changes
            .map(|at| [at, at])
            .reduce(|[low, high], [at, _]| [[low[0].min(at[0]), low[1]], [high[0].max(at[0]), at[1]]]);
        let [low, high] = bounds.unwrap_or_default();
        (cols, rows) = (low[0]..high[0] + 1, low[1]..high[1] + 1);
    }
    let pixels = rows.clone().flat_map(|row| &picture.pixels[row * width..][cols.clone()]).copied().collect();
    let indexed = Picture { size: [cols.len(), rows.len()], pixels }.reduced(256);
    Frame {
        left: cols.start as u16,
        top: rows.start as u16,
        width: cols.len() as u16,
        height: rows.len() as u16,
        palette: Some(indexed.palette.into_flattened()),
        buffer: indexed.places.into_iter().map(|place| place as u8).collect(),
        ..Frame::default()
    }
}
