//! What a square matrix shows at a glance: its independent blocks and its band.

use super::{Array, Csc, CscBuilder, Matrix, Result, Scalar, Shape, c64, on_matrix, worth_compressing};
use std::borrow::Cow;

/// The connected components of a square matrix's non-zero pattern. A conserved quantity shows up as several.
pub struct Blocks {
    /// The ascending indices of each block, ordered by their first.
    pub members: Vec<Vec<usize>>,
    /// Each index's position within its block.
    position: Vec<usize>,
}

impl Blocks {
    pub fn of(a: &Matrix) -> Self {
        let n = a.rows();
        let mut sets = DisjointSets { parent: (0..n).collect(), count: n };
        for col in 0..n {
            if sets.count == 1 {
                break;
            }
            on_matrix!(a,
                x => (0..n).zip(x.col(col)).filter(|(_, value)| value.is_nonzero()).for_each(|(row, _)| sets.join(row, col)),
                s => s.col(col).0.iter().for_each(|&row| sets.join(row as usize, col)),
            )
        }
        let mut members: Vec<Vec<usize>> = Vec::with_capacity(sets.count);
        let (mut block_of, mut position) = (vec![0; n], vec![0; n]);
        for (index, place) in position.iter_mut().enumerate() {
            let root = sets.root(index);
            if root == index {
                block_of[root] = members.len();
                members.push(Vec::new());
            }
            *place = members[block_of[root]].len();
            members[block_of[root]].push(index);
        }
        Self { members, position }
    }

    /// Whether the first column or the first subdiagonal already joins all rows. It allocates nothing.
    pub fn is_plainly_one(a: &Matrix) -> bool {
        let n = a.rows();
        (1..n).all(|row| a.element(row).is_nonzero() || a.element(row + (row - 1) * n).is_nonzero())
    }

    /// One block of the matrix that was split, in the storage of the whole, and real if that block is.
    pub fn extract<'a>(&self, a: &'a Matrix, block: usize) -> Result<Cow<'a, Matrix>> {
        if self.members.len() == 1 {
            return Ok(Cow::Borrowed(a));
        }
        Ok(Cow::Owned(restricted(a, &self.members[block], &self.position)?.narrowed()))
    }

    /// The matrix that has `parts` in the places of the blocks.
    pub fn assemble(&self, mut parts: Vec<Matrix>) -> Result<Matrix> {
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        if parts.iter().any(Matrix::is_complex) {
            self.assemble_as::<c64>(&parts)
        } else {
            self.assemble_as::<f64>(&parts)
        }
    }

    fn assemble_as<T: Scalar>(&self, parts: &[Matrix]) -> Result<Matrix> {
        let n = self.position.len();
        let shape = Shape::matrix(n, n);
        let count = parts.iter().map(Matrix::nnz).sum();
        let scatter = |put: &mut dyn FnMut(usize, usize, T)| {
            for (part, members) in parts.iter().zip(&self.members) {
                part.for_each_nonzero(|row, col, z| put(members[row], members[col], T::from_complex(z)));
            }
        };
        if worth_compressing(&shape, count) {
            let mut entries = Vec::with_capacity(count);
            scatter(&mut |row, col, value| entries.push((row, col, value)));
            return Ok(Csc::from_entries(n, n, entries, |_, later| later)?.into());
        }
        let mut whole = Array::zeros(shape)?;
        scatter(&mut |row, col, value| whole[(row, col)] = value);
        Ok(whole.into())
    }
}

/// The rows and columns of the ascending `members`, which `a` must not lead out of. `position` inverts `members`.
pub fn restricted(a: &Matrix, members: &[usize], position: &[usize]) -> Result<Matrix> {
    let n = members.len();
    Ok(on_matrix!(a,
        x => Array::from_fn(n, n, |row, col| x[(members[row], members[col])])?.into(),
        s => {
            let mut part = CscBuilder::new(n, n, members.iter().map(|&col| s.col(col).0.len()).sum())?;
            for &col in members {
                s.col_entries(col).for_each(|(row, value)| part.push(position[row], value));
                part.end_column();
            }
            part.finish().into()
        },
    ))
}

/// Every set's root is its smallest member.
struct DisjointSets {
    parent: Vec<usize>,
    count: usize,
}

impl DisjointSets {
    fn root(&mut self, mut index: usize) -> usize {
        while self.parent[index] != index {
            self.parent[index] = self.parent[self.parent[index]];
            index = self.parent[index];
        }
        index
    }

    fn join(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.parent[a.max(b)] = a.min(b);
            self.count -= 1;
        }
    }
}

/// How far the non-zeros reach below and above the diagonal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Band {
    pub lower: usize,
    pub upper: usize,
}

impl Band {
    pub fn of(a: &Matrix) -> Self {
        let mut band = Self { lower: 0, upper: 0 };
        for col in 0..a.cols() {
            let ends = on_matrix!(a,
                x => x.col(col).iter().position(|v| v.is_nonzero()).zip(x.col(col).iter().rposition(|v| v.is_nonzero())),
                s => s.col(col).0.first().zip(s.col(col).0.last()).map(|(&first, &last)| (first as usize, last as usize)),
            );
            if let Some((first, last)) = ends {
                band.upper = band.upper.max(col.saturating_sub(first));
                band.lower = band.lower.max(last.saturating_sub(col));
            }
        }
        band
    }
}
