//! The parts of the Hermitian eigenproblem, without the probe that would hide a failure of one behind another.

use crate::linalg::eigen::{eigen, pencil};
use crate::linalg::spectral::Wanted;
use crate::linalg::spectral::hermitian::divide::{self, Rows};
use crate::linalg::spectral::hermitian::tridiagonal::{Method, Tridiagonal, sort_pairs};
use crate::linalg::spectral::hermitian::{bisection, dense_pairs, graded, ql, reduction};
use crate::linalg::symmetry::{hermitian_factor, is_hermitian};
use crate::linalg::{Array, Scalar, c64};
use crate::support::*;

fn tridiagonal(a: &Array<f64>) -> Tridiagonal {
    Tridiagonal::of_reduced(a).0
}

/// A uniform chain, a random one, clusters that nearly coincide, and pieces that are not joined at all.
fn chains(n: usize) -> [Array<f64>; 4] {
    let numbers = random::<f64>(n, 2, 1);
    let build = |on_site: &dyn Fn(usize) -> f64, coupling: &dyn Fn(usize) -> f64| {
        array(n, n, |row, col| match row.abs_diff(col) {
            0 => on_site(row),
            1 => coupling(row.min(col)),
            _ => 0.0,
        })
    };
    [
        chain(n),
        build(&|k| numbers[(k, 0)], &|k| numbers[(k, 1)]),
        build(&|k| (k % 21).abs_diff(10) as f64 / 10.0, &|k| if k % 21 == 20 { 1e-11 } else { 0.1 }),
        build(&|_| 1.0, &|k| if k % 5 == 4 { 0.0 } else { -0.5 }),
    ]
}

#[test]
fn divide_and_conquer_and_its_fallback_give_eigenvectors() {
    for n in [2, 25, 67, 210] {
        for a in chains(n) {
            for method in [Method::DivideAndConquer, Method::Ql] {
                let (values, vectors) = tridiagonal(&a).pairs::<f64>(&[], method).unwrap().expect("it converges");
                assert!(values.is_sorted());
                assert_orthonormal(&vectors);
                assert_similar(&a, &vectors, &diagonal(&values), 1e-13);
            }
        }
    }
}

#[test]
fn three_ways_to_the_values_alone_agree() {
    let n = 250;
    for (k, a) in chains(n).iter().enumerate() {
        let expected = bisection::values(&tridiagonal(a)).unwrap();
        if k == 0 {
            assert_near(&expected, &(0..n).map(|k| chain_level(n, k)).collect::<Vec<_>>(), 1e-15);
        }
        let mut divided = tridiagonal(a);
        assert!(divide::diagonalize(&mut divided, Rows::Ends, &mut array(2, n, |_, _| 0.0)).unwrap());
        let mut iterated = tridiagonal(a);
        assert!(ql::diagonalize(&mut iterated.diagonal, &mut iterated.coupling, |_, _, _| ()));
        for mut values in [divided.diagonal, iterated.diagonal] {
            values.sort_by(f64::total_cmp);
            assert_near(&values, &expected, 1e-14);
        }
    }
}

#[test]
fn the_reduction_is_a_similarity() {
    fn test<T: Scalar>() {
        // Plain loops, whole panels, a last panel of one column, and a size that threads share.
        for n in [3, 32, 48, 65, if T::IS_REAL { 130 } else { 370 }] {
            let a = random_hermitian::<T>(n, 2);
            let reduced = reduction::reduce(a.clone()).unwrap();
            let t = array(n, n, |row, col| match row.abs_diff(col) {
                0 | 1 if row >= col => reduced.packed[(row, col)],
                1 => reduced.packed[(col, row)].conjugated(),
                _ => T::ZERO,
            });
            let q = reduced.q().unitary(n).unwrap();
            assert_orthonormal(&q);
            assert_similar(&a, &q, &t, 1e-13);
        }
    }
    in_both_types!(test);
}

#[test]
fn dense_matrices_need_no_fallback() {
    fn test<T: Scalar>() {
        let a = random_hermitian::<T>(90, 3);
        let (values, vectors) = dense_pairs(a.clone(), Method::DivideAndConquer).unwrap().expect("it converges");
        assert_orthonormal(&vectors);
        assert_similar(&a, &vectors, &diagonal(&values).map(|&x| T::from(x)).unwrap(), 1e-13);
    }
    in_both_types!(test);
}

#[test]
fn bisection_finds_the_levels_inside_a_wall() {
    let a = walled_chain(40, 1e30).map(|x| x * 1e-30).unwrap();
    for (k, value) in bisection::values(&tridiagonal(&a)).unwrap()[..40].iter().enumerate() {
        assert_near(&[value * 1e30], &[chain_level(40, k)], 1e-12);
    }
}

#[test]
fn refinement_recovers_levels_that_rounding_has_drowned() {
    let inside = chain(40);
    let wall = random_hermitian::<f64>(50, 4);
    // A dense wall in the first rows spreads its rounding over all levels.
    let a = array(50, 50, |row, col| match (row < 10, col < 10) {
        (true, true) => wall[(row, col)] + if row == col { 4.0 } else { 0.0 },
        (false, false) => 1e-16 * inside[(row - 10, col - 10)],
        _ => 1e-16 * wall[(row, col)],
    });
    let expected: Vec<f64> = (0..40).map(|k| 1e-16 * chain_level(40, k)).collect();
    let (mut values, mut vectors) = dense_pairs(a.clone(), Method::DivideAndConquer).unwrap().unwrap();
    assert!(values.iter().zip(&expected).any(|(found, level)| (found - level).abs() > 1e-19));
    graded::refine(&a, &mut values, &mut vectors, Method::DivideAndConquer).unwrap();
    assert_near(&values[..40], &expected, 1e-13);
    assert_orthonormal(&vectors);
}

#[test]
fn vectors_are_sorted_with_their_values() {
    let mut values = [3.0, -1.0, 2.0, -4.0];
    let mut vectors = array(2, 4, |_, col| values[col]);
    sort_pairs(&mut values, &mut vectors, f64::abs);
    assert_eq!(values, [-1.0, 2.0, 3.0, -4.0]);
    assert_eq!(vectors, array(2, 4, |_, col| values[col]));
}

#[test]
fn blocks_are_solved_apart_and_joined_in_order() {
    let full = random_hermitian::<c64>(240, 5);
    for count in [3, 12] {
        let a = array(240, 240, |row, col| if row % count == col % count { full[(row, col)] } else { c64::ZERO });
        let found = eigen(&a.clone().into(), Wanted::Right).unwrap();
        let vectors = found.right.unwrap();
        assert_eq!(vectors.is_compressed(), count == 12);
        assert!(found.values.is_sorted_by_key(|value| value.re));
        assert_similar(&a, &complex(vectors), &diagonal(&found.values), 1e-13);
    }
}

#[test]
fn rounding_is_told_from_a_small_loss() {
    let h = random_hermitian::<c64>(20, 6);
    let mut square = times(&h, &times(&h, &h));
    assert_ne!(square, square.adjoint().unwrap());
    assert!(is_hermitian(&square.clone().into()));
    let turn = c64::from_polar(1.0, 0.7);
    assert_near(&[hermitian_factor(&square.map(|z| z * turn).unwrap().into()).unwrap()], &[turn], 1e-14);
    square[(4, 4)].im = -1e-9;
    assert!(!is_hermitian(&square.into()));
}

#[test]
fn a_definite_pair_has_the_levels_of_finite_elements() {
    let n = 30;
    let overlap = chain(n).map(|&x| if x == 2.0 { 4.0 } else { -x } / 6.0).unwrap();
    let found = pencil::generalized_eigen(&chain(n).into(), &overlap.clone().into(), Wanted::Right).unwrap();
    let expected: Vec<c64> =
        (0..n).map(|k| chain_level(n, k)).map(|level| (level / (1.0 - level / 6.0)).into()).collect();
    assert_near(&found.values, &expected, 1e-14);
    let v = complex(found.right.unwrap());
    assert_near(times(&v.adjoint().unwrap(), &times(&complex(overlap), &v)).data(), identity(n).data(), 1e-13);
}

#[test]
fn a_dependent_basis_is_solved_in_its_span() {
    let basis = array(6, 8, |row, col| f64::from(row == col % 6 || row == col % 6 + 1));
    let [a, b] = [times(&chain(6), &basis), basis.clone()].map(|x| times(&basis.adjoint().unwrap(), &x).into());
    let values = pencil::generalized_eigen(&a, &b, Wanted::Values).unwrap().values;
    assert_near(&values[..6], &(0..6).map(|k| chain_level(6, k).into()).collect::<Vec<_>>(), 1e-12);
    assert!(values[6..].iter().all(|value| value.re.is_nan()));
}
