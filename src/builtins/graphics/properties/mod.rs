//! `set` and `get`, and the properties that trail other calls.

mod access;
mod bins;
mod convert;
mod derived;
mod table;
mod undrawn;

use access::truth;
pub use bins::{BinProperty, Bins};
pub use convert::{Convert, DASHES, MARKERS, SIDES, colour_rows};
pub use undrawn::{Undrawn, note, note_missing_letters};

use super::arguments::real_parts;
use super::handle::{Object, Part, handles};
use crate::builtins::options::Pair;
use crate::builtins::prelude::*;
use crate::figure::Figure;
use crate::figure::model::{Axes, Dim, Kind, Plot};
use crate::value::Records;
use access::Found;
use table::Role;

pub const TOPIC: Topic = Topic { name: "graphics handles", natives: NATIVES, source: include_str!("handles.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("set(h, name, value, ...) | set(h, properties)", "Changes properties of a figure, axes or plot, as h.Name = value does.",
        "h = plot(1:3); set(h, 'LineWidth', 2); set(gca, 'FontSize', 14)", set_builtin),
    builtin("value = get(h, name) | properties = get(h)", "Reads properties of a figure, axes or plot, as h.Name does.",
        "plot(1:3); get(gca, 'XLim')", get_builtin),
    builtin("tf = ishandle(h)", "Which numbers are handles of things that still exist.", "h = figure; close(h); ishandle(h)", is_handle),
    builtin("tf = isprop(h, name)", "Whether a figure, axes or plot has a property.", "isprop(gca, 'XLim')", is_property),
    builtin("h = gobjects(...)", "An array to keep handles in, sized as by zeros.", "h = gobjects(1, 2); h(1) = plot(1:3);",
        |call| one(Value::numeric(Array::filled(call.size(0)?, f64::NAN)?.into(), Class::Graphic, Sparsity::Full))),
    builtin("root = groot", "The handle that holds all figures, and their defaults.", "set(groot, 'DefaultLineLineWidth', 2)",
        |_| one(handles([0.0]))),
    builtin("h = findall | h = findall(parent, name, value, ...) | h = findall(parent, '-property', name)",
        "As findobj, with titles and labels too.", "plot(1:3); set(findall(gcf, '-property', 'FontSize'), 'FontSize', 14)",
        |call| find_objects(call, Reach::WithLabels)),
    builtin("h = findobj | h = findobj(name, value, ...) | h = findobj(parent, ...)", "The figures, axes and plots that have given properties.",
        "plot(rand(3)); h = findobj(gca, 'Type', 'line');", |call| find_objects(call, Reach::Children)),
    builtin("note_once(text)", "", "", |call| note(call, &call.string(0)?).and(none())),
    builtin("h = undrawn_object(what)", "", "", |call| {
        note(call, &format!("{} has no effect on qmi's figures", call.string(0)?))?;
        let figure = super::windows::current_figure(call)?;
        call.give([figure.with_part(Part::Undrawn)])
    }),
];

/// Runs `action` on the figure of an object. The root has none, and needs none.
fn with_figure<T>(call: &mut Call, object: Object, action: impl FnOnce(&mut Figure) -> T) -> T {
    match call.figures().inspect(object.figure) {
        Some(figure) => action(figure),
        None => action(&mut Figure::default()),
    }
}

/// Whether a legend would take a word and a value as a property, so that they are not two of its texts.
pub fn suits_legend(word: &str, value: &Value) -> bool {
    let mut figure = Figure { axes: vec![Axes::default()], ..Figure::default() };
    match access::find(&mut figure, Object::of_axes(1, 0).with_part(Part::Legend), word) {
        Found::Drawn(drawn) if value.is_char() => {
            word.len() > 2 && drawn.role != Role::Parent && drawn.set(&mut figure, value).is_ok()
        }
        Found::Undrawn(name) if value.is_char() => name.starts_with("Font") || ["Units", "Tag"].contains(&name),
        Found::Unknown => !value.is_char() && value.numel() > 1,
        _ => true,
    }
}

fn default_key(name: &str) -> Option<String> {
    name.to_ascii_lowercase().strip_prefix("default").map(String::from)
}

pub fn set(call: &mut Call, object: Object, name: &str, value: &Value) -> Result<()> {
    if let Some(key) = default_key(name) {
        let defaults = &mut call.state::<Undrawn>().defaults;
        defaults.retain(|(other, _)| *other != key);
        let removed = value.as_text().is_some_and(|word| word == "remove" || word == "factory");
        defaults.extend((!removed).then(|| (key, value.clone())));
        return Ok(());
    }
    if object == Object::ROOT && name.eq_ignore_ascii_case("CurrentFigure") {
        let figure = Object::find(call.figures(), value.real()?).filter(|found| found.is_figure());
        return figure
            .map(|figure| call.figures().select(figure.figure))
            .ok_or_else(|| error!("this is not an open figure"));
    }
    if let Some(property) = BinProperty::of(call, object, name) {
        return property.set(call, object, value);
    }
    let (name, hint) = match with_figure(call, object, |figure| access::find(figure, object, name)) {
        Found::Drawn(drawn) if object == Object::ROOT || drawn.role == Role::Children => (drawn.name, None),
        Found::Drawn(drawn)
            if drawn.role == Role::Parent
                && object.plot.is_some()
                && !value.equals(&call.handles([object.parent()])) =>
        {
            (drawn.name, None)
        }
        Found::Drawn(drawn) if drawn.role == Role::Opacity && value.is_char() => match value.string()?.parse::<f64>() {
            Ok(opacity) => return set(call, object, name, &opacity.into()),
            // Opacity that follows the data is left as it was.
            Err(_) => (drawn.name, None),
        },
        Found::Drawn(drawn) => {
            let stand_in = value.as_text().filter(|word| ["origin", "both", "texturemap"].contains(&word.as_str()));
            if let Some(word) = stand_in.filter(|_| !matches!(drawn.role, Role::Text | Role::Mesh)) {
                note(call, &format!("the value '{word}' of {name} is not drawn"))?;
            }
            if drawn.role == Role::Text {
                note_missing_letters(call, &String::parse(value).unwrap_or_default())?;
            }
            let real = if value.is_complex() { real_parts(call, value)?.into() } else { value.clone() };
            return drawn.set(call.edit(object), &real).map_err(|error| {
                let help = miette::Diagnostic::help(&error).map(|help| help.to_string());
                error!("cannot set {name}: {error}").with_help(help.unwrap_or_default())
            });
        }
        Found::Undrawn(name) => (name, None),
        Found::Unknown => (name, nearest(call, object, name)),
    };
    let handle = object.handle_in(call.figures());
    call.state::<Undrawn>().keep(handle, name, value.clone());
    if undrawn::SILENT.contains(&name) {
        return Ok(());
    }
    let hint = hint.map_or(String::new(), |near| format!(" (did you mean '{near}'?)"));
    note(call, &format!("the property '{name}' is not drawn{hint}"))
}

fn nearest(call: &mut Call, object: Object, name: &str) -> Option<&'static str> {
    crate::spelling::nearest(name, with_figure(call, object, |figure| access::names(figure, object)))
}

pub fn get(call: &mut Call, object: Object, name: &str) -> Result<Value> {
    if let Some(value) = default_key(name).and_then(|key| default(call, &key)) {
        return Ok(value);
    }
    if let Some(property) = BinProperty::of(call, object, name) {
        return property.get(call, object);
    }
    let figures = call.figures();
    match name.to_ascii_lowercase().as_str() {
        "currentfigure" if object == Object::ROOT => {
            return Ok(handles(figures.current().map(|figure| figure.number() as f64)));
        }
        "children" if object == Object::ROOT => return Ok(handles(figures.all().map(|figure| figure.number() as f64))),
        _ => {}
    }
    let handle = object.handle_in(figures);
    match with_figure(call, object, |figure| access::find(figure, object, name)) {
        Found::Drawn(drawn) => Ok(with_figure(call, object, |figure| drawn.get(figure))),
        Found::Undrawn(name) => Ok(call.state::<Undrawn>().kept(handle, name).unwrap_or_else(|| match name {
            "Position" if object.part != Part::COLORBAR && object.part != Part::Layout => [0.0; 3].show(),
            _ => undrawn::initial(name),
        })),
        Found::Unknown => call.state::<Undrawn>().kept(handle, name).ok_or_else(|| {
            let error =
                error!("this {} has no property '{name}'", with_figure(call, object, |figure| object.kind(figure)));
            error.with_help(
                nearest(call, object, name)
                    .map_or("get(h) lists its properties".into(), |near| format!("did you mean '{near}'?")),
            )
        }),
    }
}

/// The default that a script has set, or else what a new object has.
fn default(call: &mut Call, key: &str) -> Option<Value> {
    if let Some((_, value)) = call.state::<Undrawn>().defaults.iter().find(|(other, _)| other == key) {
        return Some(value.clone());
    }
    let plots = vec![Plot::new(Kind::Line), Plot::new(Kind::Text)];
    let (mut figure, axes) =
        (Figure { axes: vec![Axes { plots, ..Axes::default() }], ..Figure::default() }, Object::of_axes(1, 0));
    [Object::of_figure(1), axes, axes.with_plot(0), axes.with_plot(1)].into_iter().find_map(|object| {
        let name = key.strip_prefix(object.kind(&figure))?;
        match access::find(&mut figure, object, name) {
            Found::Drawn(drawn) => Some(drawn.get(&mut figure)),
            Found::Undrawn(name) => Some(undrawn::initial(name)),
            Found::Unknown => None,
        }
    })
}

/// Gives a new object the defaults that the script has set for its type.
pub fn apply_defaults(call: &mut Call, object: Object) -> Result<()> {
    let kind = object.kind(call.inspect(object));
    for (key, value) in call.state::<Undrawn>().defaults.clone() {
        // Titles and the labels of rulers take their size from the axes.
        if let Some(name) = key.strip_prefix(kind).filter(|_| key != "textfontsize" || object.plot.is_some()) {
            set(call, object, name, &value)?;
        }
    }
    Ok(())
}

/// Sets the properties that the arguments from `first` on give.
pub fn apply(call: &mut Call, objects: &[Object], first: usize) -> Result<()> {
    set_all(call, objects, &call.pairs(first)?)
}

pub fn set_all(call: &mut Call, objects: &[Object], pairs: &[Pair]) -> Result<()> {
    for Pair { name, value, position } in pairs {
        for (k, &object) in objects.iter().enumerate() {
            // One name for each of several lines.
            let own = value
                .cells()
                .ok()
                .filter(|names| names.data().len() == objects.len() && name.eq_ignore_ascii_case("DisplayName"));
            set(call, object, name, own.map_or(value, |names| &names.data()[k]))
                .map_err(|error| error.blame(*position))?;
        }
    }
    Ok(())
}

fn set_builtin(call: &mut Call) -> Returns {
    let objects = call.objects(0)?;
    let Value::Cell(_) = call.args[1] else { return apply(call, &objects, 1).and(none()) };
    // A row of values for each object, or one row for all.
    let (names, values) = (call.get(1, Value::strings)?, call.get(2, Value::cells)?.clone());
    if values.cols() != names.data().len() || ![1, objects.len()].contains(&values.rows()) {
        return Err(call.expected(2, &format!("a {}×{} cell array of values", objects.len(), names.data().len())));
    }
    for (row, &object) in objects.iter().enumerate() {
        for (col, name) in names.data().iter().enumerate() {
            set(call, object, name, &values[(row % values.rows(), col)]).map_err(|error| error.blame(2))?;
        }
    }
    apply(call, &objects, 3).and(none())
}

fn get_builtin(call: &mut Call) -> Returns {
    let objects = call.objects(0)?;
    if call.args.len() == 1 {
        let [object] = objects[..] else { return Err(call.expected(0, "one handle")) };
        let mut names: Vec<String> =
            with_figure(call, object, |figure| access::names(figure, object)).into_iter().map(String::from).collect();
        let of_rulers = ["Lim", "Tick", "TickLabel", "Scale", "Dir", "Grid", "Color", "Label"]
            .into_iter()
            .filter(|_| object.is_axes());
        names.extend(of_rulers.flat_map(|name| ["X", "Y", "Z"].map(|axis| format!("{axis}{name}"))));
        names.sort();
        let fields: Result<Vec<_>> = names.iter().map(|name| Ok((name, get(call, object, name)?))).collect();
        return one(Records::scalar(fields?));
    }
    let (names, mut values) = (call.get(1, Value::strings)?.into_data(), Vec::new());
    for name in &names {
        for &object in &objects {
            values.push(get(call, object, name).map_err(|error| error.blame(1))?);
        }
    }
    match values.len() {
        0 | 1 if call.args[1].is_char() => one(values.pop().unwrap_or_default()),
        _ => one(Array::new(Shape::matrix(objects.len(), names.len()), values)),
    }
}

fn is_handle(call: &mut Call) -> Returns {
    let Some(numbers) = call.reals(0).ok().filter(|_| !call.args[0].is_char()).map(|numbers| numbers.into_owned())
    else {
        return one(false);
    };
    one(numbers.map(|&handle| Object::find(call.figures(), handle).is_some()))
}

fn is_property(call: &mut Call) -> Returns {
    let (name, objects) = (call.string(1)?, call.objects(0).unwrap_or_default());
    let truths: Vec<bool> = objects.into_iter().map(|object| get(call, object, &name).is_ok()).collect();
    if truths.is_empty() { one(false) } else { one(Array::column(truths)) }
}

/// What a search looks at in axes.
#[derive(Clone, Copy, PartialEq)]
enum Reach {
    Children,
    WithLabels,
}

fn find_objects(call: &mut Call, reach: Reach) -> Returns {
    let first = usize::from(call.args.first().is_some_and(|arg| !arg.is_char()));
    let mut pending = if first == 1 { call.objects(0)? } else { vec![Object::ROOT] };
    let conditions = call.pairs(first)?;
    let mut found = Vec::new();
    if let Some(Pair { name, position, .. }) =
        conditions.iter().find(|pair| pair.name.starts_with('-') && pair.name != "-property")
    {
        return Err(error!("{} has no option '{name}'", call.name).blame(position.saturating_sub(1)));
    }
    pending.reverse();
    while let Some(object) = pending.pop() {
        let mut children = with_figure(call, object, |figure| object.children(figure));
        if object == Object::ROOT {
            children.extend(call.figures().all().map(|figure| Object::of_figure(figure.number())));
        } else if object.is_axes() && reach == Reach::WithLabels {
            children.extend(
                [Part::Title, Part::Label(Dim::X), Part::Label(Dim::Y), Part::Label(Dim::Z)]
                    .map(|part| object.with_part(part)),
            );
        }
        pending.extend(children.into_iter().rev());
        let meets = |Pair { name, value: wanted, .. }: &Pair| match (name.as_str(), wanted.as_text()) {
            ("-property", Some(name)) => {
                matches!(with_figure(call, object, |figure| access::find(figure, object, &name)), Found::Drawn(_))
            }
            (_, text) => get(call, object, name).is_ok_and(|value| match (value.as_text(), text) {
                (Some(own), Some(text)) => own.eq_ignore_ascii_case(&text),
                (None, Some(_)) => {
                    crate::figure::model::Colour::parse(wanted).is_ok_and(|colour| colour.show().equals(&value))
                }
                _ => value.equals(wanted),
            }),
        };
        found.extend(conditions.iter().all(meets).then_some(object));
    }
    one(call.handles(found))
}
