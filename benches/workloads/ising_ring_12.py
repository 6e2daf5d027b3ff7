L = 12
states = np.arange(2**L)
spins = 1 - 2 * (states[:, None] >> np.arange(L) & 1)
H = np.diag(-(spins * np.roll(spins, 1, 1) + 0.4 * spins).sum(1))
for site in range(L):
    H[states ^ 1 << site, states] = -0.8
E, V = np.linalg.eigh(H)
print(f"{E[0]:.7f}\n{spins.mean(1) @ V[:, 0] ** 2:.7f}")
