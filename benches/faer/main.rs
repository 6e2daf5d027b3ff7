//! qmi's own algorithms beside faer's, on the same matrices: `cargo bench --bench faer`, or `... -- WORD` for some rows.
//!
//! qmi's time is that of a whole statement, with its scaling and its probe. faer's is that of the bare call, on one
//! thread or on all, whichever is faster.

mod faults;
mod times;

use faer::sparse::{SparseColMat, Triplet};
use faer::traits::ComplexField;
use faer::{Mat, c64};
use qmi::Interpreter;

/// An interpreter in which a few lines have built the matrices.
struct Workspace(Interpreter);

/// `f64` or `c64`.
trait Element: ComplexField<Real = f64> + Copy + 'static {
    fn narrowed(z: c64) -> Self;
}

impl Element for f64 {
    fn narrowed(z: c64) -> Self {
        z.re
    }
}

impl Element for c64 {
    fn narrowed(z: c64) -> Self {
        z
    }
}

impl Workspace {
    fn after(setup: &str) -> Self {
        let mut qmi = Interpreter::default();
        qmi.run(&format!("rng(1); {setup};")).unwrap();
        Self(qmi)
    }

    fn dense<T: Element>(&self, name: &str) -> Mat<T> {
        let complex = self.0.get(name).unwrap().to_complex_matrix().unwrap();
        Mat::from_fn(complex.nrows(), complex.ncols(), |row, col| T::narrowed(complex[(row, col)]))
    }

    fn sparse<T: Element>(&mut self, name: &str) -> SparseColMat<usize, T> {
        self.0.run(&format!("[rows, cols, values] = find({name});")).unwrap();
        let rows = self.dense::<f64>("rows");
        let cols = self.dense::<f64>("cols");
        let values = self.dense::<T>("values");
        let entry = |k| Triplet::new(rows[(k, 0)] as usize - 1, cols[(k, 0)] as usize - 1, values[(k, 0)]);
        let entries: Vec<_> = (0..rows.nrows()).map(entry).collect();
        let n = self.0.get(name).unwrap().size()[0];
        SparseColMat::try_new_from_triplets(n, n, &entries).unwrap()
    }

    fn number(&mut self, code: &str) -> f64 {
        self.0.run(&format!("{code};")).unwrap();
        self.0.get("result").unwrap().to_real().unwrap()
    }
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let is_wanted = |name: &str| words.is_empty() || words.iter().any(|word| name.contains(word));
    times::print(&is_wanted);
    faults::print(&is_wanted);
}
