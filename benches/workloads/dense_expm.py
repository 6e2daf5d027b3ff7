k = np.arange(1.0, 701)
U = scipy.linalg.expm(np.exp(1j * (np.outer(k, k**2) % 1013)) / 20)
print(f"{np.linalg.norm(U @ U @ U):.4f}")
