"""The twin of bose_ring.qm in QuSpin: on the same basis, and then told the ground state's momentum and parity."""

import time

import numpy as np
from quspin.basis import boson_basis_1d
from quspin.operators import hamiltonian

M, U = 12, 3.0
bonds = [[-1.0, site, (site + 1) % M] for site in range(M)]
pairs = [[U / 2, site, site] for site in range(M)]
static = [["+-", bonds], ["-+", bonds], ["nn", pairs], ["n", [[-U / 2, site] for site in range(M)]]]

for sector in ({}, {"kblock": 0, "pblock": 1}):
    start = time.perf_counter()
    basis = boson_basis_1d(M, Nb=M, **sector)
    H = hamiltonian(static, [], basis=basis, dtype=np.float64, check_symm=False, check_herm=False, check_pcon=False)
    built = time.perf_counter() - start
    energies, _ = H.eigsh(k=1, which="SA", tol=1e-13)
    solved = time.perf_counter() - start - built
    print(f"{basis.Ns} states, E = {energies[0]:.9f}: built in {built:.1f} s, solved in {solved:.1f} s")
