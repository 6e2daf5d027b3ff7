//! A few buffers of freed small matrices, kept for the next ones.

use super::{Matrix, Scalar, tuning};
use bytemuck::allocation::{cast_vec, try_cast_vec};
use std::cell::RefCell;

const MOST_KEPT: usize = 4;

thread_local!(static BUFFERS: RefCell<Vec<Vec<f64>>> = const { RefCell::new(Vec::new()) });

/// Takes the buffer of a matrix that is about to be dropped, if it is of use.
#[inline]
pub fn keep(matrix: &mut Matrix) {
    let buffer: Vec<f64> = match matrix {
        Matrix::Real(a) if tuning::SPARE_BUFFER_LENGTHS.contains(&a.data().len()) => std::mem::take(a).into_data(),
        Matrix::Complex(a) if tuning::SPARE_BUFFER_LENGTHS.contains(&(2 * a.data().len())) => {
            cast_vec(std::mem::take(a).into_data())
        }
        _ => return,
    };
    _ = BUFFERS.try_with(|buffers| {
        let mut buffers = buffers.borrow_mut();
        if buffers.len() == MOST_KEPT {
            buffers.swap_remove(0);
        }
        buffers.push(buffer);
    });
}

/// An empty vector with room for `count` elements.
#[inline]
pub fn with_capacity<T: Scalar>(count: usize) -> Vec<T> {
    let parts = count * size_of::<T>() / size_of::<f64>();
    let take = |buffers: &mut Vec<Vec<f64>>| buffers.pop_if(|last| last.capacity() == parts);
    let mut buffer = tuning::SPARE_BUFFER_LENGTHS
        .contains(&parts)
        .then(|| try_cast_vec(BUFFERS.with_borrow_mut(take)?).ok())
        .flatten()
        .unwrap_or_else(|| Vec::with_capacity(count));
    buffer.clear();
    buffer
}
