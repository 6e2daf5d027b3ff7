//! Operators with far more elements than the memory holds: as one column, as masks, and shown.

use crate::support::{failure, output};
use qmi::Interpreter;

/// `A` is real, `Z` complex, and `H` Hermitian.
const EXPRESSIONS: &str = "
    max(abs(A(:))) | min(real(Z(:))) | place_of(@max, Z(:)) | place_of(@min, abs(A(:))) | max(A, [], 'all') | sum(Z(:))
    any(A(:)) | all(A(:)) | mean(A(:)) | prod(A(:)) | norm(Z(:)) | norm(A(:), 1) | norm(Z(:), Inf) | norm(A(:), -Inf)
    sum(abs(Z(:)).^2) | sqrt(sum(A(:).*A(:))) | max(abs(A(:) - Z(:))) | sum(2*A(:)/3) | A(:)'*Z(:) | sum(Z(:), 'omitnan')
    all(all(H == H')) | all(all(Z == Z')) | all(A(:) == Z(:)) | all(A(:) == A(:)) | all(abs(A(:)) < 9) | any(~A(:))
    nnz(A == 0) | nnz(~Z) | sum(A <= 0) | sum(A == 0, 2) | mean(A(:) == 0) | sum(A < 0.1, 'all') | all(isfinite(Z(:)))
    all(A >= 0, 2) | any(A == 0) | place_of(@min, A == 0) | place_of(@max, ~A(:)) | nnz((A == 0) & (Z == 0)') | nnz(~~A)
    nnz(xor(~A, Z)) | nnz(or(A > 0, ~Z)) | A.*(A < 0.5) | find(A(:) > 1) | nnz(isnan(A(:))) | holds(A == A) | holds(~A)
    isequal(A(:), A(:)) | isequal(A == 0, ~A) | isequal(A(:), Z(:)) | isequal(~A, A) | reshape(Z(:), size(Z)) | size(A(:))
    put(A, 0, abs(A) < 0.5) | put(Z, 0, abs(Z(:)) <= 1) | put(A, 0, ':') | put(A, 0, ~(A > 0)) | put(A, 7, A(:) < -1)
    part(A == 0, 1:9, ':') | part(~A, 1:99999) | part(Z(:), 5:3:99999) | part(Z(:), 2:9, 1) | nnz(put(~A, false, 1:9))
    max(abs(part(A, abs(A) < 0.5))) | find(part(Z, A >= 0)) | diag(A == 0) | diag(~Z, 2)
    sum(put(Z, 2, A == 0)) | sum(part(Z, A >= 0)) | sum(double(A == 0)) | sum(A(:) + 1) | nnz(put(A(:), 1, 1:9))";

const HELPERS: &str = "
    function A = put(A, value, varargin), A(varargin{:}) = value; end
    function B = part(A, varargin), B = A(varargin{:}); end
    function k = place_of(f, A), [~, k] = f(A); end
    function t = holds(A), if A, t = true; else, t = false; end, end
    function t = agree(a, b)
      t = isequal(size(a), size(b)) && isreal(a) == isreal(b) && strcmp(class(a), class(b));
      t = t && (isequal(a, b) || norm(a - b, 'fro') <= 1e-12*norm(b, 'fro'));
    end";

#[test]
fn columns_and_masks_of_compressed_matrices_give_the_dense_results() {
    let mut qmi = Interpreter::default();
    // Just large enough to count as huge. One column is full, and some are empty.
    let operands = "rng(1); n = 2050; scattered = @() full(sparse(randi(n, n, 1), randi(n, n, 1), randn(n, 1), n, n));
        A = scattered(); A = A + full(sparse(1:n, 3, 1, n, n)); Z = scattered() + 1i*A; stored = {A, Z, Z + Z'};
        dense = cellfun(@(A) A + 1 - 1, stored, 'UniformOutput', false);
        for k = 1:3, dense{k}(stored{k} ~= 0) = nonzeros(stored{k}); end
        marked = cellfun(@sparse, stored, 'UniformOutput', false);";
    qmi.run(&format!("{HELPERS}\n{operands}")).unwrap();
    for expression in EXPRESSIONS.split(['|', '\n']).filter(|expression| !expression.trim().is_empty()) {
        let code = format!(
            "f = @(A, Z, H) {expression}; wanted = f(dense{{:}}); got = f(stored{{:}});
             assert(agree(got, wanted) && ~issparse(got), 'compressed'); assert(agree(f(marked{{:}}), wanted), 'sparse');"
        );
        qmi.run(&code).unwrap_or_else(|error| panic!("{expression}: {error}"));
    }
}

#[test]
fn common_idioms_work_on_sixteen_spins_and_more() {
    for (n, mark) in [(1u64 << 16, "full"), (1 << 16, "sparse"), (1 << 18, "full")] {
        let code = format!(
            "n = {n}; A = {mark}(diag(1:n) + diag(1e-9*ones(n - 1, 1), 1)); H = A + A';
             [top, place] = max(abs(A(:)));
             fprintf('%d ', top, place, all(all(H == H')), all(all(A == A')), nnz(A == 0), any(A(:)), all(A(:) == A(:)));
             fprintf('%d ', all(abs(H(:) - A(:)) < n + 1), norm(A(:), Inf), isequal(~A, A == 0), sum(A(:) > 0));
             assert(all(diag(A == A)) && (n > 2^16 || max(A(abs(A) < 1e-6)) == 1e-9));
             A(abs(A) < 1e-6) = 0; fprintf('%d %d %d', nnz(A), sum(A(:)), issparse(A))"
        );
        let (zeros, entries, sum, is_sparse) = (n * n - (2 * n - 1), 2 * n - 1, n * (n + 1) / 2, mark == "sparse");
        let wanted = format!("{n} {} 1 0 {zeros} 1 1 1 {n} 1 {entries} {n} {sum} {}", n * n, u8::from(is_sparse));
        assert_eq!(output(&code), wanted);
    }
}

#[test]
fn what_needs_every_element_of_them_is_refused() {
    for code in ["double(A == 0)", "find(~A)", "A(:) + 1", "A(A == 0) = 1", "M = ~A; M(1) = true"] {
        let error = failure(&format!("A = eye(1e6); {code}"));
        assert!(error.message().contains("too large"), "{code}: {error}");
    }
}

#[test]
fn a_script_shows_the_corners_of_more_than_ten_million_entries() {
    for (code, size) in [
        ("A = eye(2^16)", "65536×65536"),
        ("disp(eye(2^16))", "65536×65536"),
        ("A = eye(2^18); A == 0", "262144×262144"),
        ("A = eye(2^18); A(:)", "68719476736×1"),
        ("x = zeros(1, 1e7 + 1); display(x)", "1×10000001"),
        ("T = zeros(2000, 2000, 3)", "2000×2000×3"),
    ] {
        let shown = output(code);
        assert!(shown.contains(size) && shown.lines().count() < 40, "{code}: {shown}");
    }
    assert_eq!(output("S = speye(2^16)").lines().count(), (1 << 16) + 3);
}
