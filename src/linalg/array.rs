//! Dense arrays of any element type, stored column by column.

use super::{Result, Scalar, Shape, memory};
use faer::{MatMut, MatRef};
use std::ops::{Index, IndexMut, Range};

#[derive(Debug, Clone, PartialEq)]
pub struct Array<T> {
    shape: Shape,
    data: Vec<T>,
}

impl<T> Array<T> {
    #[inline]
    pub fn new(shape: Shape, data: Vec<T>) -> Self {
        debug_assert_eq!(shape.numel(), data.len());
        Self { shape, data }
    }

    pub fn row(data: Vec<T>) -> Self {
        Self::new(Shape::matrix(1, data.len()), data)
    }

    pub fn column(data: Vec<T>) -> Self {
        Self::new(Shape::matrix(data.len(), 1), data)
    }

    pub fn scalar(value: T) -> Self {
        Self::row(vec![value])
    }

    /// Builds each element from its linear index.
    pub fn generate(shape: Shape, element: impl FnMut(usize) -> T) -> Result<Self> {
        memory::check::<T>(&shape, shape.numel())?;
        let data = (0..shape.numel()).map(element).collect();
        Ok(Self::new(shape, data))
    }

    /// Builds each element of a matrix from its row and column.
    pub fn from_fn(rows: usize, cols: usize, mut element: impl FnMut(usize, usize) -> T) -> Result<Self> {
        let shape = Shape::matrix(rows, cols);
        memory::check::<T>(&shape, shape.numel())?;
        let mut data = Vec::with_capacity(shape.numel());
        for col in 0..if rows == 0 { 0 } else { cols } {
            data.extend((0..rows).map(|row| element(row, col)));
        }
        Ok(Self::new(shape, data))
    }

    #[inline]
    pub fn shape(&self) -> &Shape {
        &self.shape
    }

    #[inline]
    pub fn rows(&self) -> usize {
        self.shape.rows()
    }

    #[inline]
    pub fn cols(&self) -> usize {
        self.shape.cols()
    }

    #[inline]
    pub fn data(&self) -> &[T] {
        &self.data
    }

    #[inline]
    pub fn data_mut(&mut self) -> &mut [T] {
        &mut self.data
    }

    pub fn into_data(self) -> Vec<T> {
        self.data
    }

    #[inline]
    pub fn col(&self, col: usize) -> &[T] {
        &self.data[col * self.rows()..][..self.rows()]
    }

    #[inline]
    pub fn col_mut(&mut self, col: usize) -> &mut [T] {
        let rows = self.rows();
        &mut self.data[col * rows..][..rows]
    }

    /// The same elements under a shape of equal count.
    pub fn reshaped(self, shape: Shape) -> Self {
        Self::new(shape, self.data)
    }

    #[inline]
    pub fn map<U>(&self, f: impl FnMut(&T) -> U) -> Array<U> {
        Array::new(self.shape.clone(), self.data.iter().map(f).collect())
    }
}

impl<T: Clone> Array<T> {
    #[inline]
    pub fn filled(shape: Shape, value: T) -> Result<Self> {
        memory::check::<T>(&shape, shape.numel())?;
        let data = vec![value; shape.numel()];
        Ok(Self::new(shape, data))
    }

    /// The chosen columns of a matrix, side by side.
    pub fn columns(&self, chosen: Range<usize>) -> Self {
        let data = self.data[chosen.start * self.rows()..chosen.end * self.rows()].to_vec();
        Self::new(Shape::matrix(self.rows(), chosen.len()), data)
    }

    /// The transpose of a matrix, with `f` applied to each element.
    pub fn transposed_with(&self, f: impl Fn(&T) -> T) -> Self {
        const TILE: usize = 16;
        let (rows, cols) = (self.rows(), self.cols());
        let shape = Shape::matrix(cols, rows);
        if rows <= 1 || cols <= 1 {
            return self.map(f).reshaped(shape);
        }
        let mut data = vec![self.data[0].clone(); self.data.len()];
        // Bands of columns keep both the reads and the writes in the cache.
        for first in (0..cols).step_by(TILE) {
            for (row, target) in data.chunks_exact_mut(cols).enumerate() {
                for (col, slot) in target.iter_mut().enumerate().skip(first).take(TILE) {
                    *slot = f(&self.data[row + col * rows]);
                }
            }
        }
        Self::new(shape, data)
    }

    /// Enlarges the array to `shape`, which is nowhere smaller, and fills the new places.
    /// Growth along the last long axis appends, at amortised constant cost for each element.
    pub fn grow(&mut self, shape: Shape, fill: T) -> Result<()> {
        let count = shape.numel();
        if count > self.data.capacity() {
            memory::check::<T>(&shape, count.max(2 * self.data.capacity()))?;
        }
        let changed = (0..shape.ndims()).find(|&axis| shape.extent(axis) != self.shape.extent(axis)).unwrap_or(0);
        let (stride, extent, runs) = self.shape.split_at(changed);
        let len = stride * extent;
        self.data.resize(count, fill);
        // From the last to the first, each run changes places with the filling between it and its new place.
        for run in (1..if len == 0 { 0 } else { runs }).rev() {
            let (mut rest, mut offset, mut step) = (run, 0, stride * shape.extent(changed));
            for axis in changed + 1..self.shape.ndims() {
                offset += rest % self.shape.extent(axis) * step;
                rest /= self.shape.extent(axis);
                step *= shape.extent(axis);
            }
            match self.data[run * len..offset + len].split_at_mut(len) {
                (old, gap) if gap.len() >= len => old.swap_with_slice(&mut gap[offset - (run + 1) * len..]),
                _ => self.data[run * len..offset + len].rotate_right(offset - run * len),
            }
        }
        self.shape = shape;
        Ok(())
    }
}

impl<T: Scalar> Array<T> {
    /// Large arrays of zeros cost no memory until they are written.
    #[inline]
    pub fn zeros(shape: Shape) -> Result<Self> {
        memory::check::<T>(&shape, shape.numel())?;
        let data = bytemuck::allocation::zeroed_vec(shape.numel());
        Ok(Self::new(shape, data))
    }

    pub fn identity(rows: usize, cols: usize) -> Result<Self> {
        let mut identity = Self::zeros(Shape::matrix(rows, cols))?;
        (0..rows.min(cols)).for_each(|k| identity[(k, k)] = T::ONE);
        Ok(identity)
    }

    #[inline]
    pub fn as_faer(&self) -> MatRef<'_, T> {
        MatRef::from_column_major_slice(&self.data, self.rows(), self.cols())
    }

    #[inline]
    pub fn as_faer_mut(&mut self) -> MatMut<'_, T> {
        let (rows, cols) = (self.rows(), self.cols());
        MatMut::from_column_major_slice_mut(&mut self.data, rows, cols)
    }

    pub fn adjoint(&self) -> Self {
        self.transposed_with(|z| z.conjugated())
    }
}

impl<T> Default for Array<T> {
    fn default() -> Self {
        Self::new(Shape::matrix(0, 0), Vec::new())
    }
}

impl<T> Index<(usize, usize)> for Array<T> {
    type Output = T;

    #[inline]
    fn index(&self, (row, col): (usize, usize)) -> &T {
        &self.data[row + col * self.rows()]
    }
}

impl<T> IndexMut<(usize, usize)> for Array<T> {
    #[inline]
    fn index_mut(&mut self, (row, col): (usize, usize)) -> &mut T {
        let rows = self.rows();
        &mut self.data[row + col * rows]
    }
}
