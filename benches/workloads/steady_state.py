from qutip import destroy, expect, qeye, steadystate

a, b = (mode.to("csr") for mode in (destroy(11) & qeye(11), qeye(11) & destroy(11)))
H = 0.1 * a.dag() ** 2 * a**2 + 0.5 * b.dag() * b + 0.4 * (a.dag() * b + b.dag() * a) + 0.6 * (a + a.dag())
rho = steadystate(H, [0.7 * a, 0.2 * b])
print(f"{expect(a.dag() * a, rho):.6f}\n{expect(b.dag() * b, rho):.6f}")
