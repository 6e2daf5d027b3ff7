//! The properties that are drawn: each name with the field of the figure that it stands for.

use super::convert::{ACROSS, DOWN, EDGES, Property, choose, name_of};
use super::derived;
use crate::builtins::graphics::handle::{Object, Part};
use crate::builtins::prelude::*;
use crate::figure::Figure;
use crate::figure::model::{Align, Dim, Kind};

pub type Field = fn(&mut Figure, Object) -> &mut dyn Property;
pub type Getter = fn(&mut Figure, Object) -> Value;
pub type Setter = fn(&mut Figure, Object, &Value) -> Result<()>;

#[derive(Clone, Copy)]
pub enum Access {
    Field(Field),
    /// A field that may be left automatic, and the value in effect. It has a companion whose name ends in `Mode`.
    Automatic(Field, Getter),
    /// A truth, with the words for false and true.
    Switch(fn(&mut Figure, Object) -> &mut bool, [&'static str; 2]),
    Computed(Getter, Setter),
    ReadOnly(Getter),
    /// The handle of a part.
    Part(Part),
}

/// What sets a property apart when a script gives it a value.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Plain,
    /// From 0 to 1.
    Opacity,
    /// Not negative.
    Length,
    /// Three positive parts.
    Ratio,
    /// Words to be shown, which are never keywords.
    Text,
    /// The one property that draws the value `both` as Matlab does.
    Mesh,
    Parent,
    Children,
}

#[derive(Clone, Copy)]
pub struct Row {
    pub access: Access,
    pub role: Role,
}

impl Row {
    const fn new(access: Access) -> Self {
        Self { access, role: Role::Plain }
    }

    const fn role(self, role: Role) -> Self {
        Self { role, ..self }
    }
}

pub type Table = &'static [(&'static str, Row)];

const fn computed(get: Getter, set: Setter) -> Row {
    Row::new(Access::Computed(get, set))
}

const fn read_only(get: Getter) -> Row {
    Row::new(Access::ReadOnly(get))
}

const fn part(part: Part) -> Row {
    Row::new(Access::Part(part))
}

macro_rules! field {
    ($owner:ident $($path:tt)*) => { Row::new(Access::Field(|figure, object| &mut object.$owner(figure) $($path)*)) };
}
macro_rules! automatic {
    ($getter:expr, $owner:ident $($path:tt)*) => { Row::new(Access::Automatic(|figure, object| &mut object.$owner(figure) $($path)*, $getter)) };
}
macro_rules! switch {
    ($words:expr, $owner:ident $($path:tt)*) => { Row::new(Access::Switch(|figure, object| &mut object.$owner(figure) $($path)*, $words)) };
}
macro_rules! alignment {
    ($field:ident, $names:expr, $default:expr) => {
        computed(
            |figure, object| name_of(&object.label(figure).$field.unwrap_or($default), $names),
            |figure, object, value| choose(value, $names).map(|align| object.label(figure).$field = Some(align)),
        )
    };
}

const ON: [&str; 2] = ["off", "on"];
/// For fields that say what is left out.
const OFF: [&str; 2] = ["on", "off"];

/// The tables of an object. Where a name is in two, the first counts.
pub fn tables(figure: &mut Figure, object: Object) -> Vec<Table> {
    let own: &[Table] = match (object.plot.map(|_| object.plot(figure).kind), object.part) {
        (Some(Kind::Line | Kind::Stairs), _) => &[LINE, STROKE, MARKERS, DATA, PLOT],
        (Some(Kind::Stem), _) => &[LINE, STROKE, MARKERS, BASE, DATA, PLOT],
        (Some(Kind::Scatter), _) => &[SCATTER, STROKE, MARKERS, COLOURS, DATA, PLOT],
        (Some(Kind::ErrorBar), _) => &[ERROR_BAR, LINE, STROKE, MARKERS, DATA, PLOT],
        (Some(Kind::Quiver), _) => &[QUIVER, LINE, STROKE, MARKERS, DATA, PLOT],
        (Some(Kind::Bar), _) => &[BAR, BASE, FACES, STROKE, COLOURS, DATA, PLOT],
        (Some(Kind::Histogram), _) => &[HISTOGRAM, FACES, STROKE, PLOT],
        (Some(Kind::Area), _) => &[BASE, FACES, STROKE, DATA, PLOT],
        (Some(Kind::Patch), _) => &[FACES, STROKE, MARKERS, COLOURS, DATA, PLOT],
        (Some(Kind::Rule(_)), _) => &[RULE, LINE, STROKE, FONT, PLOT],
        (Some(Kind::Image), _) => &[IMAGE, COLOURS, DATA, PLOT],
        (Some(Kind::Surface), _) => &[SURFACE, FACES, STROKE, COLOURS, DATA, PLOT],
        (Some(Kind::Contour), _) => &[CONTOUR, LINE, FACES, STROKE, DATA, PLOT],
        (Some(Kind::Text), _) => &[TEXT, LABEL, FONT],
        (Some(Kind::Annotation), _) => &[LABEL, FONT, STROKE],
        _ if object.is_axes() => &[AXES, FONT],
        _ if object.is_figure() => &[FIGURE],
        (_, Part::Whole | Part::Undrawn) => &[],
        (_, Part::Layout) => &[LAYOUT],
        (_, Part::Legend) => &[LEGEND, FONT],
        (_, Part::COLORBAR) => &[COLORBAR, RULER, FONT],
        (_, Part::Ruler(_)) => &[RULER, FONT],
        _ => &[LABEL, FONT],
    };
    own.iter().copied().chain([COMMON]).collect()
}

#[rustfmt::skip]
const COMMON: Table = &[
    ("Type", read_only(|figure, object| object.kind(figure).into())),
    ("Children", read_only(derived::children).role(Role::Children)),
    // The call that makes an object has heeded its parent.
    ("Parent", computed(derived::parent, |_, _, _| Ok(())).role(Role::Parent)),
];

#[rustfmt::skip]
const FIGURE: Table = &[
    ("Color", automatic!(derived::background, figure.background)),
    ("Colormap", field!(figure.colormap)),
    ("Position", computed(derived::figure_position, derived::set_figure_position)),
    ("OuterPosition", computed(derived::figure_position, derived::set_figure_position)),
    ("Units", automatic!(derived::units, figure.units)),
    ("Number", read_only(|_, object| object.figure.into())),
    ("CurrentAxes", computed(derived::current_axes, derived::set_current_axes)),
];

#[rustfmt::skip]
const LAYOUT: Table = &[
    ("Title", part(Part::Title)), ("XLabel", part(Part::Label(Dim::X))), ("YLabel", part(Part::Label(Dim::Y))),
];

/// Those of the rulers are reached with a prefix, as in `XLim`.
#[rustfmt::skip]
const AXES: Table = &[
    ("Position", computed(derived::axes_position, derived::set_axes_position)),
    ("Units", automatic!(derived::units, axes.units)),
    ("Color", automatic!(derived::background, axes.background)),
    ("Box", switch!(ON, axes.boxed)),
    ("Visible", switch!(OFF, axes.hidden)),
    ("LineWidth", automatic!(|figure, object| object.axes(figure).line_width.unwrap_or(0.5).into(), axes.line_width).role(Role::Length)),
    ("TickDir", switch!(["in", "out"], axes.ticks_out)),
    ("TickLabelInterpreter", field!(font.markup)),
    ("GridColor", field!(axes.grid_colour)),
    ("GridAlpha", automatic!(|figure, object| object.axes(figure).grid_opacity.unwrap_or(0.15).into(), axes.grid_opacity).role(Role::Opacity)),
    ("GridLineStyle", field!(axes.grid_dash)),
    ("NextPlot", field!(axes.next_plot)),
    ("View", automatic!(derived::view, axes.view)),
    ("DataAspectRatio", automatic!(derived::data_aspect, axes.data_aspect).role(Role::Ratio)),
    ("PlotBoxAspectRatio", automatic!(derived::box_aspect, axes.box_aspect).role(Role::Ratio)),
    ("Colormap", automatic!(derived::colormap, axes.colormap)),
    ("ColorOrder", automatic!(derived::colour_order, axes.colour_order)),
    ("ColorOrderIndex", computed(derived::order_index, derived::set_order_index)),
    ("ThetaDir", switch!(["counterclockwise", "clockwise"], axes.rulers[Dim::X].reversed)),
    ("ThetaZeroLocation", computed(|figure, object| name_of(&object.axes(figure).zero_side, EDGES),
        |figure, object, value| choose(value, EDGES).map(|side| object.axes(figure).zero_side = side))),
    ("Title", part(Part::Title)),
    ("Subtitle", part(Part::Subtitle)),
    ("Legend", part(Part::Legend)),
    ("Colorbar", part(Part::COLORBAR)),
];

#[rustfmt::skip]
pub const RULER: Table = &[
    ("Lim", automatic!(derived::limits, ruler.limits)),
    ("Limits", automatic!(derived::limits, ruler.limits)),
    ("LimitMethod", field!(ruler.fit)),
    ("Scale", switch!(["linear", "log"], ruler.log)),
    ("Dir", switch!(["normal", "reverse"], ruler.reversed)),
    ("Direction", switch!(["normal", "reverse"], ruler.reversed)),
    ("Tick", automatic!(derived::ticks, ruler.ticks)),
    ("Ticks", automatic!(derived::ticks, ruler.ticks)),
    ("TickValues", automatic!(derived::ticks, ruler.ticks)),
    ("TickLabel", automatic!(derived::tick_labels, ruler.tick_labels)),
    ("TickLabels", automatic!(derived::tick_labels, ruler.tick_labels)),
    ("TickLabelRotation", automatic!(|figure, object| object.ruler(figure).tick_angle.unwrap_or(0.0).into(), ruler.tick_angle)),
    ("TickLabelFormat", field!(ruler.format)),
    ("TickLabelInterpreter", field!(font.markup)),
    ("Exponent", automatic!(|figure, object| object.ruler(figure).exponent.unwrap_or(0.0).into(), ruler.exponent)),
    ("Grid", switch!(ON, ruler.grid)),
    ("MinorGrid", switch!(ON, ruler.minor_grid)),
    ("MinorTick", switch!(ON, ruler.minor_ticks)),
    ("AxisLocation", computed(derived::ruler_side, derived::set_ruler_side)),
    ("Color", automatic!(derived::ink, font.colour)),
    ("Visible", switch!(OFF, ruler.hidden)),
    ("Label", read_only(|figure, object| derived::handle(figure, object.with_part(Part::Label(object.dim()))))),
    ("Axis", read_only(derived::rulers)),
    ("Ruler", read_only(|figure, object| derived::handle(figure, object))),
];

const COLORBAR: Table = &[("Location", field!(colorbar.side)), ("Title", part(Part::ColorbarTitle))];

#[rustfmt::skip]
const LEGEND: Table = &[
    ("String", computed(derived::legend_texts, derived::set_legend_texts).role(Role::Text)),
    ("Location", field!(legend.location)),
    ("Position", automatic!(derived::legend_position, legend.position)),
    ("Orientation", switch!(["vertical", "horizontal"], legend.horizontal)),
    ("NumColumns", automatic!(|figure, object| object.legend(figure).columns.unwrap_or(1.0).into(), legend.columns)),
    ("Box", switch!(OFF, legend.unboxed)),
    ("Color", field!(legend.background)),
    ("EdgeColor", field!(legend.border)),
    ("TextColor", automatic!(derived::ink, font.colour)),
    ("AutoUpdate", switch!(OFF, legend.frozen)),
    ("Visible", switch!(OFF, legend.hidden)),
    ("Title", part(Part::LegendTitle)),
];

#[rustfmt::skip]
const FONT: Table = &[
    ("FontSize", automatic!(derived::font_size, font.size).role(Role::Length)),
    ("FontWeight", automatic!(derived::font_weight, font.bold)),
    ("FontAngle", switch!(["normal", "italic"], font.italic)),
    ("Interpreter", field!(font.markup)),
];

#[rustfmt::skip]
const LABEL: Table = &[
    ("String", field!(label.text).role(Role::Text)),
    ("Color", automatic!(derived::ink, font.colour)),
    ("Rotation", automatic!(derived::rotation, label.rotation)),
    ("HorizontalAlignment", alignment!(across, ACROSS, Align::Start)),
    ("VerticalAlignment", alignment!(down, DOWN, Align::Middle)),
    ("BackgroundColor", field!(label.background)),
    ("EdgeColor", field!(label.border)),
    ("Visible", switch!(OFF, label.hidden)),
];

const TEXT: Table =
    &[("Position", computed(derived::text_position, derived::set_text_position)), ("Units", field!(plot.units))];

#[rustfmt::skip]
const PLOT: Table = &[
    ("DisplayName", field!(plot.name).role(Role::Text)),
    ("Visible", switch!(OFF, plot.hidden)),
    ("HandleVisibility", switch!(OFF, plot.unlisted)),
    // The long way to keep a plot out of the legend is h.Annotation.LegendInformation.IconDisplayStyle = 'off'.
    ("Annotation", read_only(|figure, object| derived::handle(figure, object))),
    ("LegendInformation", read_only(|figure, object| derived::handle(figure, object))),
    ("IconDisplayStyle", switch!(OFF, plot.unlisted)),
];

const DATA: Table =
    &[("XData", automatic!(derived::x_data, plot.x)), ("YData", field!(plot.y)), ("ZData", field!(plot.z))];
const COLOURS: Table = &[("CData", automatic!(derived::colour_data, plot.c)), ("CDataMapping", field!(plot.mapping))];
const STROKE: Table = &[("LineWidth", field!(plot.width).role(Role::Length)), ("LineStyle", field!(plot.dash))];
const LINE: Table = &[("Color", field!(plot.stroke))];
const BASE: Table = &[("BaseValue", field!(plot.bars.base))];
const IMAGE: Table = &[("AlphaData", field!(plot.opacities))];
const SURFACE: Table = &[("MeshStyle", field!(plot.mesh).role(Role::Mesh))];

#[rustfmt::skip]
const MARKERS: Table = &[
    ("Marker", field!(plot.markers.shape)), ("MarkerSize", field!(plot.markers.size).role(Role::Length)), ("MarkerIndices", field!(plot.markers.indices)),
    ("MarkerEdgeColor", field!(plot.markers.edge)), ("MarkerFaceColor", field!(plot.markers.face)),
];

#[rustfmt::skip]
const FACES: Table = &[
    ("FaceColor", field!(plot.face)), ("FaceAlpha", field!(plot.face_opacity).role(Role::Opacity)),
    ("EdgeColor", field!(plot.stroke)), ("EdgeAlpha", field!(plot.stroke_opacity).role(Role::Opacity)),
];

#[rustfmt::skip]
const SCATTER: Table = &[
    ("SizeData", field!(plot.markers.areas)), ("MarkerFaceAlpha", field!(plot.face_opacity).role(Role::Opacity)), ("MarkerEdgeAlpha", field!(plot.stroke_opacity).role(Role::Opacity)),
];

#[rustfmt::skip]
const ERROR_BAR: Table = &[
    ("YNegativeDelta", field!(plot.deltas[0])), ("YPositiveDelta", field!(plot.deltas[1])),
    ("XNegativeDelta", field!(plot.deltas[2])), ("XPositiveDelta", field!(plot.deltas[3])), ("CapSize", field!(plot.cap_size).role(Role::Length)),
];

#[rustfmt::skip]
const QUIVER: Table = &[
    ("UData", field!(plot.deltas[0])), ("VData", field!(plot.deltas[1])), ("WData", field!(plot.deltas[2])),
    ("AutoScaleFactor", field!(plot.arrows.scale)), ("MaxHeadSize", field!(plot.arrows.head_size).role(Role::Length)),
    ("AutoScale", computed(derived::arrows_scaled, derived::set_arrows_scaled)),
];

#[rustfmt::skip]
const BAR: Table = &[
    ("BarWidth", field!(plot.bars.width).role(Role::Length)), ("BarLayout", switch!(["grouped", "stacked"], plot.bars.stacked)),
    ("Horizontal", switch!(ON, plot.bars.horizontal)),
    ("XEndPoints", read_only(derived::bar_middles)), ("YEndPoints", read_only(|figure, object| object.plot(figure).y.get())),
];

#[rustfmt::skip]
const HISTOGRAM: Table = &[
    ("Values", read_only(|figure, object| object.plot(figure).y.get())),
    ("DisplayStyle", computed(derived::histogram_style, derived::set_histogram_style)),
    ("Orientation", switch!(["vertical", "horizontal"], plot.bars.horizontal)),
];

#[rustfmt::skip]
const CONTOUR: Table = &[
    ("LevelList", field!(plot.contours.levels)), ("LineColor", field!(plot.stroke)),
    ("Fill", switch!(ON, plot.contours.filled)), ("ShowText", switch!(ON, plot.contours.labelled)),
];

#[rustfmt::skip]
const RULE: Table = &[
    ("Value", field!(plot.y)), ("Label", field!(label.text)), ("Alpha", field!(plot.stroke_opacity).role(Role::Opacity)),
    ("LabelHorizontalAlignment", alignment!(across, ACROSS, Align::End)),
    ("LabelVerticalAlignment", alignment!(down, DOWN, Align::Start)),
    ("LabelOrientation", computed(derived::rule_orientation, derived::set_rule_orientation)),
];
