# QuSpin is given magnetisation and momentum, and solves no sector that repeats another.
from quspin.basis import spin_basis_1d
from quspin.operators import hamiltonian

L = 14
ring = [(site, (site + 1) % L) for site in range(L)]
static = [[name, [[c, *bond] for bond in ring]] for name, c in (("+-", 0.5), ("-+", 0.5), ("zz", 0.6))]
E = []
for ups, momentum in np.ndindex(L // 2 + 1, L // 2 + 1):
    sector = spin_basis_1d(L, Nup=ups, kblock=momentum, pauli=False)
    if sector.Ns > 0:
        H = hamiltonian(static, [], basis=sector, check_symm=False, check_herm=False, check_pcon=False)
        E.extend(np.tile(H.eigvalsh(), len({ups, L - ups}) * len({momentum, -momentum % L})))
E = np.sort(E)
print(f"{E[0]:.7f}\n{E[4999]:.7f}\n{np.sum(E**3):.7f}")
