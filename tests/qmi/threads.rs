//! qmi's threads beside those of an embedding program, and where threads cannot be had.

use crate::support::output;

/// Every kind of kernel that shares its work.
const SHARED_WORK: &str = "rng(1); A = rand(400); H = A + A'; [V, D] = eig(H + 1i*(A - A')); [Q, R, p] = qr(A, 0);
    x = A\\A; svd(A); chol(A'*A + eye(400)); expm(A/400); sin(A); eig(blkdiag(H, H));
    disp(norm(Q*R - A(:, p), 1) < 1e-10 && norm(A*x - A, 1) < 1e-8 && abs(trace(D - H)) < 1e-8)";

#[test]
fn the_global_pool_is_left_to_the_embedding_program() {
    assert_eq!(output(SHARED_WORK), "1\n");
    let pool = rayon::ThreadPoolBuilder::new().num_threads(1);
    pool.build_global().expect("nothing has started it");
    // The program may also run qmi from there.
    assert_eq!(rayon::scope(|_| output("A = ones(300); disp(max(max(A*A)))")), "300\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_small_address_space_is_not_spent_on_threads() {
    // The first leaves room for no thread, and the second for a few.
    for kibibytes in [900_000, 3_000_000] {
        let limited = format!("ulimit -v {kibibytes} && exec \"$0\" --threads 64 -e \"$1\"");
        let mut shell = std::process::Command::new("sh");
        let done = shell.args(["-c", &limited, env!("CARGO_BIN_EXE_qmi"), SHARED_WORK]).output().unwrap();
        assert_eq!([done.stdout, done.stderr].map(|text| String::from_utf8(text).unwrap()), ["1\n", ""]);
    }
}
