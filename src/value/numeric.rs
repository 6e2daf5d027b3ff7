//! Arrays of numbers, truths and characters: one storage, told apart by a class.

use super::Value;
use crate::error::Result;
use crate::linalg::TryIntoOwned;
use crate::linalg::product::Zeros;
use crate::linalg::{self, TryClone};
use crate::linalg::{Csc, Matrix, Scalar, Shape, c64, on_compressed, on_matrix, worth_compressing};
use std::cell::OnceCell;
use std::collections::HashMap;
use std::rc::Rc;

/// Truths and character codes are stored as reals, so every array routine serves them all.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Class {
    #[default]
    Double,
    Logical,
    Char,
    /// Characters written `"so"`: `+` joins them and `==` compares them whole, as with Matlab's strings.
    DoubleQuoted,
    /// Handles of figures, axes and plots.
    Graphic,
}

impl Class {
    pub fn is_char(self) -> bool {
        matches!(self, Self::Char | Self::DoubleQuoted)
    }
}

/// What `issparse` reports. A full matrix may be stored compressed as well.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Sparsity {
    #[default]
    Full,
    Sparse,
}

impl Sparsity {
    pub fn zeros(self) -> Zeros {
        if self == Self::Sparse { Zeros::Structural } else { Zeros::Numeric }
    }
}

#[derive(Debug, Clone, Default)]
pub struct Numeric {
    matrix: Matrix,
    pub class: Class,
    pub sparsity: Sparsity,
    pending: Option<Box<Pending>>,
}

/// Writes to a compressed matrix, held back until the whole is needed: inserting each would cost O(nnz).
#[derive(Debug, Clone, Default)]
struct Pending {
    writes: HashMap<(usize, usize), c64>,
    merged: OnceCell<Matrix>,
}

impl Numeric {
    #[inline]
    pub fn matrix(&self) -> &Matrix {
        match &self.pending {
            None => &self.matrix,
            Some(pending) => pending.merged.get_or_init(|| pending.merge_into(&self.matrix)),
        }
    }

    #[inline]
    pub fn matrix_mut(&mut self) -> &mut Matrix {
        if let Some(mut pending) = self.pending.take() {
            self.matrix = pending.merged.take().unwrap_or_else(|| pending.merge_into(&self.matrix));
        }
        &mut self.matrix
    }

    /// The storage without its pending writes, for paths that serve dense matrices alone.
    #[inline]
    pub(super) fn stored(&self) -> &Matrix {
        &self.matrix
    }

    #[inline]
    pub(super) fn stored_mut(&mut self) -> &mut Matrix {
        &mut self.matrix
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        self.matrix.shape().into()
    }

    /// The element at a linear index.
    pub fn at(&self, row: usize, col: usize) -> c64 {
        let written = self.pending.as_ref().and_then(|pending| pending.writes.get(&(row, col)));
        written.copied().unwrap_or_else(|| self.matrix.at(row, col))
    }

    /// An upper bound on the entries of a compressed matrix.
    pub(super) fn entry_bound(&self) -> usize {
        self.matrix.nnz() + self.pending.as_ref().map_or(0, |pending| pending.writes.len())
    }

    /// Enlarges a compressed matrix.
    pub(super) fn grow_compressed(&mut self, rows: usize, cols: usize) -> Result<()> {
        if (rows, cols) != (self.matrix.rows(), self.matrix.cols()) {
            self.adopt_merged();
            on_matrix!(&mut self.matrix, _ => (), s => s.grow(rows, cols)?);
        }
        Ok(())
    }

    /// Writes one element of a compressed matrix.
    pub(super) fn write_compressed(&mut self, row: usize, col: usize, value: c64) {
        self.adopt_merged();
        if value != self.at(row, col) {
            self.pending.get_or_insert_default().writes.insert((row, col), value);
        }
    }

    fn adopt_merged(&mut self) {
        if self.pending.as_ref().is_some_and(|pending| pending.merged.get().is_some()) {
            self.matrix_mut();
        }
    }
}

impl TryClone for Numeric {
    fn try_clone(&self) -> linalg::Result<Self> {
        Ok(Self { matrix: self.matrix().try_clone()?, class: self.class, sparsity: self.sparsity, pending: None })
    }
}

impl Drop for Numeric {
    #[inline]
    fn drop(&mut self) {
        crate::linalg::spare::keep(&mut self.matrix);
    }
}

impl Pending {
    fn merge_into(&self, base: &Matrix) -> Matrix {
        fn merge<A: Scalar, T: Scalar>(base: &Csc<A>, writes: &HashMap<(usize, usize), c64>) -> Matrix {
            let old = base.entries().map(|(row, col, value)| (row, col, T::from_complex(value.widened())));
            let new = writes.iter().map(|(&(row, col), &value)| (row, col, T::from_complex(value)));
            let merged = Csc::from_entries(base.rows(), base.cols(), old.chain(new).collect(), &|_, later| later);
            merged.expect("the entries are in memory already, in a larger form").into()
        }
        let complex = base.is_complex() || self.writes.values().any(|z| z.im != 0.0);
        on_compressed!(base.compressed().expect("only compressed matrices have pending writes"),
            s => if complex { merge::<_, c64>(&s, &self.writes).narrowed() } else { merge::<_, f64>(&s, &self.writes) })
    }
}

impl Value {
    /// An array in its normal form: real if it can be, unboxed if scalar, and in the cheaper storage.
    #[inline]
    pub fn numeric(matrix: Matrix, class: Class, sparsity: Sparsity) -> Self {
        Self::unnarrowed(matrix.narrowed(), class, sparsity)
    }

    /// As [`Value::numeric`], but complex data stays complex.
    #[inline]
    pub fn unnarrowed(mut matrix: Matrix, class: Class, mut sparsity: Sparsity) -> Self {
        if sparsity == Sparsity::Sparse || matrix.is_compressed() {
            (matrix, sparsity) = in_best_storage(matrix, class, sparsity);
        }
        match (&matrix, class) {
            (Matrix::Real(a), Class::Double) if a.data().len() == 1 => Self::Real(a.data()[0]),
            (Matrix::Real(a), Class::Logical) if a.data().len() == 1 => Self::Bool(a.data()[0] != 0.0),
            (Matrix::Complex(a), _) if a.data().len() == 1 => Self::Complex(a.data()[0]),
            _ => Self::Array(Rc::new(Numeric { matrix, class, sparsity, pending: None })),
        }
    }

    /// A scalar as an array, ready to be written into.
    pub(super) fn boxed(&self) -> Result<Rc<Numeric>> {
        let (class, sparsity) = self.kind();
        Ok(Rc::new(Numeric { matrix: self.matrix()?.try_into_owned()?, class, sparsity, pending: None }))
    }
}

/// A change of storage that would not fit into memory is left out.
fn in_best_storage(matrix: Matrix, class: Class, sparsity: Sparsity) -> (Matrix, Sparsity) {
    let shape: Shape = matrix.shape().into();
    if sparsity == Sparsity::Sparse && shape.is_matrix() && !class.is_char() {
        let compressed = on_matrix!(&matrix, a => Csc::from_dense(a).ok().map(Matrix::from), _ => None);
        return (compressed.unwrap_or(matrix), sparsity);
    }
    // Twice the density at which compression begins, so that a matrix does not go back and forth.
    let dense = on_matrix!(&matrix, _ => None,
        s => (!worth_compressing(&shape, s.nnz() / 2)).then(|| s.to_dense().ok().map(Matrix::from)).flatten());
    (dense.unwrap_or(matrix), Sparsity::Full)
}
