#!/usr/bin/env python3
"""Times qmi's trajectories beside QuTiP's mcsolve, both on all cores.

    python3 benches/qutip/jumps.py PATH_TO_QMI

Each side gets the operators ready-made. QuTiP keeps its default tolerances, which are looser than qmi's 1e-8, and
gets the faster of its serial and its parallel map. The two means must agree within five standard errors.
"""

import subprocess
import sys
import time

import numpy as np
import qutip as qt
from compare import Problem, open_dimer, quench

RUNS = 3

TIMING = """
tic; runs = trajectories(H, psi, t, jumps, A, count);
fprintf('%.17g\\n', toc, max(std(runs)), mean(runs));
"""

ATOM = "a = destroy(2); H = 1.5*(a + a'); psi = [1; 0]; t = linspace(0, 20, 201); jumps = {a}; A = a'*a;"

KERR = """a = destroy(40); H = -a'*a + 0.1*a'^2*a^2 + 2*(a + a'); psi = basis(40, 0); t = linspace(0, 20, 201);
jumps = {a}; A = a'*a;"""

DIMER = """dims = [13 13]; a1 = onsite(destroy(13), 1, dims); a2 = onsite(destroy(13), 2, dims);
H = 0.3*(a1'*a2 + a2'*a1) + 0.3*(a1'*a1 - a2'*a2)^2; psi = kron(basis(13, 0), basis(13, 12)); t = linspace(0, 100, 201);
jumps = {sqrt(0.02)*a2}; A = a2'*a2/12;"""

CHAIN = """[sx, sy, sz] = pauli(); dims = 2*ones(1, 10); H = 0; A = 0; psi = basis(1024, 0); t = linspace(0, 10, 101);
for k = 1:10, z{k} = onsite(sz, k, dims); H = H - onsite(sx, k, dims); A = A + z{k}/10; end
for k = 1:9, H = H - z{k}*z{k + 1}; end
for k = 1:10, jumps{k} = sqrt(0.1)*onsite([0 0; 1 0], k, dims); end"""


def atom() -> Problem:
    a = qt.destroy(2)
    return 1.5 * (a + a.dag()), qt.basis(2, 0), np.linspace(0, 20, 201), [a], a.dag() * a


def kerr() -> Problem:
    a = qt.destroy(40)
    H = -a.dag() * a + 0.1 * a.dag() ** 2 * a**2 + 2 * (a + a.dag())
    return H, qt.basis(40, 0), np.linspace(0, 20, 201), [a], a.dag() * a


def chain() -> Problem:
    H, psi, t, _, observable = quench(10)
    lower = [qt.tensor([qt.sigmam() if site == k else qt.qeye(2) for site in range(10)]).to("csr") for k in range(10)]
    return H, psi, t, [0.1**0.5 * jump for jump in lower], observable


def main() -> None:
    print(f"| Problem | Runs | qmi | QuTiP {qt.__version__} | Its map | Ratio |\n" + "|---" * 6 + "|")
    for name, code, (H, psi, t, jumps, observable), count in [
        ("Driven atom", ATOM, atom(), 1000),
        ("Kerr resonator, 40 levels", KERR, kerr(), 200),
        ("Open dimer, N = 12", DIMER, open_dimer(12), 100),
        ("Ising chain with decay, 10 spins", CHAIN, chain(), 100),
    ]:
        command = [sys.argv[1], "-e", f"count = {count}; {code}{TIMING}"]
        outputs = [subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout for _ in range(RUNS)]
        ours, spread, *means = min([float(word) for word in output.split()] for output in outputs)
        theirs = {}
        for way in ("serial", "parallel"):
            options = {"map": way, "progress_bar": False}
            start = time.perf_counter()
            result = qt.mcsolve(H, psi, t, jumps, e_ops=[observable], ntraj=count, options=options)
            theirs[way] = time.perf_counter() - start
        if abs(result.expect[0] - means).max() > 5 * spread * (2 / count) ** 0.5:
            sys.exit(f"{name}: the means differ")
        seconds, way = min((seconds, way) for way, seconds in theirs.items())
        print(f"| {name} | {count} | {ours:.3g} s | {seconds:.3g} s | {way} | {seconds / ours:.1f} |", flush=True)


if __name__ == "__main__":
    main()
