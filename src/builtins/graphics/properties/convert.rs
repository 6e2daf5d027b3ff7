//! The values of properties as the types that a figure holds, and back.

use crate::builtins::call;
use crate::builtins::prelude::*;
use crate::figure::model::Align::{End, Middle, Start};
use crate::figure::model::*;
use crate::value::display;

/// A field of a figure, as a script sees it.
pub trait Property {
    fn get(&self) -> Value;
    fn set(&mut self, value: &Value) -> Result<()>;

    /// Whether it is left for the drawing to choose.
    fn is_automatic(&self) -> bool {
        false
    }

    fn make_automatic(&mut self) {}
}

pub trait Convert: Sized {
    fn show(&self) -> Value;
    fn parse(value: &Value) -> Result<Self>;
}

macro_rules! plain_properties {
    ($($type:ty),*) => {$(
        impl Property for $type {
            fn get(&self) -> Value {
                self.show()
            }

            fn set(&mut self, value: &Value) -> Result<()> {
                *self = Convert::parse(value)?;
                Ok(())
            }
        }
    )*};
}
plain_properties!(f64, String, Array<f64>, Paint, Colormap, TickFormat);
plain_properties!(Dash, Marker, Markup, Fit, NextPlot, Mapping, Mesh, Units, Location, Side);

impl<T: Convert> Property for Option<T> {
    fn get(&self) -> Value {
        self.as_ref().map(T::show).unwrap_or_default()
    }

    fn set(&mut self, value: &Value) -> Result<()> {
        *self = Some(T::parse(value)?);
        Ok(())
    }

    fn is_automatic(&self) -> bool {
        self.is_none()
    }

    fn make_automatic(&mut self) {
        *self = None;
    }
}

/// Limits. An infinite one is left automatic.
impl Property for [Option<f64>; 2] {
    fn get(&self) -> Value {
        [self[0].unwrap_or(f64::NEG_INFINITY), self[1].unwrap_or(f64::INFINITY)].show()
    }

    fn set(&mut self, value: &Value) -> Result<()> {
        match *value.reals()?.data() {
            [low, high] if low < high => *self = [low, high].map(|limit| limit.is_finite().then_some(limit)),
            [low, high] => {
                bail!("the limits must rise, but they are {} and {}", display::exact(low), display::exact(high))
            }
            _ => bail!("expected limits as [low high], but this is {}", value.describe()),
        }
        Ok(())
    }

    fn is_automatic(&self) -> bool {
        *self == [None; 2]
    }

    fn make_automatic(&mut self) {
        *self = [None; 2];
    }
}

pub fn choose<T: Copy>(value: &Value, names: &[(&str, T)]) -> Result<T> {
    call::choose(value.string()?.trim(), names)
}

/// One of two words, or a truth.
pub fn truth(value: &Value, [no, yes]: [&str; 2]) -> Result<bool> {
    match value.as_real().filter(|_| !value.is_char()) {
        Some(number) if [no, yes].contains(&"on") => Ok((number != 0.0) == (yes == "on")),
        // These are drawn as their nearest kin.
        _ if value.as_text().is_some_and(|word| ["both", "oblique", "callback"].contains(&word.as_str())) => Ok(true),
        _ if value.as_text().is_some_and(|word| word == "none") => Ok(false),
        _ => choose(value, &[(no, false), (yes, true)]),
    }
}

pub fn name_of<T: PartialEq>(choice: &T, names: &[(&str, T)]) -> Value {
    names.iter().find(|(_, other)| other == choice).map_or("", |found| found.0).into()
}

macro_rules! choices {
    ($($type:ty = $names:expr;)*) => {$(
        impl Convert for $type {
            fn show(&self) -> Value {
                name_of(self, $names)
            }

            fn parse(value: &Value) -> Result<Self> {
                choose(value, $names)
            }
        }
    )*};
}

pub const DASHES: &[(&str, Dash)] =
    &[("-", Dash::Solid), ("--", Dash::Dashed), (":", Dash::Dotted), ("-.", Dash::Alternating), ("none", Dash::None)];

#[rustfmt::skip]
pub const MARKERS: &[(&str, Marker)] = &[
    ("none", Marker::None), (".", Marker::Point), ("o", Marker::Circle), ("+", Marker::Plus), ("x", Marker::Cross),
    ("*", Marker::Asterisk), ("square", Marker::Square), ("s", Marker::Square), ("diamond", Marker::Diamond),
    ("d", Marker::Diamond), ("^", Marker::Up), ("v", Marker::Down), ("<", Marker::Left), (">", Marker::Right),
    ("pentagram", Marker::Pentagram), ("p", Marker::Pentagram), ("hexagram", Marker::Hexagram), ("h", Marker::Hexagram),
    ("_", Marker::Horizontal), ("|", Marker::Vertical),
];

#[rustfmt::skip]
const LOCATIONS: &[(&str, Location)] = {
    use Location::{Best, Inside, Outside};
    &[
        ("best", Best), ("none", Best),
        ("north", Inside(Middle, Start)), ("south", Inside(Middle, End)), ("east", Inside(End, Middle)), ("west", Inside(Start, Middle)),
        ("northeast", Inside(End, Start)), ("northwest", Inside(Start, Start)), ("southeast", Inside(End, End)), ("southwest", Inside(Start, End)),
        ("ne", Inside(End, Start)), ("nw", Inside(Start, Start)), ("se", Inside(End, End)), ("sw", Inside(Start, End)),
        ("northoutside", Outside(Side::Top, Middle)), ("southoutside", Outside(Side::Bottom, Middle)),
        ("eastoutside", Outside(Side::Right, Middle)), ("westoutside", Outside(Side::Left, Middle)),
        ("northeastoutside", Outside(Side::Right, Start)), ("northwestoutside", Outside(Side::Left, Start)),
        ("southeastoutside", Outside(Side::Right, End)), ("southwestoutside", Outside(Side::Left, End)),
        ("bestoutside", Outside(Side::Right, Start)), ("layout", Outside(Side::Right, Start)),
    ]
};

#[rustfmt::skip]
pub const SIDES: &[(&str, Side)] = &[
    ("eastoutside", Side::Right), ("westoutside", Side::Left), ("northoutside", Side::Top), ("southoutside", Side::Bottom),
    ("east", Side::Right), ("west", Side::Left), ("north", Side::Top), ("south", Side::Bottom),
    ("vertical", Side::Right), ("horizontal", Side::Bottom), ("manual", Side::Right), ("layout", Side::Right),
];

pub const EDGES: &[(&str, Side)] =
    &[("right", Side::Right), ("top", Side::Top), ("left", Side::Left), ("bottom", Side::Bottom)];
pub const ACROSS: &[(&str, Align)] = &[("left", Start), ("center", Middle), ("right", End)];
pub const DOWN: &[(&str, Align)] =
    &[("top", Start), ("middle", Middle), ("bottom", End), ("cap", Start), ("baseline", End)];

choices! {
    Dash = DASHES;
    Marker = MARKERS;
    Location = LOCATIONS;
    Side = SIDES;
    Markup = &[("tex", Markup::Tex), ("latex", Markup::Latex), ("none", Markup::None)];
    Fit = &[("tickaligned", Fit::Round), ("tight", Fit::Tight), ("padded", Fit::Padded)];
    Mapping = &[("scaled", Mapping::Scaled), ("direct", Mapping::Direct)];
    Mesh = &[("both", Mesh::Both), ("row", Mesh::Rows), ("column", Mesh::Columns)];
    NextPlot = &[("replace", NextPlot::Replace), ("add", NextPlot::Add), ("replacechildren", NextPlot::ReplacePlots),
        ("replaceall", NextPlot::Replace)];
    Units = &[("data", Units::Data), ("normalized", Units::Normalized), ("pixels", Units::Pixels), ("points", Units::Points),
        ("inches", Units::Inches), ("centimeters", Units::Centimeters), ("characters", Units::Characters)];
    // The only truth that may be left open is a font's weight.
    bool = &[("normal", false), ("bold", true), ("light", false), ("demi", true)];
}

impl Convert for f64 {
    fn show(&self) -> Value {
        (*self).into()
    }

    fn parse(value: &Value) -> Result<Self> {
        let number = value.as_real().filter(|number| number.is_finite() && !value.is_char());
        number.ok_or_else(|| error!("expected a finite number, but this is {}", value.describe()))
    }
}

impl<const N: usize> Convert for [f64; N] {
    fn show(&self) -> Value {
        Array::row(self.to_vec()).into()
    }

    fn parse(value: &Value) -> Result<Self> {
        let numbers =
            value.reals()?.data().try_into().ok().filter(|numbers: &Self| numbers.iter().all(|x| x.is_finite()));
        numbers
            .filter(|_| !value.is_char())
            .ok_or_else(|| error!("expected {N} finite numbers, but this is {}", value.describe()))
    }
}

impl Convert for Array<f64> {
    fn show(&self) -> Value {
        self.clone().into()
    }

    fn parse(value: &Value) -> Result<Self> {
        if value.is_char() && !value.is_empty() {
            bail!("expected numbers, but this is text");
        }
        if value.is_empty() { Ok(Array::default()) } else { Ok(value.reals()?.try_into_owned()?) }
    }
}

/// Ticks.
impl Convert for Vec<f64> {
    fn show(&self) -> Value {
        if self.is_empty() { Value::default() } else { Array::row(self.clone()).into() }
    }

    fn parse(value: &Value) -> Result<Self> {
        let ticks = Array::<f64>::parse(value)?.into_data();
        if ticks.is_sorted() { Ok(ticks) } else { Err(error!("ticks must rise").with_help("sort them: unique(ticks)")) }
    }
}

/// Texts, from a cell array, the rows of a character array, or numbers.
impl Convert for Vec<String> {
    fn show(&self) -> Value {
        Array::<Value>::column(self.iter().map(|text| text.as_str().into()).collect()).into()
    }

    fn parse(value: &Value) -> Result<Self> {
        match value {
            Value::Cell(cells) => Ok(cells.try_map(<String as Convert>::parse)?.into_data()),
            Value::Texts(..) => Self::parse(&value.joined()?),
            _ if value.is_empty() => Ok(Vec::new()),
            _ if value.is_char() => Ok(value.strings()?.into_data()),
            _ => Ok(value.complexes()?.map(|&z| display::brief(z))?.into_data()),
        }
    }
}

/// The lines of a label.
impl Convert for String {
    fn show(&self) -> Value {
        if self.contains('\n') {
            self.split('\n').map(String::from).collect::<Vec<_>>().show()
        } else {
            self.as_str().into()
        }
    }

    fn parse(value: &Value) -> Result<Self> {
        Ok(memory::join(Vec::<String>::parse(value)?, "\n")?)
    }
}

impl Convert for Colour {
    fn show(&self) -> Value {
        [self.0[0], self.0[1], self.0[2]].show()
    }

    fn parse(value: &Value) -> Result<Self> {
        let help = "use a letter such as 'r', a name, '#0072bd', or [red green blue] from 0 to 1";
        if let Some(name) = value.as_text() {
            return Colour::named(&name).ok_or_else(|| error!("there is no colour '{name}'").with_help(help));
        }
        let parts = value.reals()?;
        match *parts.data() {
            _ if parts.data().iter().any(|part| !(-1e-9..=1.0 + 1e-9).contains(part)) => {
                Err(error!("the parts of a colour must lie between 0 and 1")
                    .with_help("divide values up to 255 by 255"))
            }
            [red, green, blue] => Ok(Colour::rgb(red, green, blue)),
            [red, green, blue, opacity] => Ok(Colour([red, green, blue, opacity])),
            _ => Err(error!("expected a colour, but this is {}", value.describe()).with_help(help)),
        }
    }
}

#[rustfmt::skip]
const PAINTS: &[(&str, Paint)] =
    &[("none", Paint::None), ("auto", Paint::Auto), ("flat", Paint::Flat), ("interp", Paint::Interpolated), ("texturemap", Paint::Flat)];

impl Convert for Paint {
    fn show(&self) -> Value {
        if let Self::Solid(colour) = self { colour.show() } else { name_of(self, PAINTS) }
    }

    fn parse(value: &Value) -> Result<Self> {
        Colour::parse(value).map(Self::Solid).or_else(|error| choose(value, PAINTS).map_err(|_| error))
    }
}

pub fn colour_rows(colours: &[Colour]) -> Array<f64> {
    let parts = (0..3).flat_map(|part| colours.iter().map(move |colour| colour.0[part]));
    Array::new(Shape::matrix(colours.len(), 3), parts.collect())
}

impl Convert for Colormap {
    fn show(&self) -> Value {
        colour_rows(self.colours()).into()
    }

    fn parse(value: &Value) -> Result<Self> {
        memory::check_room::<Colour>(value.numel())?;
        let colours: Result<Vec<Colour>> = match value {
            Value::Cell(cells) => cells.data().iter().map(Colour::parse).collect(),
            _ if value.is_char() => Colour::parse(value).map(|colour| vec![colour]),
            _ if value.shape().extents()[1..] == [3] => {
                let parts = value.reals()?;
                (0..parts.rows()).map(|row| Colour::parse(&[0, 1, 2].map(|col| parts[(row, col)]).show())).collect()
            }
            _ => Ok(Vec::new()),
        };
        Self::new(colours?)
            .ok_or_else(|| error!("expected rows of red, green and blue, but this is {}", value.describe()))
    }
}

impl Convert for TickFormat {
    fn show(&self) -> Value {
        format!("{}%{}{}", self.prefix, self.decimals.map_or("g".into(), |n| format!(".{n}f")), self.suffix).into()
    }

    fn parse(value: &Value) -> Result<Self> {
        let text = match value.string()?.as_str() {
            "auto" => "%g".into(),
            "degrees" => "%g°".into(),
            "percentage" => "%g%%".into(),
            text => text.to_owned(),
        };
        let parts = text
            .split_once('%')
            .and_then(|(prefix, rest)| Some((prefix, rest.split_at(rest.find(char::is_alphabetic)?))));
        let Some((prefix, (size, rest))) = parts.filter(|(_, (_, rest))| rest.is_char_boundary(1)) else {
            bail!("expected a format such as '%.2f', but this is '{text}'")
        };
        let decimals = match &rest[..1] {
            "f" => Some(size.split_once('.').map_or(6, |(_, digits)| digits.parse().unwrap_or(0).min(20))),
            "d" | "i" => Some(0),
            _ => None,
        };
        Ok(Self { prefix: prefix.into(), decimals, suffix: rest[1..].replace("%%", "%") })
    }
}
