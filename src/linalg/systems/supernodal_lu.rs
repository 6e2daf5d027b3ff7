//! faer's sparse LU, which eliminates groups of columns as dense blocks. It does not show its factors.

use crate::linalg::permutation::Pattern;
use crate::linalg::{Csc, Form, Scalar};
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::SparseColMatRef;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::{Conj, MatMut, Par};

pub struct SupernodalLu<T> {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, T>,
}

impl<T: Scalar> SupernodalLu<T> {
    /// `None` without the memory for it. A zero pivot goes unnoticed, and leaves NaN or Inf in the solutions.
    #[inline(never)]
    pub fn of(a: &Csc<T>, pattern: &Pattern) -> Option<Self> {
        let symbolic = factorize_symbolic_lu(pattern.as_faer(), Default::default()).ok()?;
        let mut numeric = NumericLu::new();
        // Most blocks are small, and a second thread slows it down.
        let scratch = symbolic.factorize_numeric_lu_scratch::<T>(Par::Seq, Default::default());
        let mut buffer = MemBuffer::try_new(scratch).ok()?;
        let a = SparseColMatRef::new(pattern.as_faer(), a.values());
        symbolic
            .factorize_numeric_lu(&mut numeric, a, Par::Seq, MemStack::new(&mut buffer), Default::default())
            .ok()?;
        Some(Self { symbolic, numeric })
    }

    pub fn solve(&self, x: &mut [T], form: Form) {
        let n = self.symbolic.nrows();
        let lu = LuRef::new_unchecked(&self.symbolic, &self.numeric);
        // Batches keep faer's working copy small.
        for batch in x.chunks_mut(32 * n) {
            let cols = batch.len() / n;
            let batch = MatMut::from_column_major_slice_mut(batch, n, cols);
            let mut buffer = MemBuffer::new(self.symbolic.solve_in_place_scratch::<T>(cols, Par::Seq));
            let stack = MemStack::new(&mut buffer);
            match form {
                Form::Plain => lu.solve_in_place_with_conj(Conj::No, batch, Par::Seq, stack),
                Form::Adjoint => lu.solve_transpose_in_place_with_conj(Conj::Yes, batch, Par::Seq, stack),
            }
        }
    }
}
