//! A scene as the characters of a terminal: braille for lines, blocks for areas, box drawing for frames.

use crate::figure::model::{Colour, Dash, Marker};
use crate::figure::scene::{CELL, Item, Mark, Point, Raster, Rect, Run, Scene, Shape, between, distance};
use crate::figure::text::columns;

/// What is set later in this list shows in front.
#[derive(Clone, Default)]
struct Cell {
    /// The colours of the upper and the lower half.
    halves: [Option<Colour>; 2],
    /// Whether those colours stand for values, and so need shades where there is no colour.
    shaded: bool,
    dots: u8,
    /// One bit for each arm of a frame line: left, right, up, down.
    arms: usize,
    /// Empty for the second column of a wide character.
    text: Option<String>,
    ink: Option<Colour>,
}

struct Grid {
    cells: Vec<Cell>,
    size: [usize; 2],
}

/// The distance between braille dots.
const DOT: f64 = CELL[0] / 2.0;

pub fn characters(scene: &Scene, colour: bool) -> String {
    let size = [0, 1].map(|k| (scene.page.size()[k] / CELL[k]) as usize);
    let mut grid = Grid { cells: vec![Cell::default(); size[0] * size[1]], size };
    for item in &scene.items {
        match item {
            Item::Shape(shape) => grid.shape(shape),
            Item::Guide(ends, _) => grid.guide(*ends),
            Item::Backdrop(rect, _) => grid.each_half(*rect, |cell, _, _| *cell = Cell::default()),
            Item::Mark(mark) => grid.mark(mark),
            Item::Text(run) => grid.text(run),
            Item::Image(raster) => grid.image(raster),
        }
    }
    let lines: Vec<String> = grid.cells.chunks(size[0].max(1)).map(|cells| line(cells, colour)).collect();
    lines.join("\n").trim_matches('\n').lines().flat_map(|line| [line, "\n"]).collect()
}

impl Grid {
    fn cell(&mut self, point: Point) -> Option<&mut Cell> {
        let [column, row] = [0, 1].map(|k| (point[k] / CELL[k] + 1e-6).floor());
        let inside = (0.0..self.size[0] as f64).contains(&column) && (0.0..self.size[1] as f64).contains(&row);
        inside.then(|| &mut self.cells[row as usize * self.size[0] + column as usize])
    }

    /// Visits the halves of cells whose middles lie in a rectangle.
    fn each_half(&mut self, rect: Rect, mut visit: impl FnMut(&mut Cell, usize, Point)) {
        let range = |k: usize, count: usize| {
            (rect.min[k] / CELL[0] - 0.5).ceil() as usize..((rect.max[k] / CELL[0] + 0.5).floor() as usize).min(count)
        };
        for half in range(1, 2 * self.size[1]) {
            for column in range(0, self.size[0]) {
                let middle = [column, half].map(|k| (k as f64 + 0.5) * CELL[0]);
                visit(&mut self.cells[half / 2 * self.size[0] + column], half % 2, middle);
            }
        }
    }

    fn dot(&mut self, point: Point, colour: Colour) {
        const BITS: [[u8; 4]; 2] = [[1, 2, 4, 64], [8, 16, 32, 128]];
        if let Some(cell) = self.cell(point) {
            cell.dots |= BITS[(point[0] / DOT) as usize % 2][(point[1] / DOT) as usize % 4];
            cell.ink = if cell.text.is_some() { cell.ink } else { Some(colour) };
        }
    }

    fn shape(&mut self, shape: &Shape) {
        let sides = || {
            shape.paths.iter().flat_map(|path| {
                let count = if shape.closed { path.len() } else { path.len().saturating_sub(1) };
                (0..count).map(|k| (path[k], path[(k + 1) % path.len()]))
            })
        };
        let mut filled = false;
        if let Some(fill) = shape.fill {
            let (mut row, mut crossings) = (f64::NAN, Vec::new());
            self.each_half(Rect::around(shape.paths.iter().flatten().copied()), |cell, half, [x, y]| {
                if y != row {
                    let crossing = sides().filter(|(a, b)| (a[1] < y) != (b[1] < y));
                    (row, crossings) =
                        (y, crossing.map(|(a, b)| between(a, b, (y - a[1]) / (b[1] - a[1]))[0]).collect());
                }
                if crossings.iter().filter(|&&crossing| crossing < x).count() % 2 == 1 {
                    // Areas that lie on others, as the bands of filled contours do, must be told apart.
                    cell.shaded |= cell.halves[half].is_some_and(|under| under != fill) || shape.pen.is_none();
                    (cell.halves[half], filled) = (Some(fill), true);
                }
            });
        }
        // An area too thin for a block still shows as its outline.
        let Some(colour) = shape.fill.or(shape.pen.map(|pen| pen.colour)).filter(|_| !filled) else { return };
        let (dash, mut travelled) = (shape.pen.map_or(Dash::Solid, |pen| pen.dash), 0.0);
        for (a, b) in sides() {
            let length = distance(a, b) / DOT;
            let steps = (a[0] - b[0]).abs().max((a[1] - b[1]).abs()) / DOT;
            let steps = steps.ceil().clamp(1.0, 4000.0) as usize;
            for share in (0..=steps).map(|k| k as f64 / steps as f64) {
                let along = travelled + share * length;
                if dash == Dash::Solid || if dash == Dash::Dotted { along % 3.0 < 1.0 } else { along % 7.0 < 4.0 } {
                    self.dot(between(a, b, share), colour);
                }
            }
            travelled += length;
        }
    }

    fn guide(&mut self, ends: [Point; 2]) {
        let rect = Rect::around(ends);
        let axis = usize::from(rect.height() > rect.width());
        let [first, last] = [rect.min[axis], rect.max[axis]].map(|length| length / CELL[axis] - 0.5);
        for k in first.round() as i64..=last.round() as i64 {
            let mut point = rect.min;
            point[axis] = (k as f64 + 0.5) * CELL[axis];
            if let Some(cell) = self.cell(point) {
                cell.arms |= (usize::from(first < k as f64) | usize::from(last > k as f64) << 1) << (2 * axis);
            }
        }
    }

    fn mark(&mut self, mark: &Mark) {
        let Some(colour) = mark.fill.or(mark.pen.map(|pen| pen.colour)) else { return };
        let [hollow, solid] = match mark.marker {
            Marker::None | Marker::Point => return self.dot(mark.at, colour),
            Marker::Circle => ['o', '●'],
            Marker::Plus => ['+'; 2],
            Marker::Cross => ['×'; 2],
            Marker::Asterisk | Marker::Pentagram | Marker::Hexagram => ['*'; 2],
            Marker::Square => ['□', '■'],
            Marker::Diamond => ['◇', '◆'],
            Marker::Up => ['△', '▲'],
            Marker::Down => ['▽', '▼'],
            Marker::Left => ['◁', '◄'],
            Marker::Right => ['▷', '►'],
            Marker::Horizontal => ['-'; 2],
            Marker::Vertical => ['|'; 2],
        };
        if let Some(cell) = self.cell(mark.at) {
            (cell.text, cell.ink) = (Some(if mark.fill.is_some() { solid } else { hollow }.into()), Some(colour));
        }
    }

    fn text(&mut self, run: &Run) {
        // Text that would leave the page is moved in.
        let last_start = (self.size[0] as f64 * CELL[0] - run.width).max(0.0);
        let mut x = run.at[0].clamp(0.0, last_start) + CELL[0] / 2.0 - 0.01;
        for character in run.text.chars() {
            let width = columns(character);
            if self.cell([x + (width as f64 - 1.0) * CELL[0], run.at[1]]).is_none() {
                break;
            }
            if width == 0 {
                self.cell([x - CELL[0], run.at[1]])
                    .into_iter()
                    .for_each(|cell| cell.text.get_or_insert_default().push(character));
            }
            for k in 0..width {
                let text = Some(if k == 0 { character.into() } else { String::new() });
                self.cell([x, run.at[1]])
                    .into_iter()
                    .for_each(|cell| *cell = Cell { text: text.clone(), ink: Some(run.colour), ..Cell::default() });
                x += CELL[0];
            }
        }
    }

    fn image(&mut self, raster: &Raster) {
        self.each_half(raster.rect(), |cell, half, middle| {
            let [x, y] = raster.locate(middle).map(|pixels| pixels as usize);
            let pixel = raster.pixels[y.min(raster.height - 1) * raster.width + x.min(raster.width - 1)];
            if pixel[3] > 32 {
                (cell.halves[half], cell.shaded) = (Some(Colour(pixel.map(|part| f64::from(part) / 255.0))), true);
                cell.dots = if pixel[3] == 255 { 0 } else { cell.dots };
            }
        });
    }
}

/// The nearest of the 256 colours that nearly every terminal has.
fn palette(colour: Colour) -> u8 {
    let [red, green, blue, _] = colour.bytes();
    if red.max(green).max(blue) - red.min(green).min(blue) < 12 {
        return 232 + (green.saturating_sub(3) / 10).min(23);
    }
    let level = |part: u8| if part < 48 { 0 } else { (part.max(75) - 35) / 40 };
    16 + 36 * level(red) + 6 * level(green) + level(blue)
}

impl Cell {
    /// Its text, and the colours in front and behind.
    fn look(&self, colour: bool) -> (String, [Option<Colour>; 2]) {
        let [upper, lower] = self.halves;
        // Black and white lines take the terminal's own ink, which shows on its background.
        let ink = self.ink.filter(|ink| !matches!(palette(*ink), 232..=238 | 254..) || upper.is_some());
        let (character, colours) = match (upper, lower) {
            _ if self.text.is_some() => return (self.text.clone().unwrap_or_default(), [ink, upper.and(lower)]),
            // A curve shows in front of the frame, but not of a tick.
            _ if self.arms != 0 && (self.dots == 0 || ![3, 12].contains(&self.arms)) => {
                (" ╴╶─╵┘└┴╷┐┌┬│┤├┼".chars().nth(self.arms).unwrap_or(' '), [None; 2])
            }
            _ if self.dots != 0 => {
                (char::from_u32(0x2800 + u32::from(self.dots)).unwrap_or(' '), [ink, upper.and(lower)])
            }
            (Some(a), Some(b)) if !colour && self.shaded => {
                (['·', '░', '▒', '▓', '█'][((a.mixed(b, 0.5).luminance() * 5.5 - 0.25) as usize).min(4)], [None; 2])
            }
            (Some(fill), Some(_)) if !colour => {
                let series = Colour::ORDER.iter().position(|other| other.0[..3] == fill.0[..3]);
                (['█', '▒', '░', '▓'][series.unwrap_or(0) % 4], [None; 2])
            }
            (Some(_), _) => ('▀', [upper, lower]),
            (None, Some(_)) => ('▄', [lower, None]),
            (None, None) => (' ', [None; 2]),
        };
        (character.into(), colours)
    }
}

fn line(cells: &[Cell], colour: bool) -> String {
    let (mut text, mut current) = (String::new(), [None; 2]);
    for cell in cells {
        let (characters, colours) = cell.look(colour);
        let wanted = colours.map(|shown| shown.filter(|_| colour).map(palette));
        if wanted != current {
            let code =
                |layer: u8, index: Option<u8>| index.map_or(String::new(), |index| format!(";{layer};5;{index}"));
            text += &format!("\x1b[0{}{}m", code(38, wanted[0]), code(48, wanted[1]));
            current = wanted;
        }
        text += &characters;
    }
    if current == [None; 2] { text.trim_end().to_owned() } else { text + "\x1b[0m" }
}
