//! The built-ins that open, show, clear and close figures.

use super::current::{clear, current_figure, draw_now, figure_argument, open, remove};
use super::handle::Object;
use super::properties::{self, Undrawn};
use crate::builtins::prelude::*;
use crate::builtins::workspace::session::WAITBAR;
use crate::figure::Figure;

pub const TOPIC: Topic = Topic { name: "figures", natives: NATIVES, source: "" };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("f = figure | f = figure(n) | f = figure(name, value, ...)", "Opens a new figure, or makes figure n the current one.",
        "figure(2); plot(1:3)", figure),
    builtin("f = gcf", "The current figure; one is opened if there is none.", "set(gcf, 'Position', [0 0 800 300])",
        |call| { let figure = current_figure(call)?; one(call.handles([figure])) }),
    builtin("clf | f = clf(f) | clf(f, 'reset')", "Empties a figure.", "plot(1:3); clf", clf),
    builtin("close | close all | status = close(f, ...)", "Closes the current figure, all figures or the given ones.", "figure; close all", close),
    builtin("delete(h) | delete(file, ...)", "Removes plots, axes or figures; or deletes files.", "h = plot(rand(3)); delete(h(1))", delete),
    builtin("drawnow | drawnow(option, ...)", "Shows the figure as a frame of an animation, on a terminal or the web page.",
        "h = plot(1:3); set(h, 'YData', [3 1 2]); drawnow", show_frame),
    builtin("shg", "Shows the figure, as drawnow does.", "plot(1:3); shg", show_frame),
];

fn show_frame(call: &mut Call) -> Returns {
    for k in 0..call.args.len() {
        call.choice(k, &["limitrate", "nocallbacks", "update", "expose"].map(|option| (option, ())))?;
    }
    draw_now(call.session());
    none()
}

fn figure(call: &mut Call) -> Returns {
    let numbered = call.args.first().is_some_and(Value::is_number);
    let number = if numbered { call.real(0)? } else { call.figures().unused_number() as f64 };
    if number.fract() != 0.0 || !(1.0..=2147483646.0).contains(&number) {
        return Err(error!("a figure's number is a whole number from 1 up").blame(0));
    }
    call.pairs(numbered.into())?;
    let figure = open(call, number as usize)?;
    properties::apply(call, &[figure], numbered.into())?;
    call.give([figure])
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
    let handles = call.reals(k)?.try_into_owned()?.into_data();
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
            None if super::films::is_writer(&call.args[k]) => super::films::close_writer(call, k)?,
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
    // What `parpool` gives.
    if call.args[0].records().is_ok_and(|pool| pool.get("NumWorkers").is_some()) {
        return none();
    }
    for handle in doomed(call, 0)? {
        // What is gone already may be deleted again.
        Object::find(call.figures(), handle).into_iter().for_each(|object| remove(call, object));
    }
    none()
}
