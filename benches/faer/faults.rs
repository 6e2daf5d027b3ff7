//! How far off each is, on matrices that faer's bare calls get wrong.

use crate::Workspace;
use faer::{Mat, Side, c64};
use std::panic::{AssertUnwindSafe, catch_unwind};

/// Sets the variables that qmi's statement would.
type Rival = fn(&mut Workspace);

const EIG: &str = "[V, D] = eig(A)";
const EIG_PAIR: &str = "[V, D] = eig(A, B, 'qz')";
const RESIDUAL: &str = "norm(A*V - V*D, 1)/norm(A, 1)/norm(V, 1)";
const WALL: &str = "n = 400; e = ones(n, 1); A = full(spdiags([-e 2*e -e], -1:1, n, n)) + diag(1e12*((1:n) > 300));
    exact = 4*sin(pi/602)^2";

const WALLED_PAIR: &str = "n = 100; N = diag(ones(n-1, 1), 1); N = N + N'; A = diag(2 + 1e12*((1:n) > 50)) - N;
    B = eye(n) + N/4; c = cos(pi/51); exact = (2 - 2*c)/(1 + c/2)";

/// The name, the set-up, qmi's statement, faer's call, and the formula of the error.
#[rustfmt::skip]
const ROWS: &[(&str, &str, &str, Rival, &str)] = &[
    ("fault: symmetric, entries of 1e-19", "A = randn(200); A = 1e-19*(A + A')", EIG, symmetric, RESIDUAL),
    ("fault: symmetric, entries of 1e9", "A = randn(200); A = 1e9*(A + A')", EIG, symmetric, RESIDUAL),
    ("fault: ground state beside a wall", WALL, EIG, symmetric, "abs(D(1)/exact - 1)"),
    ("fault: general, entries of 1e-19", "A = 1e-19*randn(100)", EIG, general, RESIDUAL),
    ("fault: lowering operator", "A = diag(sqrt(1:49), 1)", EIG, general, "norm(sum(abs(V).^2) - 1, Inf)"),
    ("fault: unequal hopping", "e = ones(99, 1); A = diag(4*e, 1) + diag(e/4, -1)", EIG, general, "max(abs(imag(D(:))))"),
    ("fault: QR of nearly dependent columns", "A = randn(300, 1) + 5e-13*randn(300, 40)", "[Q, R] = qr(A)", qr,
        "norm(Q*R - A, 1)/norm(A, 1)"),
    ("fault: pivoted QR, largest rise of the diagonal", "A = [randn(200, 1)*ones(1, 60), 1e-9*randn(200, 4)]",
        "[~, R, ~] = qr(A)", pivoted_qr, "max(abs(diag(R(2:5, 2:5)))./abs(diag(R(1:4, 1:4))))"),
    ("fault: QZ, ground state beside a wall", WALLED_PAIR, EIG_PAIR, qz, "abs(min(abs(diag(D)))/exact - 1)"),
    ("fault: QZ, vectors with infinite values", "A = randn(24); B = diag(mod(1:24, 2))", EIG_PAIR, qz,
        "norm(sum(abs(V).^2) - 1, Inf)"),
];

pub fn print(is_wanted: &dyn Fn(&str) -> bool) {
    println!("\n| Problem | qmi's error | faer's error |\n|---|--:|--:|");
    for &(name, setup, statement, rival, formula) in ROWS.iter().filter(|row| is_wanted(row.0)) {
        let mut workspace = Workspace::after(setup);
        let ours = workspace.number(&format!("{statement}; result = {formula}"));
        let theirs = match catch_unwind(AssertUnwindSafe(|| rival(&mut workspace))) {
            Ok(()) => format!("{:.0e}", workspace.number(&format!("result = {formula}"))),
            Err(_) => "panics".into(),
        };
        println!("| {name} | {ours:.0e} | {theirs} |");
    }
}

fn diagonal(n: usize, value: impl Fn(usize) -> c64) -> Mat<c64> {
    Mat::from_fn(n, n, |row, col| if row == col { value(row) } else { c64::ZERO })
}

fn symmetric(workspace: &mut Workspace) {
    let found = workspace.dense::<f64>("A").self_adjoint_eigen(Side::Lower).unwrap();
    workspace.0.set("V", found.U());
    workspace.0.set("D", &diagonal(found.S().dim(), |k| found.S()[k].into()));
}

fn general(workspace: &mut Workspace) {
    let found = workspace.dense::<f64>("A").eigen().unwrap();
    workspace.0.set("V", found.U());
    workspace.0.set("D", &diagonal(found.S().dim(), |k| found.S()[k]));
}

fn qr(workspace: &mut Workspace) {
    let found = workspace.dense::<f64>("A").qr();
    workspace.0.set("Q", &found.compute_thin_Q());
    workspace.0.set("R", found.thin_R());
}

fn pivoted_qr(workspace: &mut Workspace) {
    let found = workspace.dense::<f64>("A").col_piv_qr();
    workspace.0.set("R", found.thin_R());
}

fn qz(workspace: &mut Workspace) {
    let found = workspace.dense::<f64>("A").generalized_eigen(workspace.dense::<f64>("B")).unwrap();
    workspace.0.set("V", found.U());
    workspace.0.set("D", &diagonal(found.S_a().dim(), |k| found.S_a()[k] / found.S_b()[k]));
}
