k = np.arange(1.0, 1001)
B = np.exp(1j * (np.outer(k, k**2) % 1013))
print(f"{np.linalg.eigh(B + B.conj().T)[0][0]:.5f}")
