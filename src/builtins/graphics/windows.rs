//! Opening, clearing and closing figures, and removing what is in them.

use super::handle::{Object, Part};
use super::properties::{self, Undrawn};
use crate::builtins::prelude::*;
use crate::builtins::workspace::session::WAITBAR;
use crate::figure::Figure;
use crate::figure::model::Label;

pub const TOPIC: Topic = Topic { name: "figures", natives: NATIVES, source: include_str!("films.qm") };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("f = figure | f = figure(n) | f = figure(name, value, ...)", "Opens a new figure, or makes figure n the current one.",
        "figure(2); plot(1:3)", figure),
    builtin("f = gcf", "The current figure; one is opened if there is none.", "set(gcf, 'Position', [0 0 800 300])",
        |call| { let figure = current_figure(call)?; one(call.handles([figure])) }),
    builtin("clf | f = clf(f) | clf(f, 'reset')", "Empties a figure.", "plot(1:3); clf", clf),
    builtin("close | close all | status = close(f, ...)", "Closes the current figure, all figures or the given ones.", "figure; close all", close),
    builtin("delete(h) | delete(file, ...)", "Removes plots, axes or figures; or deletes files.", "h = plot(rand(3)); delete(h(1))", delete),
    builtin("drawnow | drawnow(option, ...)", "Shows the figure as a frame of an animation, on a terminal.",
        "h = plot(1:3); set(h, 'YData', [3 1 2]); drawnow", draw_now),
    builtin("shg", "Shows the figure, as drawnow does.", "plot(1:3); shg", draw_now),
];

fn draw_now(call: &mut Call) -> Returns {
    for k in 0..call.args.len() {
        call.choice(k, &["limitrate", "nocallbacks", "update", "expose"].map(|option| (option, ())))?;
    }
    super::draw_now(call.session());
    none()
}

fn open(call: &mut Call, number: usize) -> Result<Object> {
    let (is_new, figure) = (call.figures().get(number).is_none(), Object::of_figure(number));
    call.figures().select(number);
    if is_new {
        properties::apply_defaults(call, figure)?;
    }
    Ok(figure)
}

pub fn current_figure(call: &mut Call) -> Result<Object> {
    match call.figures().current() {
        Some(figure) => Ok(Object::of_figure(figure.number())),
        None => open(call, 1),
    }
}

fn figure(call: &mut Call) -> Returns {
    let numbered = call.args.first().is_some_and(|first| first.class().is_some() && !first.is_char());
    let number = if numbered { call.real(0)? } else { call.figures().unused_number() as f64 };
    if number.fract() != 0.0 || !(1.0..=2147483646.0).contains(&number) {
        return Err(error!("a figure's number is a whole number from 1 up").blame(0));
    }
    call.pairs(numbered.into())?;
    let figure = open(call, number as usize)?;
    properties::apply(call, &[figure], numbered.into())?;
    call.give([figure])
}

/// The figure that an argument names, or that holds what it names.
pub fn figure_argument(call: &mut Call, k: usize) -> Result<Object> {
    match call.objects(k)?[..] {
        [object] if object != Object::ROOT => Ok(Object::of_figure(object.figure)),
        _ => Err(call.expected(k, "a figure")),
    }
}

pub fn clear(call: &mut Call, object: Object) {
    let figure = call.edit(object);
    let Figure { id, number, revision, position, units, background, colormap, .. } = std::mem::take(figure);
    *figure = Figure { id, number, revision, position, units, background, colormap, ..Figure::default() };
}

fn clf(call: &mut Call) -> Returns {
    let named = call.args.first().is_some_and(|first| !first.is_char());
    let reset = call.args.len() > usize::from(named) && call.choice(named.into(), &[("reset", true)])?;
    let figure = if named { figure_argument(call, 0)? } else { current_figure(call)? };
    clear(call, figure);
    if reset {
        let figure = call.edit(figure);
        (figure.colormap, figure.background) = Default::default();
    }
    call.give([figure])
}

/// The objects of an argument that still exist. The progress bar is ended if it is among them.
fn doomed(call: &mut Call, k: usize) -> Result<Vec<f64>> {
    let handles = call.reals(k)?.into_owned().into_data();
    if handles.contains(&WAITBAR) {
        call.session().host.progress(None);
    }
    Ok(handles.into_iter().filter(|&handle| handle != WAITBAR).collect())
}

fn close(call: &mut Call) -> Returns {
    let mut numbers = Vec::new();
    for k in 0..call.args.len() {
        let open: Vec<usize> = call.figures().all().map(Figure::number).collect();
        match call.args[k].as_text().map(|word| word.to_ascii_lowercase()).as_deref() {
            Some("all") => {
                numbers.extend(open);
                call.session().host.progress(None);
            }
            Some("force" | "hidden") => {}
            // What `VideoWriter` gives.
            None if call.args[k].records().is_ok_and(|writer| writer.get("FrameRate").is_some()) => {}
            Some(word) => {
                let memory = call.state::<Undrawn>();
                let name = |number: usize| memory.kept(number as f64, "Name").and_then(|name| name.as_text());
                let is_meant = |&number: &usize| {
                    word == number.to_string() || name(number).is_some_and(|name| name.eq_ignore_ascii_case(word))
                };
                numbers.push(
                    open.into_iter().find(is_meant).ok_or_else(|| error!("no figure is called '{word}'").blame(k))?,
                );
            }
            None => {
                for handle in doomed(call, k)? {
                    let found = Object::find(call.figures(), handle).filter(|found| found.is_figure());
                    numbers.push(found.ok_or_else(|| error!("this is not an open figure").blame(k))?.figure);
                }
            }
        }
    }
    if call.args.is_empty() {
        numbers.extend(call.figures().current().map(Figure::number));
    }
    numbers.into_iter().for_each(|number| remove(call, Object::of_figure(number)));
    if call.nargout > 0 { one(1.0) } else { none() }
}

fn delete(call: &mut Call) -> Returns {
    if call.args[0].is_char() || matches!(call.args[0], Value::Cell(_)) {
        return crate::builtins::files::delete_files(call);
    }
    call.no_more(1)?;
    for handle in doomed(call, 0)? {
        // What is gone already may be deleted again.
        Object::find(call.figures(), handle).into_iter().for_each(|object| remove(call, object));
    }
    none()
}

pub fn remove(call: &mut Call, object: Object) {
    if object.axes.is_none() && object.part == Part::Whole {
        let session = call.session();
        session.figures.close(object.figure);
        return session.states.get::<Undrawn>().retain(|handle| Object::find(&session.figures, handle).is_some());
    }
    let figure = call.edit(object);
    match (object.plot, object.part) {
        (Some(plot), _) => drop(object.axes(figure).plots.remove(plot)),
        (_, Part::Whole) => {
            let id = object.axes(figure).id;
            figure.retain_axes(|axes| axes.id != id);
        }
        (_, Part::Layout) => clear(call, object),
        (_, Part::Legend) => object.axes(figure).legend = None,
        (_, Part::COLORBAR) => object.axes(figure).colorbar = None,
        (_, Part::Ruler(_) | Part::Undrawn) => {}
        _ => *object.label(figure) = Label::default(),
    }
}
