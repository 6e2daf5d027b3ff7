//! Work on the independent blocks of a matrix, shared among threads.

use super::kernels::par_for;
use crate::linalg::structure::Blocks;
use crate::linalg::{Array, CscBuilder, Matrix, Result, Scalar, Shape, c64, on_matrix, worth_compressing};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering};

/// A block with this share of the work gets all threads to itself.
const DOMINANT: f64 = 0.7;

/// The result of `solve` for each block.
pub fn solve_each<R: Send>(
    a: &Matrix,
    blocks: &Blocks,
    solve: &(dyn Fn(&Matrix) -> Result<R> + Sync),
) -> Result<Vec<R>> {
    let run = |block: usize| solve(&*blocks.extract(a, block)?);
    // Small blocks run far below the processor's peak, which the second term stands for.
    let cost = |block: usize| (blocks.members[block].len() as f64).powi(2) * (blocks.members[block].len() + 300) as f64;
    let mut queue: Vec<usize> = (0..blocks.members.len()).collect();
    let total: f64 = queue.iter().map(|&block| cost(block)).sum();
    let threads = if queue.iter().any(|&block| cost(block) > DOMINANT * total) { 1 } else { par_for(total).degree() };
    if threads == 1 {
        return queue.into_iter().map(run).collect();
    }
    queue.sort_by_key(|&block| std::cmp::Reverse(blocks.members[block].len()));
    let results: Vec<Mutex<Option<Result<R>>>> = queue.iter().map(|_| Mutex::new(None)).collect();
    let next = AtomicUsize::new(0);
    let work = || {
        while let Some(&block) = queue.get(next.fetch_add(1, Ordering::Relaxed)) {
            *results[block].lock().expect("each block has one writer") = Some(run(block));
        }
    };
    rayon::scope(|scope| (0..threads).for_each(|_| scope.spawn(|_| work())));
    results.into_iter().map(|slot| slot.into_inner().ok().flatten().expect("every block was taken")).collect()
}

/// The vectors of the blocks as vectors of the whole; `sources` has the block and its column for each.
pub fn gather_vectors(blocks: &Blocks, parts: &[&Matrix], sources: &[(usize, usize)]) -> Result<Matrix> {
    if parts.iter().any(|part| part.is_complex()) {
        gather_as::<c64>(blocks, parts, sources)
    } else {
        gather_as::<f64>(blocks, parts, sources)
    }
}

fn gather_as<T: Scalar>(blocks: &Blocks, parts: &[&Matrix], sources: &[(usize, usize)]) -> Result<Matrix> {
    fn scatter<T: Scalar>(part: &Matrix, col: usize, rows: &[usize], mut put: impl FnMut(usize, T)) {
        on_matrix!(part,
            x => rows.iter().zip(x.col(col)).for_each(|(&row, z)| put(row, T::from_complex(z.widened()))),
            s => s.col_entries(col).for_each(|(k, z)| put(rows[k], T::from_complex(z.widened()))),
        );
    }
    let n = sources.len();
    let (shape, count) = (Shape::matrix(n, n), parts.iter().map(|part| part.rows() * part.cols()).sum());
    if worth_compressing(&shape, count) {
        let mut whole = CscBuilder::<T>::new(n, n, count)?;
        for &(block, col) in sources {
            scatter(parts[block], col, &blocks.members[block], |row, z| whole.push(row, z));
            whole.end_column();
        }
        return Ok(whole.finish().into());
    }
    let mut whole = Array::<T>::zeros(shape)?;
    let par = par_for(10.0 * (n * n) as f64);
    super::kernels::for_chunks(whole.data_mut(), 64 * n, par, &|offset, chunk| {
        for (target, &(block, col)) in chunk.chunks_exact_mut(n).zip(&sources[offset / n..]) {
            scatter(parts[block], col, &blocks.members[block], |row, z| target[row] = z);
        }
    });
    Ok(whole.into())
}
