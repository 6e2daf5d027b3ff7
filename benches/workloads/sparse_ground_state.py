L, sparse = 18, scipy.sparse
X, ZZ = sparse.csr_array([[0.0, 1], [1, 0]]), sparse.csr_array(np.diag([1.0, -1, -1, 1]))


def at(op, site):
    rest = sparse.eye_array(2 ** (L - site + 1) // op.shape[0])
    return sparse.kron(sparse.eye_array(2 ** (site - 1)), sparse.kron(op, rest, "csr"), "csr")


H = -1.2 * at(X, L)
for site in range(1, L):
    H = H - 1.2 * at(X, site) - at(ZZ, site)
for level in np.sort(sparse.linalg.eigsh(H, 2, which="SA", return_eigenvectors=False)):
    print(f"{level:.5f}")
