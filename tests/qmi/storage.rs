//! Compressed storage must not show: every operation gives what the same numbers give when stored in full.

use crate::support::{failure, output};
use qmi::Interpreter;

/// `A`, `B` and `Z` are square, `W` is wide, `x` is a column, and `k` and `m` are scattered indices.
const EXPRESSIONS: &str = "
    A + B; A - Z; -Z; A*B; Z*A; A'*Z; Z*Z'; Z'*x; x'*Z; A*x; W'*A; A*(x*x'); (x*x')*Z; A^3; Z^2; A^0; 2i*A; A/3; A + 1; A/0
    A.*B; Z.*x; x'.*A; A./(1 + abs(B)); A./B; A.^2; A.^0; Z.^3; abs(A).^0.5; 2.^A; A + x; A*Inf; A*(x/0); (A/0)*B; NaN*Z
    A'; Z'; Z.'; W'; A > 0; A == B; Z ~= 0; A & B; A | Z; ~A; max(A, B); min(A, 0); mod(A, 0.3); isnan(A); isfinite(Z)
    abs(Z); real(Z); imag(Z); conj(Z); angle(Z); sign(A); sqrt(A); exp(A); sin(Z); round(3*A); log(1 + abs(A))
    kron(A, [1 0; 2 1i]); kron([0 1], Z); kron(A, [1 Inf]); kron([NaN; 1], A); blkdiag(A, W); [A, W]; [A; Z]; [Z, x]; cat(3, A, Z)
    sum(A); sum(Z, 2); sum(W, 'all'); sum(A, 3); prod(A + eye(n)); mean(Z); mean(W, 'all'); any(A); all(A, 2); cumsum(Z); diff(A)
    max(A); min(W, [], 2); max(Z, [], 'all'); place_of(@max, A); place_of(@min, Z); place_of(@min, abs(A)); trace(Z); nnz(Z)
    diag(Z); diag(W, 2); triu(A, 1); tril(Z); reshape(W, [], n); A(:); permute(Z, [2 1]); fliplr(W); circshift(Z, [1 -2])
    repmat(A, 1, 2); find(A); sort(A); unique(A); isequal(A, B); isequal(A, A + 0); norm(Z, 1); norm(A, 'fro')
    A(k, m); Z(:, k); Z(k, :); A(2:9, 3:end); W(end:-1:1, 5); A(k); A(3, 4); Z(A ~= 0); A(x > 0, :); A(:, :, 1); A(k, m, [1 1])
    put(A, 1i, 2, 3); put(Z, 0, ':', k); put(A, B(k, m), k, m); put(Z, x, ':', 2); put(A, 7, n + 2, n + 1); put(Z, 1, Z ~= 0)
    put(A, Z, ':', ':'); put(A, 0, k); put(A, 1, 1, 1, 2); without(A, k); fill(Z)";

const HELPERS: &str = "
    function A = put(A, value, varargin), A(varargin{:}) = value; end
    function A = without(A, k), A(:, k) = []; end
    function k = place_of(f, A), [~, k] = f(A); end
    function A = fill(A)
      for k = 1:40
        A(k, end - k) = A(k, end - k) + k; A(end - k, 1) = A(k, end - k); A(k, k) = 0;
        if mod(k, 9) == 0, A = A + A'; end
      end
    end
    function A = scattered(m, n, count)
      A = full(sparse(randi(m, count, 1), randi(n, count, 1), randn(count, 1), m, n));
    end
    function t = agree(a, b)
      a = full(a); b = full(b);
      t = isequal(size(a), size(b)) && isreal(a) == isreal(b) && strcmp(class(a), class(b));
      t = t && all(abs(a(:) - b(:)) <= 1e-12*(1 + abs(b(:))) | a(:) == b(:) | isnan(a(:)) & isnan(b(:)));
    end";

#[test]
fn compressed_and_sparse_matrices_give_the_dense_results() {
    // Sizes below and above that at which compression begins, and densities on both sides of its end.
    for (seed, n, per_column) in [(1, 47, 2), (2, 48, 1), (3, 64, 3), (4, 70, 12)] {
        let mut qmi = Interpreter::default();
        let operands = format!(
            "warning off; rng({seed}); n = {n}; count = n*{per_column}; k = randi(n, 1, 55); m = randperm(n); x = randn(n, 1);
             A = scattered(n, n, count); B = scattered(n, n, count); Z = B + 1i*scattered(n, n, count); W = scattered(n, 2*n, count);"
        );
        qmi.run(&format!("{HELPERS}\n{operands}\n stored = {{A, B, Z, W}};")).unwrap();
        // A trip through a column forgets the storage.
        qmi.run("dense = cellfun(@(A) reshape(A(:) + 0, size(A)), stored, 'UniformOutput', false);").unwrap();
        qmi.run("marked = cellfun(@sparse, stored, 'UniformOutput', false);").unwrap();
        for expression in
            EXPRESSIONS.split([';', '\n']).collect::<Vec<_>>().iter().fold(Vec::<String>::new(), join_brackets)
        {
            let annihilates = ["Inf", "NaN", "/0"].iter().any(|part| expression.contains(part));
            let code = format!(
                "f = @(A, B, Z, W) {expression}; wanted = f(dense{{:}}); got = f(stored{{:}});
                 assert(agree(got, wanted) && ~issparse(got), 'compressed');
                 assert({annihilates} || agree(f(marked{{:}}), wanted), 'sparse');"
            );
            qmi.run(&code).unwrap_or_else(|error| panic!("{expression} at n = {n}: {error}"));
        }
    }
}

/// Puts back together an expression that was cut at a semicolon inside its brackets.
fn join_brackets(mut expressions: Vec<String>, part: &&str) -> Vec<String> {
    match expressions.last_mut().filter(|last| last.matches('[').count() > last.matches(']').count()) {
        Some(last) => *last += &format!(";{part}"),
        None if part.trim().is_empty() => {}
        None => expressions.push(part.trim().into()),
    }
    expressions
}

#[test]
fn a_huge_full_matrix_can_be_built_and_filled_entry_by_entry() {
    let code = "n = 1e6; H = zeros(n); s.H = H;
        for k = 1:2000, H(k, k + 1) = k; H(k + 1, k) = H(k, k + 1); s.H(k, k) = 1i; end
        H = H*eye(n) + s.H'; fprintf('%d %d %d %d', issparse(H), nnz(H), sum(real(H), 'all'), imag(trace(H)))";
    assert_eq!(output(code), "0 6000 4002000 -2000");
}

#[test]
fn what_cannot_fit_is_refused_with_its_shape_and_size() {
    for code in [
        "ones(1e6)",
        "zeros(1e6) + 1",
        "(1:1e6)'*(1:1e6)",
        "(1:1e6)' + (1:1e6)",
        "A(1e6, 1e6) = 1",
        "repmat(1, 1e6)",
        "rand(1e6)",
    ] {
        assert!(failure(code).message().contains("1000000×1000000 array is too large: it needs 7.3 TiB"), "{code}");
    }
    for code in [
        "1:Inf",
        "cell(1e7)",
        "zeros(1e10, 1e10, 1e10)",
        "eye(1e12)",
        "c{1e14} = 1",
        "s(1e14).a = 1",
        "kron(ones(1e3), ones(1e3))",
    ] {
        assert!(failure(code).message().contains("too large"), "{code}");
    }
}

#[test]
fn products_agree_with_their_definition_across_every_kernel() {
    let code = "rng(5); worst = 0;
        make = @(m, n, density, z) (rand(m, n) < density).*(randn(m, n) + z*randn(m, n));
        sizes = [1 1 9; 2 2 2; 5 6 6; 6 6 6; 9 9 9; 12 12 12; 13 12 12; 1 60 1; 16 7 1; 17 7 1; 30 40 20; 48 48 48; 50 50 64; 450 451 1];
        for s = sizes', for density = [1 0.05 1 0.05; 1 1 0.05 0.05], for z = [0 1i 0 1i; 0 0 1i 1i]
          A = make(s(1), s(2), density(1), z(1)); B = make(s(2), s(3), density(2), z(2)); C = A'; D = B';
          wanted = sum(permute(A, [1 3 2]).*permute(B, [3 2 1]), 3);
          worst = max([worst; abs(reshape([A*B, C'*B, A*D', C'*D'] - repmat(wanted, 1, 4), [], 1))]);
          A(1) = NaN; assert(all(isnan(A(1, :)*B)) && nnz(isnan(A*B)) == s(3) && nnz(isnan(D*A')) == s(3));
        end, end, end
        disp(worst < 1e-12)";
    assert_eq!(output(code), "1\n");
}

#[test]
fn growing_keeps_every_element_in_its_place() {
    let code = "rng(6);
        for trial = 1:200
          old = randi(4, 1, 3); new = old + randi([0 6], 1, 3).*(rand(1, 3) < 0.6);
          A = rand(old); wanted = zeros(new); wanted(1:old(1), 1:old(2), 1:old(3)) = A; wanted(end) = 7;
          A(new(1), new(2), new(3)) = 7; assert(isequal(A, wanted));
        end
        x = (1:50000)/7; disp(isequal(sin(x), arrayfun(@sin, x)))";
    assert_eq!(output(code), "1\n");
}
