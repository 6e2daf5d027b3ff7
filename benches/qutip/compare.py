#!/usr/bin/env python3
"""Times qmi's evolve beside QuTiP's sesolve and mesolve, at equal accuracy.

    python3 benches/qutip/compare.py [path to qmi]

Without a path it builds qmi with `cargo build --release`. It needs `pip install qutip`.

Each side gets the operators ready-made, and is timed from there to one expectation value at every time.
The error is the largest distance of these values from SciPy's expm_multiply, and must be below 1e-8.
QuTiP is given the integrator and the loosest tolerance that pass fastest. Times are the best of three runs.
The search for those settings takes a few minutes.
"""

import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import qutip as qt
from numpy.typing import NDArray
from scipy.sparse.linalg import expm_multiply

HERE = Path(__file__).resolve().parent
ACCURACY = 1e-8
METHODS = ["adams", "dop853", "vern9"]
RUNS = 3

Values = NDArray[np.float64]
# The Hamiltonian, the first state, the times, the jumps and the observable.
Problem = tuple[qt.Qobj, qt.Qobj, Values, list[qt.Qobj], qt.Qobj]


def open_dimer(particles: int) -> Problem:
    a, one = qt.destroy(particles + 1), qt.qeye(particles + 1)
    a1, a2 = qt.tensor(a, one), qt.tensor(one, a)
    n1, n2 = a1.dag() * a1, a2.dag() * a2
    H = 0.3 * (a1.dag() * a2 + a2.dag() * a1) + 0.3 * (n1 - n2) ** 2
    psi = qt.basis([particles + 1] * 2, [0, particles])
    return H, psi, np.linspace(0, 100, 201), [0.02**0.5 * a2], n2 / particles


def quench(spins: int) -> Problem:
    def onsite(A: qt.Qobj, k: int) -> qt.Qobj:
        return qt.tensor([A if site == k else qt.qeye(2) for site in range(spins)]).to("csr")

    z = [onsite(qt.sigmaz(), k) for k in range(spins)]
    H = -sum(z[k] * z[k + 1] for k in range(spins - 1)) - sum(onsite(qt.sigmax(), k) for k in range(spins))
    return H, qt.basis([2] * spins, [0] * spins), np.linspace(0, 10, 101), [], sum(z) / spins


def reference(problem: Problem) -> Values:
    H, psi, t, jumps, observable = problem

    def flow(generator: qt.Qobj, start: NDArray[np.complex128]) -> NDArray[np.complex128]:
        matrix = generator.to("csr").data.as_scipy()
        return np.asarray(expm_multiply(matrix, start, t[0], t[-1], len(t), endpoint=True))

    A = observable.to("csr").data.as_scipy()
    if jumps:
        rows = flow(qt.liouvillian(H, jumps), psi.proj().full().ravel("F"))
        return np.array((rows @ A.toarray().ravel()).real)
    return np.array([np.vdot(ket, A @ ket).real for ket in flow(-1j * H, psi.full().ravel())])


def run_qutip(problem: Problem, method: str, tolerance: float) -> tuple[float, Values]:
    H, psi, t, jumps, observable = problem
    options = {"method": method, "rtol": tolerance, "atol": tolerance / 100, "nsteps": 10**7}
    start = time.perf_counter()
    if jumps:
        result = qt.mesolve(H, psi, t, jumps, e_ops=[observable], options=options)
    else:
        result = qt.sesolve(H, psi, t, e_ops=[observable], options=options)
    return time.perf_counter() - start, np.real(result.expect[0])


def best_of_qutip(problem: Problem, exact: Values) -> tuple[float, float, str]:
    passing = []
    for method in METHODS:
        for tolerance in 10.0 ** -np.arange(6, 14):
            seconds, values = run_qutip(problem, method, tolerance)
            error = abs(values - exact).max()
            if error < ACCURACY:
                passing.append((seconds, error, method, tolerance))
                break
    seconds, error, method, tolerance = min(passing)
    again = [run_qutip(problem, method, tolerance)[0] for _ in range(RUNS - 1)]
    return min(seconds, *again), error, f"{method}, rtol {tolerance:.0e}"


def run_qmi(qmi: str | Path, script: str, size: int) -> tuple[float, Values]:
    code = f"N = {size};\n" + (HERE / script).read_text()
    printed = subprocess.run([qmi, "-e", code], check=True, stdout=subprocess.PIPE, text=True).stdout
    seconds, *values = map(float, printed.split())
    return seconds, np.array(values)


def main() -> None:
    root = HERE.parents[1]
    if len(sys.argv) < 2:
        subprocess.run(["cargo", "build", "--release"], cwd=root, check=True)
    qmi = sys.argv[1] if len(sys.argv) > 1 else root / "target/release/qmi"
    print(f"| Problem | qmi | Error | QuTiP {qt.__version__} | Error | Its settings | Ratio |\n" + "|---" * 7 + "|")
    for name, build, script, size in [
        ("Open dimer, N = 2", open_dimer, "open_dimer.qm", 2),
        ("Open dimer, N = 12", open_dimer, "open_dimer.qm", 12),
        ("Ising quench, 14 spins", quench, "quench.qm", 14),
    ]:
        problem = build(size)
        exact = reference(problem)
        ours, values = min((run_qmi(qmi, script, size) for _ in range(RUNS)), key=lambda run: run[0])
        error = abs(values - exact).max()
        if not error < ACCURACY:
            sys.exit(f"{name}: qmi is off by {error:.1e}")
        theirs, their_error, settings = best_of_qutip(problem, exact)
        cells = [name, f"{ours:.3g} s", f"{error:.0e}", f"{theirs:.3g} s", f"{their_error:.0e}", settings]
        print("|", " | ".join(cells), f"| {theirs / ours:.1f} |", flush=True)


if __name__ == "__main__":
    main()
