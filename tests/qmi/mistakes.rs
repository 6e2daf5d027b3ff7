//! What errors and warnings say, where they point, and that they lose nothing.

use crate::support::{failure, output};
use miette::Diagnostic;
use qmi::{ErrorKind, Interpreter};

fn warnings(code: &str) -> usize {
    let mut qmi = Interpreter::default();
    qmi.run(&format!("H = [0 1; 1 0]; x = 1:3; hbar = 1; t = 0.1; N = 3;\n{code}")).unwrap();
    qmi.host().take_warnings().len()
}

#[test]
fn a_loop_counter_used_as_the_imaginary_unit_warns_once() {
    for code in [
        "for i = 1:3, end, U = expm(-i*H*t); V = expm(i*H);",
        "for j = 1:3, end, psi = exp(j*2*x);",
        "for i = 1:3, end, z = 1 + i*2;",
        "for i = 1:3, end, sy = [0 -i; i 0];",
        "for i = 1:3, end, p = i/sqrt(2)*(H - H');",
        "for i = 1:3, end, f = @(t) exp(-i*t); f(1);",
        "for i = 1:3, U = expm(-i*H*t); end",
        "for i = 1:3, c = exp(-i*x(i)*t/hbar); end",
    ] {
        assert_eq!(warnings(code), 1, "{code}");
    }
}

#[test]
fn ordinary_uses_of_i_and_j_never_warn() {
    for code in [
        "j = 2; j*(j + 1); exp(-j*t);",
        "for j = 1:3, end, j*(j + 1); x(j); j*t;",
        "for i = 1:3, w = exp(-i*t); y = -i*t + x(i); end",
        "for j = 1:3, c = exp(2*pi*i*j/N); d = exp(2i*pi*j/N); U = expm(-1i*H*j*t); end",
        "I = sqrt(-1); for j = 1:3, c = exp(2*pi*I*j/N); end",
        "for i = 1:3, end, i = sqrt(-1); expm(-i*H);",
        "for i = 1:3, end, clear i; expm(-i*H);",
        "for j = 1:3, end, j = 3; m = -j:j; exp(-j*t);",
        "for i = 1:3, if x(i) > 1, break, end, end, y = exp(-i*t);",
        "for j = 1:3, end, f = @(j) exp(-j*t); f(1);",
        "for j = 1:3, end, exp(1i*(j*t + 1));",
    ] {
        assert_eq!(warnings(code), 0, "{code}");
    }
}

#[test]
fn labels_name_the_operands_and_their_shapes() {
    let labels =
        |code| failure(code).labels().unwrap().filter_map(|label| label.label().map(String::from)).collect::<Vec<_>>();
    assert_eq!(labels("H = eye(3); psi = [1; 0]; 2*H*psi"), ["a 3×3 matrix", "psi is a 2×1 column"]);
    assert_eq!(labels("a = [1; 2]; a'*a'"), ["a' is a 1×2 row", "a' is a 1×2 row"]);
    assert_eq!(labels("A = ones(2, 3); trace(A)"), ["A is a 2×3 matrix"]);
    assert_eq!(labels("s.E = 1:3; s.E(4)"), ["s.E is a 1×3 row"]);
}

#[test]
fn an_error_shows_the_users_calls_and_not_the_librarys() {
    let error = failure("function f(x)\n  cross(x, x)\nend\ng = @(x) f(x);\ng([1 2])");
    let calls: Vec<_> = error.calls().iter().map(|call| (call.function.as_str(), call.location.line)).collect();
    assert_eq!((error.location().unwrap().to_string(), calls), ("input:2:3".into(), vec![("f", 4), ("@(x) f(x)", 5)]));
}

#[test]
fn a_failed_assignment_leaves_the_variable_as_it_was() {
    for mistake in [
        "v([1 2]) = 1:3",
        "v(1e14) = 1i",
        "v{2} = 1",
        "v.a = 1",
        "v(9) = []",
        "v(2) = {1}",
        "m(2) = NaN",
        "c{5}(0) = 1",
        "c{4}([1 2]) = 1:3",
        "s(3).b([1 2]) = 1:3",
        "s.new{0} = 1",
        "s(2) = struct('z', 1)",
        "[v, m] = deal(1, 2, 3)",
        "fresh(0) = 1",
        "v = v + [1 2]",
    ] {
        let code = format!(
            "v = 1:3; m = true; c = {{1}}; s.a = 1; old = {{v, m, c, s}};
             try, {mistake}; catch, disp(isequal(old, {{v, m, c, s}}) && ~exist('fresh', 'var')), end"
        );
        assert_eq!(output(&code), "1\n", "{mistake}");
    }
}

#[test]
fn endless_recursion_of_any_kind_is_a_short_error_on_a_small_stack() {
    for code in [
        "function f(), f(), end, f()",
        "f = @(f) arrayfun(@(k) f(f), 1); f(f)",
        "code = 'eval(code)'; eval(code)",
        "function y = f(x), y = integral(@f, 0, 1); end, f(0)",
    ] {
        assert!(failure(code).message().contains("recursion"), "{code}");
    }
}

#[test]
fn values_may_nest_without_bound() {
    let code = "c = {}; s = []; f = @() 0; for k = 1:20000, c = {c}; s = struct('next', s); f = @() f; end
        disp(isequal({c, s}, {c, s})); sizes = whos; clear c s f";
    assert_eq!(output(code), "1\n");
}

#[test]
fn an_interrupt_stops_any_loop_past_try_and_keeps_the_variables() {
    for code in [
        "while true, try, stop(); catch, end, end",
        "for k = 1:Inf, stop(); end",
        "stop(); kept = 0;",
        "arrayfun(@(k) stop(), 1:9)",
    ] {
        let mut qmi = Interpreter::default();
        let interrupt = qmi.interrupt();
        qmi.register("stop", move |_| {
            interrupt.raise();
            Ok(Vec::new())
        });
        assert_eq!(qmi.run(&format!("kept = 7; {code}")).unwrap_err().kind(), ErrorKind::Interrupted);
        qmi.run("for k = 1:2, kept = kept + k; end").unwrap();
        assert_eq!(qmi.get("kept").unwrap().to_real().unwrap(), 10.0);
    }
}

/// Odd arguments in every position of every built-in: any error is fine, a panic is not.
#[test]
fn no_builtin_panics_on_odd_arguments() {
    const ODD: [&str; 22] = [
        "[]",
        "0",
        "-1",
        "2",
        "0.5",
        "NaN",
        "Inf",
        "1i",
        "[2 1]",
        "[1; 2; 3]",
        "[1 2; 3 4]",
        "zeros(0, 3)",
        "ones(2, 2, 2)",
        "speye(2)",
        "'a'",
        "''",
        "true",
        "{}",
        "{1, 'a'}",
        "struct('a', 1)",
        "@sin",
        "[1 NaN; 2i 0]",
    ];
    let rounds = std::env::var("ODD_ROUNDS").map_or(24, |rounds| rounds.parse().unwrap());
    let (mut random, mut panics) = (rand_mt::Mt::new(1), Vec::new());
    for builtin in qmi::builtins() {
        let mut qmi = Interpreter::default();
        for round in 0..rounds {
            let arguments: Vec<_> = (0..1 + round % 4).map(|_| ODD[random.next_u32() as usize % ODD.len()]).collect();
            let code = format!("{}{}({});", ["", "r = ", "[r, s] = "][round % 3], builtin.name, arguments.join(", "));
            match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| qmi.run(&code))) {
                Ok(outcome) => assert!(outcome.err().is_none_or(|error| error.location().is_some()), "{code}"),
                Err(_) => panics.push(code),
            }
        }
    }
    assert!(panics.is_empty(), "{}", panics.join("\n"));
}

#[test]
fn a_result_that_is_probably_right_gets_one_note_and_no_warning() {
    for (code, said) in
        [("integral(@(x) sin(0*x), 0, 1);", "narrow peak"), (r#"a = "up"; upper([a, "down"]);"#, "count as one")]
    {
        let mut qmi = Interpreter::default();
        qmi.run(&format!("for k = 1:3, {code} end")).unwrap();
        assert!(qmi.host().take_warnings().is_empty());
        assert_eq!(qmi.host().take_diagnostics().matches(said).count(), 1, "{code}");
    }
}
