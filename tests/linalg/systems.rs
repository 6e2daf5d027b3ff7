//! Each way to solve a square system, and the choice among them.

use crate::linalg::permutation::Pattern;
use crate::linalg::systems::band_lu::BandLu;
use crate::linalg::systems::dense_lu::{DenseLu, solve_tiny};
use crate::linalg::systems::method::Method;
use crate::linalg::systems::multifrontal::MultifrontalLu;
use crate::linalg::systems::scaling::Scaling;
use crate::linalg::systems::sparse_lu::SparseLu;
use crate::linalg::systems::triangle::{Half, Triangle};
use crate::linalg::systems::{self, Cholesky, Factors, Ordering, RecentFactors};
use crate::linalg::{Array, Band, Csc, Doubt, Form, Matrix, Scalar, c64};
use crate::support::*;
use std::rc::Rc;

/// `solve` must undo `a` and its adjoint, for one column and for many.
#[track_caller]
fn assert_solves<T: Scalar>(a: &Array<T>, solve: impl Fn(&mut [T], Form)) {
    for cols in [1, 35] {
        let expected = random::<T>(a.rows(), cols, 1);
        for (form, a) in [(Form::Plain, a), (Form::Adjoint, &a.adjoint().unwrap())] {
            let mut x = times(a, &expected);
            solve(x.data_mut(), form);
            assert_near(x.data(), expected.data(), 1e-10);
        }
    }
}

/// Random entries where `keep` says so, with `shift` added on the diagonal.
fn patterned<T: Scalar>(n: usize, shift: f64, keep: impl Fn(usize, usize) -> bool) -> Array<T> {
    let full = random::<T>(n, n, 2);
    let shifted = |row, col| full[(row, col)] + T::from(if row == col { shift } else { 0.0 });
    array(n, n, |row, col| if keep(row, col) { shifted(row, col) } else { T::ZERO })
}

/// Random values on a square grid, so that the pivots are all over the place.
fn disordered<T: Scalar>(side: usize) -> Array<T> {
    let pattern = grid(&[side, side], 1.0);
    patterned(side * side, 0.0, |row, col| pattern.get(row, col) != 0.0)
}

fn unscaled(n: usize) -> Scaling {
    Scaling { rows: vec![1.0; n], cols: vec![1.0; n] }
}

fn chosen<T: Scalar>(a: impl Into<Matrix>) -> Option<Method<T>> {
    let a = a.into();
    Method::choose(&a, &unscaled(a.rows())).unwrap()
}

/// Whether a method is refined can hang on the last bit of a residual.
fn unrefined<T>(method: &Method<T>) -> &Method<T> {
    if let Method::Refined(inner, _) = method { inner } else { method }
}

#[test]
fn substitution() {
    fn test<T: Scalar>() {
        for n in [5, 40] {
            for half in [Half::Lower, Half::Upper] {
                let a = patterned::<T>(n, 5.0, |row, col| row == col || (row > col) == (half == Half::Lower));
                for triangle in
                    [Triangle::Dense(a.clone(), half), Triangle::Compressed(Csc::from_dense(&a).unwrap(), half)]
                {
                    assert_solves(&a, |x, form| triangle.solve(x, form));
                }
            }
        }
    }
    in_both_types!(test);
}

#[test]
fn dense_elimination_plain_and_in_blocks() {
    fn test<T: Scalar>() {
        for n in [1, 24, 25, 70] {
            let a = random::<T>(n, n, 3);
            let lu = DenseLu::of_regular(a.clone()).unwrap().unwrap();
            assert_solves(&a, |x, form| lu.solve(x, form));
        }
    }
    in_both_types!(test);
}

#[test]
fn a_zero_pivot_falls_back_on_plain_elimination() {
    let a = patterned::<f64>(40, 0.0, |_, col| col != 7);
    assert!(DenseLu::of_regular(a.clone()).unwrap().is_none());
    let lu = DenseLu::of(&a).unwrap();
    let (lower, upper) = lu.factors().unwrap();
    let permuted = array(40, 40, |row, col| a[(lu.order[row], col)]);
    assert_near(times(&complex(lower), &complex(upper)).data(), complex(permuted).data(), 1e-13);
}

#[test]
fn the_tiny_solver_leaves_doubtful_systems_to_the_others() {
    let a = patterned::<c64>(4, 3.0, |_, _| true);
    let x = random::<c64>(4, 2, 4);
    let b = Matrix::from(times(&a, &x));
    assert_near(solve_tiny::<c64>(&a.into(), &b).unwrap().data(), x.data(), 1e-14);
    assert!(solve_tiny::<c64>(&diagonal(&[1.0, 1.0, 1.0, 1e-9]).into(), &b).is_none());
}

#[test]
fn band_elimination_with_pivoting() {
    fn test<T: Scalar>() {
        let a = patterned::<T>(40, 0.0, |row, col| row <= col + 3 && col <= row + 2);
        let lu = BandLu::<T>::of(&a.clone().into(), Band { lower: 3, upper: 2 }, &unscaled(40)).unwrap().unwrap();
        assert_solves(&a, |x, form| lu.solve(x, form));
    }
    in_both_types!(test);
}

#[test]
fn sparse_elimination_by_columns_and_by_fronts() {
    fn test<T: Scalar>() {
        let a = disordered::<T>(14);
        let s = Csc::from_dense(&a).unwrap();
        let pattern = Pattern::of(&s);
        for (order, threshold) in
            [(pattern.minimum_degree().unwrap().0, 0.1), (pattern.column_minimum_degree().unwrap(), 1.0)]
        {
            let lu = SparseLu::of(&s, order, threshold).unwrap().unwrap();
            assert_solves(&a, |x, form| lu.solve(x, form));
        }
        // Without a diagonal, many columns must wait for a later front.
        let crowded = patterned(300, 5.0, |row, col| row == col || (row * row + 7 * col) % 13 == 0);
        for a in [a, crowded, grid(&[6, 8, 10], T::ZERO).to_dense().unwrap()] {
            let lu = MultifrontalLu::of(&Csc::from_dense(&a).unwrap()).unwrap().unwrap();
            assert_solves(&a, |x, form| lu.solve(x, form));
            let dense = Method::Dense(DenseLu::of(&a).unwrap()).determinant_factors();
            let ratio = lu.signed_pivots().into_iter().zip(dense).fold(T::ONE, |ratio, (x, y)| ratio * x.over(y));
            assert_near(&[ratio], &[T::ONE], 1e-9);
        }
    }
    in_both_types!(test);
}

#[test]
fn cholesky_dense_and_sparse() {
    fn test<T: Scalar>() {
        let root = random::<T>(30, 60, 5);
        // faer factors the plane column by column, and the cube by supernodes.
        let grids = [grid(&[8, 8], T::from(4.0)), grid(&[9, 9, 9], T::from(6.0))].map(|s| s.to_dense().unwrap());
        for a in grids.into_iter().chain([times(&root, &root.adjoint().unwrap())]) {
            for ordering in [Ordering::AsGiven, Ordering::Sparsest] {
                let factor = Cholesky::<T>::of(&a.clone().into(), a.rows(), ordering).unwrap().unwrap();
                assert_solves(&a, |x, _| factor.solve(x));
            }
        }
        for indefinite in [Matrix::from(grid(&[8, 8], T::from(3.0))), grid(&[3, 3], T::from(2.0)).into()] {
            assert!(Cholesky::<T>::of(&indefinite, indefinite.rows(), Ordering::Sparsest).unwrap().is_none());
        }
    }
    in_both_types!(test);
}

#[test]
fn each_structure_gets_its_method() {
    let method = |a: Array<f64>| {
        let method = chosen::<f64>(a.clone()).unwrap();
        assert_solves(&a, |x, form| method.solve(x, form));
        method
    };
    assert!(matches!(method(patterned(60, 9.0, |row, col| row <= col)), Method::Triangle(_)));
    assert!(matches!(method(chain(60)), Method::Band(_)));
    assert!(matches!(method(patterned(60, 0.0, |row, col| row % 2 == col % 2)), Method::Blocks(..)));
    assert!(matches!(method(random(60, 60, 6)), Method::Dense(_)));
    assert!(matches!(method(grid(&[15, 15], 4.0).to_dense().unwrap()), Method::Definite(_)));
    assert!(matches!(unrefined(&method(grid(&[15, 15], -5.0).to_dense().unwrap())), Method::Sparse(..)));
}

#[test]
fn weak_pivots_are_mended_by_refinement() {
    let a = grid(&[15, 15], 0.01);
    let method = chosen::<f64>(a.clone()).unwrap();
    let Method::Refined(unrefined, _) = &method else { panic!("it should refine") };
    let b = random::<f64>(225, 1, 7).into_data();
    let residual = |solve: &dyn Fn(&mut [f64])| {
        let mut x = b.clone();
        solve(&mut x);
        sparse_times(&a, &x).iter().zip(&b).map(|(found, wanted)| (found - wanted).abs()).sum::<f64>()
    };
    assert!(residual(&|x| method.solve(x, Form::Plain)) < 0.1 * residual(&|x| unrefined.solve(x, Form::Plain)));
}

#[test]
fn a_large_grid_goes_to_fronts() {
    let a = grid(&[20, 20, 20], -6.5);
    let method = chosen::<f64>(a.clone()).unwrap();
    assert!(matches!(unrefined(&method), Method::Fronts(_)));
    let expected = random::<f64>(8000, 1, 8).into_data();
    let mut x = sparse_times(&a, &expected);
    method.solve(&mut x, Form::Plain);
    assert_near(&x, &expected, 1e-13);

    let with_empty_column = a.map_entries(|_, col, x| if col == 4321 { 0.0 } else { x }).unwrap();
    assert!(chosen::<f64>(with_empty_column).is_none());
}

#[test]
fn determinants_and_conditions_follow_their_formulas() {
    let factors = |a: &Matrix| Factors::<f64>::of(a).unwrap().unwrap();
    for n in [9, 59] {
        let a = Matrix::from(chain(n));
        assert_near(&[factors(&a).determinant().re], &[(n + 1) as f64], 1e-13);
        assert_near(&[factors(&a).rcond(&a)], &[2.0 / ((n + 1) as f64).powi(2)], 1e-12);
    }
    for on_site in [4.0, 0.3] {
        let level = |k: usize| on_site - 4.0 + chain_level(14, k % 14) + chain_level(15, k / 14);
        let determinant = factors(&grid(&[14, 15], on_site).into()).determinant();
        assert_near(&[determinant.re], &[(0..210).map(level).product()], 1e-9);
    }
}

#[test]
fn a_singular_system_falls_back_on_least_squares() {
    let a = array(3, 3, |row, col| [[1.0, 2.0, 0.0], [2.0, 4.0, 0.0], [0.0, 0.0, 1.0]][row][col]);
    let b = Array::column(vec![1.0, 2.0, 3.0]);
    let x = systems::solve(&a.clone().into(), &b.clone().into(), &mut RecentFactors::default()).unwrap();
    assert!(matches!(x.doubt, Some(Doubt::Singular { rcond: 0.0 })));
    assert_near(times(&complex(a), &complex(x.value)).data(), complex(b).data(), 1e-15);
}

#[test]
fn the_latest_factors_are_kept_until_forgotten() {
    let [a, b, c] = [1, 2, 3].map(|seed| Matrix::from(random::<f64>(9, 9, seed)));
    let mut recent = RecentFactors::default();
    let first = recent.solver(&a).unwrap().unwrap();
    let second = recent.solver(&b).unwrap().unwrap();
    assert!(Rc::ptr_eq(&first, &recent.solver(&a).unwrap().unwrap()));
    recent.solver(&c).unwrap();
    assert_eq!([&first, &second].map(Rc::strong_count), [1, 2]);
    recent.forget(&b);
    assert_eq!(Rc::strong_count(&second), 1);
}
