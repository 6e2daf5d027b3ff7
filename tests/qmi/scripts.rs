//! The scripts in `scripts/`, held to the paper's printed values and to its formulas.

use qmi::{Capture, Disk, Interpreter};

/// Runs a script, then each check: an expression that must be true.
#[track_caller]
fn run(name: &str, figures: usize, checks: &[&str]) -> String {
    let mut qmi = Interpreter::new(Capture::with_files(Disk));
    qmi.run_file(format!("{}/scripts/{name}.qm", env!("CARGO_MANIFEST_DIR"))).unwrap();
    assert!(qmi.host().take_warnings().is_empty() && qmi.host().take_diagnostics().is_empty());
    assert_eq!(qmi.figures().len(), figures);
    let printed = qmi.host().take_output();
    qmi.run("near = @(a, b, tolerance) numel(a) == numel(b) && all(abs(a(:) - b(:)) <= tolerance);").unwrap();
    for check in checks {
        qmi.run(&format!("assert({check})")).unwrap_or_else(|error| panic!("{name}: {check}: {error}"));
    }
    printed
}

#[test]
fn ladder_operators_step_through_the_number_states() {
    let checks = [
        "near(lowered, [0 sqrt(2) 0 0 0], 1e-15)",
        "near(raised, [0 0 0 sqrt(3) 0], 1e-15)",
        "near(counted, 2*ket, 1e-15)",
    ];
    run("ladder", 0, &checks);
}

#[test]
fn double_well_has_doublets_and_tunnels_at_their_splitting() {
    let printed = run("double_well", 1, &["near(xav(1), x0, 1e-9)", "near(xav, x0*cos((E(2) - E(1))*t), 0.06)"]);
    assert!(printed.contains("0.4969   0.5025   1.4658   1.5246   2.3706   2.6037   3.3260   3.7668"), "{printed}");
}

#[test]
fn tunnelling_density_moves_between_the_wells_as_in_a_two_level_system() {
    run("tunnelling", 1, &["near(trapz(xx, density), 1, 1e-6)", "near(left, sin(pi*t/period).^2, 0.02)"]);
}

#[test]
fn breathing_mode_follows_bessel_functions() {
    run(
        "bloch_breathing",
        1,
        &["near(abs(Psi(:, 21)), abs(besselj(n, reach*sin(pi/4))), 1e-8)", "near(returned, 1, 1e-9)"],
    );
}

#[test]
fn broad_packet_oscillates_with_the_bloch_period() {
    run("bloch_oscillation", 1, &["near(centre, Delta/(2*d*F)*exp(-sigma/2)*sin(2*pi*t), 1e-4)"]);
}

#[test]
fn flipped_force_transports_at_the_predicted_velocity() {
    run("bloch_flip", 1, &["near(velocity, Delta*d/pi*exp(-sigma/2), 1e-4)"]);
}

#[test]
fn top_has_the_printed_levels_and_both_commutators() {
    let printed = run("top", 0, &["near(E, formulas, 1e-13)", "space_fixed < 1e-14", "body_fixed < 1e-14"]);
    assert!(printed.contains("4.2679   4.5000   6.0000   7.5000   7.7321"), "{printed}");
}

#[test]
fn large_top_fills_the_classical_range_and_peaks_at_the_saddle() {
    let peak = "near(mode(round(50*E/j^2))/50, 1/(2*Iy), 1e-12)";
    run("top_1000", 1, &["near(quantum, classical, 2e-3)", "near(mean(E)/(j*(j + 1)), sum(classical)/3, 1e-12)", peak]);
}

#[test]
fn pullen_edmonds_has_the_printed_levels_and_a_normalised_b1_state() {
    let checks =
        ["near(Cplot, -Cplot', 1e-12)", "near(psi, fliplr(psi), 1e-12)", "near(trapz(xx, trapz(xx, psi.^2)), 1, 1e-4)"];
    let printed = run("pullen_edmonds", 1, &checks);
    assert!(printed.contains("1.0980   2.2634   2.2634   3.2791   3.5157   3.7214"), "{printed}");
}

const SIX_PARTICLES: &str = "[-4.792349 0.078611 4.347781 6.348595 12.731351 12.786011 24.5]";

#[test]
fn dimer_conserves_its_particles() {
    let six = format!("near(E(round(Nav) == 6), {SIX_PARTICLES}, 1e-6)");
    run("dimer", 1, &["near(Nav, round(Nav), 1e-10)", "nnz(converged) == (N + 1)*(N + 2)/2", &six]);
}

#[test]
fn three_methods_give_the_printed_dimer_levels() {
    run("dimer_fixed_n", 0, &[&format!("near([E_shift; E_projection; E_spin], repmat({SIX_PARTICLES}, 1, 3), 1e-6)")]);
}

#[test]
fn trimer_is_an_insulator_only_at_integer_filling() {
    let checks = [
        // Nearly free particles share the lowest orbital, whose energy is -K cos(Phi/3).
        "near(ground_current(1), 30*K/3*sin(Phi/3), 0.1)",
        "abs(ground_current(4)) < 0.01 && all(abs(ground_current(5:6)) > 2)",
    ];
    run("trimer", 1, &checks);
}

#[test]
fn open_dimer_loses_particles_at_gamma_times_n2() {
    let checks = ["near(trace(rho), 1, 1e-12)", "near(N - sum(occupation), gamma*cumtrapz(t, occupation(2, :)), 1e-4)"];
    run("lindblad", 1, &checks);
}
