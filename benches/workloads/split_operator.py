n, h, dt = 4096, 0.05, 0.002
x, k = h * (np.arange(n) - n // 2), 2 * np.pi * np.fft.fftfreq(n, h)
kick, drift = np.exp(-2j * dt * np.exp(-(x**2))), np.exp(-0.5j * dt * k**2)
u = np.exp(2j * x - (x + 20) ** 2 / 8)
for _ in range(10000):
    u = scipy.fft.ifft(drift * scipy.fft.fft(kick * u))
print(f"{np.linalg.norm(u[x > 0]) / np.linalg.norm(u):.6f}")
