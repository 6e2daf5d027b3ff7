//! QR and the singular value decomposition.

use crate::linalg::systems::svd::decompose;
use crate::linalg::systems::{Pivoting, Qr, least_squares};
use crate::linalg::{Array, Scalar, c64};
use crate::support::*;
use faer::linalg::svd::ComputeSvdVectors;

/// Returns the diagonal of `R`, which must be real.
#[track_caller]
fn assert_factors<T: Scalar>(a: &Array<T>, qr: &Qr<T>) -> Vec<f64> {
    let (q, r) = qr.factors(a.rows(), a.rows()).unwrap();
    assert_orthonormal(&q);
    assert_near(times(&q, &r).data(), array(a.rows(), a.cols(), |row, col| a[(row, qr.order[col])]).data(), 2e-14);
    let pivots = (0..a.rows().min(a.cols())).map(|k| r[(k, k)]);
    assert!(pivots.clone().all(|pivot| pivot.im() == 0.0));
    pivots.map(|pivot| pivot.re().abs()).collect()
}

#[test]
fn qr_in_panels_and_with_either_pivoting() {
    fn test<T: Scalar>() {
        for (rows, cols) in [(1, 1), (7, 4), (33, 80), (140, 65)] {
            for scale in [1e-150, 1.0, 1e150] {
                let a = random::<T>(rows, cols, 1).map(|&z| z * scale).unwrap();
                assert_factors(&a, &Qr::of(a.clone(), Pivoting::None).unwrap());
                let plain = Qr::pivoted(a.clone(), &vec![-1.0; cols]).unwrap();
                let by_faer = Qr::pivoted_by_faer(a.clone(), &vec![-1.0; cols]).expect("it needs no fallback");
                let pivots = assert_factors(&a, &plain);
                assert!(pivots.is_sorted_by(|a, b| a >= b));
                assert_near(&assert_factors(&a, &by_faer), &pivots, 1e-12);
            }
        }
    }
    in_both_types!(test);
}

#[test]
fn what_is_left_of_nearly_dependent_columns_is_kept() {
    let common = random::<f64>(200, 1, 2);
    let own = random::<f64>(200, 60, 3);
    let a = array(200, 60, |row, col| common[(row, 0)] + 3e-13 * own[(row, col)]);
    for pivoting in [Pivoting::None, Pivoting::Longest] {
        assert!(assert_factors(&a, &Qr::of(a.clone(), pivoting).unwrap()).iter().all(|&pivot| pivot > 1e-12));
    }
}

#[test]
fn dependent_columns_are_judged_in_their_own_units() {
    let mut a = times(&random::<f64>(90, 50, 4), &random(50, 70, 5));
    assert!(Qr::pivoted_by_faer(a.clone(), &[1e-12; 70]).is_some());
    let b = times(&a, &random(70, 1, 7));
    let (x, rank) = least_squares(&a.clone().into(), &b.clone().into()).unwrap().value;
    assert_eq!(rank, 50);
    assert_near(times(&complex(a.clone()), &complex(x)).data(), complex(b).data(), 1e-12);

    // This column is far shorter than the rounding in the others, and yet independent of them.
    a.col_mut(3).copy_from_slice(random::<f64>(90, 1, 6).map(|x| x * 1e-30).unwrap().data());
    let floors: Vec<f64> = (0..70).map(|col| if col == 3 { 1e-42 } else { 1e-12 }).collect();
    assert!(Qr::pivoted_by_faer(a.clone(), &floors).is_none());
    let b = times(&a, &array(70, 1, |row, _| if row == 3 { 1e30 } else { 1.0 }));
    let (x, rank) = least_squares(&a.clone().into(), &b.clone().into()).unwrap().value;
    assert_eq!([rank, x.nnz()], [51, 51]);
    assert_near(times(&complex(a), &complex(x)).data(), complex(b).data(), 1e-12);
}

#[test]
fn a_least_squares_residual_is_orthogonal_to_the_columns() {
    for (rows, cols) in [(9, 3), (120, 60)] {
        let a = random::<c64>(rows, cols, 7);
        let b = random::<c64>(rows, 9, 8);
        let x = complex(least_squares(&a.clone().into(), &b.clone().into()).unwrap().value.0);
        assert_near(
            times(&a.adjoint().unwrap(), &times(&a, &x)).data(),
            times(&a.adjoint().unwrap(), &b).data(),
            1e-13,
        );
    }
}

#[test]
fn the_svd_and_its_fallback_reproduce_the_matrix() {
    fn test<T: Scalar>() {
        for (rows, cols) in [(4, 9), (140, 135)] {
            let a = random::<T>(rows, cols, 9).map(|&z| z * 1e-150).unwrap();
            for recursion_threshold in [None, Some(usize::MAX)] {
                let svd = decompose(&a, ComputeSvdVectors::Thin, recursion_threshold).unwrap();
                let [u, v] = [svd.u, svd.v].map(complex);
                assert_orthonormal(&u);
                assert_orthonormal(&v);
                assert!(svd.values.is_sorted_by(|a, b| a >= b));
                assert_near(
                    times(&complex(a.clone()), &v).data(),
                    times(&u, &complex(diagonal(&svd.values))).data(),
                    1e-13,
                );
            }
        }
    }
    in_both_types!(test);
}
