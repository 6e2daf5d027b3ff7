//! How values are shown.

use crate::support::output;
use qmi::Interpreter;

#[test]
fn a_scalar_takes_one_line() {
    let shown = output(
        "u = 0.5, n = 12, z = 1 - 2.5i, tiny = 1.6e-19, big = 123456.7, t = 1 > 0, none = [], s = 'up', f = @(x) x + 1",
    );
    let wanted = "u = 0.5000\nn = 12\nz = 1.0000 - 2.5000i\ntiny = 1.6000e-19\nbig = 1.2346e+05\nt = 1\nnone = []\ns = 'up'\nf = @(x) x + 1\n";
    assert_eq!(shown, wanted);
}

#[test]
fn columns_align_and_noise_reads_as_zero() {
    assert_eq!(output("A = [1 -1e-17; -20.5 NaN]"), "A =\n\n     1.0000     0.0000\n   -20.5000        NaN\n\n");
    assert_eq!(output("format compact; A = [1 -20; 300 Inf]"), "A =\n     1   -20\n   300   Inf\n");
    assert_eq!(output("disp([1 - 1e-17i; -10.5i])"), "   1.0000 +  0.0000i\n   0.0000 - 10.5000i\n");
}

#[test]
fn exponents_appear_only_when_the_largest_entry_needs_them() {
    assert_eq!(output("disp([1e-3 1e-9])"), "   0.0010   0.0000\n");
    assert_eq!(output("disp([9e-4 1e-9])"), "   9.0000e-04   1.0000e-09\n");
    assert_eq!(output("disp([99999.5 1])"), "   99999.5000       1.0000\n");
    assert_eq!(output("disp([100000.5 1])"), "   1.0000e+05   1.0000e+00\n");
}

#[test]
fn formats_change_the_digits() {
    let shown = output(
        "x = 100*pi; format long; disp(x), format bank; disp(x), format short g; disp(x), format short e; disp(x), format; disp(x)",
    );
    assert_eq!(shown, "314.1592653589793\n314.16\n314.16\n3.1416e+02\n314.1593\n");
}

#[test]
fn wide_matrices_wrap() {
    let shown = output("x = (1:20)/7");
    assert!(shown.lines().all(|line| line.len() <= 80) && shown.contains("Columns 17 to 20"), "{shown}");
}

#[test]
fn containers_pages_and_sparse_matrices_show_their_parts() {
    let shown = output(
        "format compact; s = struct('n', 2, 'H', eye(3), 'v', [1 2]), c = {1.5, 'up'}, T = cat(3, [1 2], [3 4]), S = sparse(2, 3, 7)",
    );
    let wanted = "s = struct with fields\n    n: 2\n    H: 3×3 double\n    v: [1 2]\nc = 1×2 cell\n   {1.5000}     {'up'}\n\
        T(:,:,1) =\n   1   2\nT(:,:,2) =\n   3   4\nS = 2×3 sparse, 1 non-zero\n   (2,3)       7\n";
    assert_eq!(shown, wanted);
}

#[test]
fn a_prompt_shows_the_corners_of_a_huge_matrix_and_disp_all_of_it() {
    let mut qmi = Interpreter::default();
    qmi.abridge_huge_values(true);
    qmi.run("A = diag(1:1e5)").unwrap();
    let corners = qmi.host().take_output();
    assert!(
        corners.contains("100000×100000") && corners.contains("99999") && corners.lines().count() < 20,
        "{corners}"
    );
    qmi.run("disp((1:2000)')").unwrap();
    assert_eq!(qmi.host().take_output().lines().count(), 2000);
}
