//! A dense matrix times a vector, on either side. Reading the matrix is all the cost.
//!
//! A complex column is read as a real one of twice the length, and a complex vector as two real ones.

use super::Form;
use crate::linalg::vector::vectorised;
use crate::linalg::{Array, Result, Scalar, Shape, Times, c64, memory, threads};

/// `A*x` or `A'*x`. Neither is empty.
pub fn matrix_times<A: Times<B>, B: Scalar>(a: &Array<A>, form: Form, x: &[B]) -> Result<Array<A::Product>> {
    let mut y = Array::<A::Product>::zeros(Shape::matrix(form.extents(a.rows(), a.cols()).0, 1))?;
    let threads = threads::count_for(3.0 * size_of_val(a.data()) as f64);
    let share = y.rows().div_ceil(threads).min(if form == Form::Plain { 1 << 12 } else { usize::MAX });
    let reals: &[f64] = bytemuck::cast_slice(a.data());
    let width = size_of::<A>() / size_of::<f64>();
    let columns = Columns { reals, height: width * a.rows() };
    let (first, second) = match form {
        Form::Adjoint if !A::IS_REAL => (parts(x, |z| [z.re(), z.im()])?, parts(x, |z| [z.im(), -z.re()])?),
        _ => (parts(x, |z| [z.re()])?, parts(if B::IS_REAL { &[] } else { x }, |z| [z.im()])?),
    };
    threads::try_for_each(threads, y.data_mut().chunks_mut(share).enumerate(), |(k, y)| {
        let start = k * share;
        if form == Form::Adjoint {
            for (col, y) in (start..).zip(y) {
                let [re, im] = if second.is_empty() {
                    [columns.dots(col, [&first])[0], 0.0]
                } else {
                    columns.dots(col, [&first, &second])
                };
                *y = Scalar::from_complex(c64::new(re, im));
            }
        } else if B::IS_REAL {
            columns.add_up(width * start, [&first], [bytemuck::cast_slice_mut(y)]);
        } else {
            let mut sums = vec![A::ZERO; 2 * y.len()];
            let (re, im) = sums.split_at_mut(y.len());
            columns.add_up(
                width * start,
                [&first, &second],
                [bytemuck::cast_slice_mut(re), bytemuck::cast_slice_mut(im)],
            );
            for ((y, re), im) in y.iter_mut().zip(re).zip(im) {
                *y = Scalar::from_complex(c64::new(re.re() - im.im(), re.im() + im.re()));
            }
        }
        Ok(())
    })?;
    Ok(y)
}

fn parts<T: Scalar, const N: usize>(x: &[T], split: fn(T) -> [f64; N]) -> Result<Vec<f64>> {
    Ok(memory::collect(x.iter().map(|&z| split(z)))?.into_flattened())
}

struct Columns<'a> {
    reals: &'a [f64],
    height: usize,
}

impl Columns<'_> {
    /// Adds the columns, from row `start` on, to each of the sums with its own weights.
    #[inline(never)]
    fn add_up<const K: usize>(&self, start: usize, weights: [&[f64]; K], sums: [&mut [f64]; K]) {
        let len = sums[0].len();
        let part = |col: usize| &self.reals[col * self.height + start..][..len];
        let count = weights[0].len();
        let mut sums = sums.map(|sum| &mut sum[..len]);
        vectorised!({
            // Four columns at a time read and write the sums less often.
            for col in (0..count - count % 4).step_by(4) {
                let (p, q, r, s) = (part(col), part(col + 1), part(col + 2), part(col + 3));
                let w: [[f64; 4]; K] = std::array::from_fn(|k| std::array::from_fn(|i| weights[k][col + i]));
                let term = |row: usize, w: [f64; 4]| (p[row] * w[0] + q[row] * w[1]) + (r[row] * w[2] + s[row] * w[3]);
                match &mut sums[..] {
                    [first, second] => {
                        (0..len).zip(first.iter_mut().zip(second.iter_mut())).for_each(|(row, (x, y))| {
                            *x += term(row, w[0]);
                            *y += term(row, w[K - 1]);
                        })
                    }
                    only => (0..len).zip(only[0].iter_mut()).for_each(|(row, x)| *x += term(row, w[0])),
                }
            }
            for col in count - count % 4..count {
                for (sum, weights) in sums.iter_mut().zip(weights) {
                    sum.iter_mut().zip(part(col)).for_each(|(sum, a)| *sum += a * weights[col]);
                }
            }
        });
    }

    /// The scalar products of one column with each of the vectors.
    #[inline(never)]
    fn dots<const K: usize>(&self, col: usize, vectors: [&[f64]; K]) -> [f64; K] {
        const LANES: usize = 16;
        let (chunks, rest) = self.reals[col * self.height..][..self.height].as_chunks::<LANES>();
        vectorised!({
            let parts = vectors.map(|x| &x.as_chunks::<LANES>().0[..chunks.len()]);
            let mut lanes = [[0.0; LANES]; K];
            for (i, chunk) in chunks.iter().enumerate() {
                for k in 0..K {
                    lanes[k] = std::array::from_fn(|lane| lanes[k][lane] + chunk[lane] * parts[k][i][lane]);
                }
            }
            std::array::from_fn(|k| {
                let quarters: [f64; 4] =
                    std::array::from_fn(|i| (lanes[k][i] + lanes[k][i + 4]) + (lanes[k][i + 8] + lanes[k][i + 12]));
                let tail = rest.iter().zip(&vectors[k][chunks.len() * LANES..]).map(|(a, x)| a * x);
                tail.fold((quarters[0] + quarters[1]) + (quarters[2] + quarters[3]), |sum, term| sum + term)
            })
        })
    }
}
