//! Colours, strokes, markers and fonts.

use std::sync::{Arc, LazyLock};

/// Red, green, blue and opacity, each from 0 to 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Colour(pub [f64; 4]);

impl Colour {
    pub const BLACK: Self = Self::hex(0x000000);
    pub const WHITE: Self = Self::hex(0xffffff);
    /// For frames and their labels.
    pub const INK: Self = Self::hex(0x262626);

    /// The colours that successive plots take.
    pub const ORDER: [Self; 7] = [
        Self::rgb(0.0, 0.447, 0.741),
        Self::rgb(0.85, 0.325, 0.098),
        Self::rgb(0.929, 0.694, 0.125),
        Self::rgb(0.494, 0.184, 0.556),
        Self::rgb(0.466, 0.674, 0.188),
        Self::rgb(0.301, 0.745, 0.933),
        Self::rgb(0.635, 0.078, 0.184),
    ];

    pub const fn rgb(red: f64, green: f64, blue: f64) -> Self {
        Self([red, green, blue, 1.0])
    }

    pub const fn hex(code: u32) -> Self {
        let [_, red, green, blue] = code.to_be_bytes();
        Self::rgb(red as f64 / 255.0, green as f64 / 255.0, blue as f64 / 255.0)
    }

    /// A colour by its letter, its name or `#rrggbb`.
    pub fn named(name: &str) -> Option<Self> {
        Some(Self::hex(match name.trim().to_ascii_lowercase().as_str() {
            "r" | "red" => 0xff0000,
            "g" | "green" => 0x00ff00,
            "b" | "blue" => 0x0000ff,
            "c" | "cyan" => 0x00ffff,
            "m" | "magenta" => 0xff00ff,
            "y" | "yellow" => 0xffff00,
            "k" | "black" => 0x000000,
            "w" | "white" => 0xffffff,
            other => match other.strip_prefix('#')? {
                long if long.len() == 6 => u32::from_str_radix(long, 16).ok()?,
                short if short.len() == 3 => {
                    short.chars().try_fold(0, |all, c| Some(all << 8 | (c.to_digit(16)? * 17)))?
                }
                _ => return None,
            },
        }))
    }

    pub fn faded(mut self, opacity: f64) -> Self {
        self.0[3] *= opacity;
        self
    }

    pub fn mixed(self, other: Self, share: f64) -> Self {
        Self(std::array::from_fn(|k| self.0[k] + share * (other.0[k] - self.0[k])))
    }

    pub fn bytes(self) -> [u8; 4] {
        self.0.map(|part| (part * 255.0 + 0.5) as u8)
    }

    pub fn luminance(self) -> f64 {
        0.3 * self.0[0] + 0.59 * self.0[1] + 0.11 * self.0[2]
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Paint {
    None,
    /// Whatever suits the place.
    #[default]
    Auto,
    /// From the colour data, one colour a face.
    Flat,
    /// From the colour data, blended across a face.
    Interpolated,
    Solid(Colour),
}

impl Paint {
    /// The colour, with `automatic` for any that is not spelled out.
    pub fn or(self, automatic: impl Into<Option<Colour>>) -> Option<Colour> {
        match self {
            Self::None => None,
            Self::Solid(colour) => Some(colour),
            _ => automatic.into(),
        }
    }

    pub fn follows_data(self) -> bool {
        matches!(self, Self::Flat | Self::Interpolated)
    }
}

/// A list of colours that is never empty.
#[derive(Debug, Clone)]
pub struct Colormap(Arc<[Colour]>);

impl Colormap {
    pub fn new(colours: Vec<Colour>) -> Option<Self> {
        (!colours.is_empty()).then(|| Self(colours.into()))
    }

    pub fn colours(&self) -> &[Colour] {
        &self.0
    }

    /// The colour at a fraction of the way through, held at the ends.
    #[inline]
    pub fn at(&self, fraction: f64) -> Colour {
        self.0[((fraction * self.0.len() as f64) as usize).min(self.0.len() - 1)]
    }

    /// Evenly spaced stops of viridis, the perceptually uniform map by Nathaniel Smith and Stéfan van der Walt.
    pub const VIRIDIS: &[u32] =
        &[0x440154, 0x482878, 0x3e4989, 0x31688e, 0x26828e, 0x1f9e89, 0x35b779, 0x6ece58, 0xb5de2b, 0xfde725];

    /// Colour `k` of `count` that run evenly through the stops.
    pub fn ramp(stops: &[u32], k: usize, count: usize) -> Colour {
        let place = k as f64 / (count.max(2) - 1) as f64 * (stops.len() - 1) as f64;
        let below = (place as usize).min(stops.len() - 2);
        Colour::hex(stops[below]).mixed(Colour::hex(stops[below + 1]), place - below as f64)
    }
}

impl Default for Colormap {
    fn default() -> Self {
        static DEFAULT: LazyLock<Colormap> =
            LazyLock::new(|| Colormap((0..256).map(|k| Colormap::ramp(Colormap::VIRIDIS, k, 256)).collect()));
        DEFAULT.clone()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Dash {
    #[default]
    Solid,
    Dashed,
    Dotted,
    Alternating,
    None,
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Marker {
    #[default]
    None,
    Point,
    Circle,
    Plus,
    Cross,
    Asterisk,
    Square,
    Diamond,
    Up,
    Down,
    Left,
    Right,
    Pentagram,
    Hexagram,
    Horizontal,
    Vertical,
}

impl Marker {
    /// Whether it encloses something that can be filled.
    pub fn has_face(self) -> bool {
        !matches!(self, Self::Plus | Self::Cross | Self::Asterisk | Self::Horizontal | Self::Vertical)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Markup {
    #[default]
    Tex,
    Latex,
    None,
}

/// What is left open is taken from the surroundings.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Font {
    /// In points.
    pub size: Option<f64>,
    pub bold: Option<bool>,
    pub italic: bool,
    pub colour: Paint,
    pub markup: Markup,
}

impl Font {
    /// This font inside `outer`, whose size it takes `ratio` times.
    pub fn within(self, outer: Font, ratio: f64) -> Self {
        Self {
            size: Some(self.size.unwrap_or(outer.points() * ratio)),
            bold: self.bold.or(outer.bold),
            colour: if self.colour == Paint::Auto { outer.colour } else { self.colour },
            ..self
        }
    }

    pub fn points(&self) -> f64 {
        self.size.unwrap_or(10.0)
    }
}

/// What a position is measured in.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub enum Units {
    #[default]
    Data,
    /// Fractions of what holds the thing.
    Normalized,
    Pixels,
    Points,
    Inches,
    Centimeters,
    Characters,
}

impl Units {
    /// The pixels in one unit, across and up, inside something of the size `whole`.
    pub fn pixels(self, whole: [f64; 2]) -> [f64; 2] {
        match self {
            Self::Data | Self::Normalized => whole,
            Self::Pixels => [1.0; 2],
            Self::Points => [96.0 / 72.0; 2],
            Self::Inches => [96.0; 2],
            Self::Centimeters => [96.0 / 2.54; 2],
            Self::Characters => [7.0, 15.0],
        }
    }
}

/// Which part of a thing lies at its anchor: left to right, or top to bottom.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Align {
    Start,
    Middle,
    End,
}

impl Align {
    pub fn share(self) -> f64 {
        self as u8 as f64 / 2.0
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Label {
    /// Lines are parted by `\n`.
    pub text: String,
    pub font: Font,
    /// In degrees, anticlockwise.
    pub rotation: Option<f64>,
    pub across: Option<Align>,
    pub down: Option<Align>,
    pub background: Paint,
    pub border: Paint,
    pub hidden: bool,
}

impl Label {
    pub fn is_shown(&self) -> bool {
        !self.hidden && !self.text.trim().is_empty()
    }
}
