//! Eigenvalues, eigenvectors, and the Schur and Hessenberg forms.

use super::{finite_square, warn_of_sensitivity};
use crate::builtins::prelude::*;
use crate::linalg::eigen::{self, pencil};
use crate::linalg::spectral::{Balancing, Eigen, Wanted, general};
use crate::linalg::symmetry::is_hermitian;
use crate::linalg::{Csc, worth_compressing};

pub const TOPIC: Topic = Topic { name: "eigenvalues", natives: NATIVES, source: "" };

#[rustfmt::skip]
const NATIVES: &[Builtin] = &[
    builtin("E = eig(A) | [V, D] = eig(A) | [V, D, W] = eig(A) | [V, D] = eig(A, B) | [V, E] = eig(A, 'vector') | [V, D] = eig(A, 'nobalance') | [V, D, W] = eig(A, B, 'qz', 'matrix')",
        "Eigenvalues, right and left eigenvectors: A*V = V*D, or B*V*D. They ascend if A is Hermitian.",
        "[V, D] = eig([0 -1i; 1i 0])", eig),
    builtin("T = schur(A) | [U, T] = schur(A) | [U, T] = schur(A, 'complex')",
        "The Schur form A = U*T*U'. T is triangular, but for 2×2 blocks if A is real.", "[U, T] = schur([1 2; -3 1])", schur),
    builtin("H = hess(A) | [P, H] = hess(A)", "The Hessenberg form A = P*H*P', tridiagonal if A is Hermitian.",
        "H = hess([2 1 1; 1 3 1; 1 1 4])", hess),
];

#[derive(Clone, Copy, PartialEq)]
enum Layout {
    Vector,
    Matrix,
}

#[derive(Clone, Copy)]
enum Flag {
    Layout(Layout),
    Balancing(Balancing),
    /// Whether to make use of a Hermitian, definite pair.
    Definite(bool),
}

const VECTOR: (&str, Flag) = ("vector", Flag::Layout(Layout::Vector));
const MATRIX: (&str, Flag) = ("matrix", Flag::Layout(Layout::Matrix));
const SINGLE_FLAGS: [(&str, Flag); 4] =
    [VECTOR, MATRIX, ("balance", Flag::Balancing(Balancing::On)), ("nobalance", Flag::Balancing(Balancing::Off))];
const PAIR_FLAGS: [(&str, Flag); 4] = [VECTOR, MATRIX, ("chol", Flag::Definite(true)), ("qz", Flag::Definite(false))];

fn eig(call: &mut Call) -> Returns {
    let is_pair = call.args.get(1).is_some_and(|arg| !arg.is_char());
    let mut layout = if call.nargout <= 1 { Layout::Vector } else { Layout::Matrix };
    let (mut balancing, mut definite) = (Balancing::On, true);
    for k in 1 + usize::from(is_pair)..call.args.len() {
        match call.choice(k, if is_pair { &PAIR_FLAGS } else { &SINGLE_FLAGS })? {
            Flag::Layout(chosen) => layout = chosen,
            Flag::Balancing(chosen) => balancing = chosen,
            Flag::Definite(chosen) => definite = chosen,
        }
    }
    let wanted = match call.nargout {
        0 | 1 => Wanted::Values,
        2 => Wanted::Right,
        _ => Wanted::Both,
    };
    let a = finite_square(call, 0)?;
    let Eigen { values, right, left, sensitive } = if is_pair {
        if call.args[1].shape() != *a.shape() {
            let error = call.expected(1, &format!("a second matrix of the first one's size, {}", a.shape()));
            let is_count = call.args[1].numel() == 1;
            return Err(if is_count { error.with_help("eigs(A, k) gives k of the eigenvalues") } else { error });
        }
        let solve = if definite { pencil::generalized_eigen } else { pencil::general_pencil_eigen };
        solve(&a, &*finite_square(call, 1)?, wanted)?
    } else {
        eigen::eigen_with(&a, wanted, balancing)?
    };
    warn_of_sensitivity(call, sensitive.iter().map(|doubt| doubt.error));
    if values.iter().any(|value| value.has_nan()) {
        let warning = error!("the basis is linearly dependent to working precision, so some eigenvalues are NaN");
        call.runtime.warn_once(warning.with_help("use fewer basis functions, or less similar ones").blame(1));
    }
    let values = if values.iter().all(|value| value.im == 0.0) {
        laid_out(values.iter().map(|value| value.re).collect(), layout)?
    } else {
        laid_out(values, layout)?
    };
    many([right.map(Value::from), Some(values), left.map(Value::from)].into_iter().flatten())
}

fn laid_out<T: Scalar>(values: Vec<T>, layout: Layout) -> Result<Value> {
    let n = values.len();
    Ok(match layout {
        Layout::Vector => Array::column(values).into(),
        Layout::Matrix if worth_compressing(&Shape::matrix(n, n), n) => {
            Matrix::from(Csc::diagonal(n, n, (0, 0), &values)?).into()
        }
        Layout::Matrix => Array::from_fn(n, n, |row, col| if row == col { values[row] } else { T::default() })?.into(),
    })
}

/// The form alone, or the unitary matrix and then the form.
fn similarity(call: &Call, (unitary, form): (Matrix, Matrix)) -> Returns {
    if call.nargout <= 1 { one(form) } else { many([unitary.into(), form.into()]) }
}

fn schur(call: &mut Call) -> Returns {
    let triangular = call.args.len() > 1 && call.choice(1, &[("real", false), ("complex", true)])?;
    let a = finite_square(call, 0)?;
    if triangular && !is_hermitian(&a) {
        let form = general::complex_schur(&a)?;
        return similarity(call, (form.q.into(), form.t.into()));
    }
    similarity(call, eigen::schur(&a)?)
}

fn hess(call: &mut Call) -> Returns {
    similarity(call, general::hessenberg(&*finite_square(call, 0)?)?)
}
