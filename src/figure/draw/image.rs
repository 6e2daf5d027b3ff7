//! Draws an image at the resolution of the output.

use super::Panel;
use super::view::View;
use crate::figure::model::{Dim, Kind, Paint, Plot};
use crate::figure::scene::{Item, Raster, Scene};
use crate::linalg::{Array, Shape};
use std::ops::Range;

/// An image as a level surface, for a view in three dimensions.
pub fn as_surface(image: &Plot) -> Plot {
    let (rows, cols, pages) = (image.c.rows(), image.c.cols(), image.c.shape().extent(2));
    let edges = |axis: usize, count: usize| {
        let [first, last] = image.image_edges(axis);
        Array::row((0..=count).map(|k| first + (last - first) * k as f64 / count as f64).collect())
    };
    // A surface has a node more than it has cells, each way.
    let (mut c, mut z) = (image.c.clone(), Array::default());
    match c.grow(Shape::new(&[rows + 1, cols + 1, pages]), 0.0).and(z.grow(Shape::matrix(rows + 1, cols + 1), 0.0)) {
        Ok(()) => Plot {
            x: edges(0, cols),
            y: edges(1, rows),
            z,
            c,
            stroke: Paint::None,
            mapping: image.mapping,
            ..Plot::new(Kind::Surface)
        },
        Err(_) => Plot::new(Kind::Surface),
    }
}

pub fn draw(scene: &mut Scene, panel: &Panel, view: &View, plot: &Plot) {
    let (rect, rows) = (view.rect, plot.c.rows());
    let mut raster = Raster::over(rect, scene.density());
    // The cells under each column and each row of pixels.
    let [across, down] = [0, 1].map(|axis| -> Vec<Range<usize>> {
        let (scale, [first, last]) = (panel.scales[[Dim::X, plot.y_dim()][axis]], plot.image_edges(axis));
        let (pixels, cells) = [(raster.width, plot.c.cols() as f64), (raster.height, rows as f64)][axis];
        let cell = |pixel: f64| {
            let fraction = pixel / pixels as f64;
            (scale.value(if axis == 0 { fraction } else { 1.0 - fraction }) - first) / (last - first) * cells
        };
        let under = |pixel: f64| {
            let (middle, [a, b]) = (cell(pixel + 0.5), [cell(pixel), cell(pixel + 1.0)]);
            match (0.0..cells).contains(&middle) {
                false => 0..0,
                true if (a - b).abs() <= 1.0 => middle as usize..middle as usize + 1,
                true => a.min(b).round() as usize..a.max(b).round().min(cells) as usize,
            }
        };
        (0..pixels).map(|pixel| under(pixel as f64)).collect()
    });
    let colour = |k: usize| {
        let opacity = plot.opacities.data().get(k).or(plot.opacities.data().first()).map_or(1.0, |a| a.clamp(0.0, 1.0));
        panel.data_colour(plot, k).unwrap_or(panel.colormap.at(0.0)).faded(opacity).0
    };
    // Cells that share a pixel are averaged, so that a thin line in a large matrix is not lost.
    let mean = |cols: &Range<usize>, within: &Range<usize>| {
        let mut sum = [0.0; 4];
        for k in cols.clone().flat_map(|col| within.clone().map(move |row| row + col * rows)) {
            sum.iter_mut().zip(colour(k)).for_each(|(sum, part)| *sum += part);
        }
        sum.map(|sum| (255.0 * sum / (cols.len() * within.len()) as f64 + 0.5) as u8)
    };
    let width = raster.width;
    for (y, within) in down.iter().enumerate() {
        if y > 0 && down[y - 1] == *within {
            raster.pixels.copy_within((y - 1) * width..y * width, y * width);
            continue;
        }
        let row = &mut raster.pixels[y * width..][..width];
        for (x, cols) in across.iter().enumerate() {
            row[x] = if x > 0 && across[x - 1] == *cols { row[x - 1] } else { mean(cols, within) };
        }
    }
    scene.items.push(Item::Image(raster));
}
