//! The frame of polar axes.

use super::Panel;
use super::cube::outside;
use super::view::View;
use crate::figure::model::{Colour, Dim};
use crate::figure::scene::{Point, Scene};
use crate::figure::ticks::brief;

/// The point at an angle in degrees and a fraction of the radius.
fn place(view: &View, degrees: f64, radius: f64) -> Point {
    view.rect.at(view.bearing(degrees.to_radians()).map(|part| 0.5 + 0.5 * radius * part))
}

fn circle(view: &View, radius: f64) -> Vec<Point> {
    (0..=180).map(|k| place(view, 2.0 * f64::from(k), radius)).collect()
}

fn angles(scene: &Scene, panel: &Panel, view: &View) -> Vec<f64> {
    let roomy = view.rect.width() > 12.0 * scene.em(&panel.axes.font);
    let usual = || (0..360).step_by(if roomy { 30 } else { 90 }).map(f64::from).collect();
    panel.axes.rulers[Dim::X]
        .ticks
        .clone()
        .unwrap_or_else(usual)
        .into_iter()
        .filter(|angle| angle.abs() < 360.0)
        .take(360)
        .collect()
}

pub fn backdrop(scene: &mut Scene, panel: &Panel, view: &View) {
    let gauge = panel.gauge(Dim::Y);
    if !scene.is_cells() {
        scene.polygon(circle(view, 1.0), panel.axes.background.or(Colour::WHITE), None);
    }
    if gauge.ruler.grid && !scene.is_cells() {
        let ticks = gauge.ticks(scene, [0.0, view.rect.height() / 3.0]);
        let rings = ticks.values.iter().map(|&value| circle(view, gauge.scale.fraction(value)));
        let spokes =
            angles(scene, panel, view).into_iter().map(|angle| vec![view.rect.centre(), place(view, angle, 1.0)]);
        scene.lines(rings.chain(spokes).collect(), panel.grid_pen());
    }
    scene.lines(vec![circle(view, 1.0)], gauge.pen);
}

pub fn rulers(scene: &mut Scene, panel: &Panel, view: &View) {
    let gauge = panel.gauge(Dim::Y);
    for (k, angle) in angles(scene, panel, view).into_iter().enumerate() {
        let chosen =
            panel.axes.rulers[Dim::X].tick_labels.as_ref().map(|labels| labels.get(k).cloned().unwrap_or_default());
        let block = scene.set(&chosen.unwrap_or_else(|| brief(angle) + "°"), &gauge.font);
        let rect = outside(&block, place(view, angle, 1.0), view.bearing(angle.to_radians()), 5.0);
        scene.write(block, rect);
    }
    let ticks = gauge.ticks(scene, [0.0, view.rect.height() / 3.0]);
    for (k, (&value, label)) in ticks.values.iter().zip(&ticks.labels).enumerate() {
        let factor = if k + 1 == ticks.values.len() { &ticks.factor } else { "" };
        let block = scene.set(&format!("{label}{factor}"), &gauge.font);
        let rect = outside(&block, place(view, 78.0, gauge.scale.fraction(value)), [0.0, 1.0], 0.0);
        scene.write(block, rect);
    }
}
