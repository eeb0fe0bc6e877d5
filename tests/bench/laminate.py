"""bp-laminate on a two-ply laminate: random loads alone, then a random stack beside NumPy."""
from pathlib import Path

import harness
import numpy as np

ROWS = 2_000_000
STRENGTHS = "Xt=1500 Xc=1250 Yt=50 Yc=200 S=100"
STACK = {"E1": (55000, 3000), "E2": (18000, 1000), "G12": (8000, 400), "a1": (90, 2), "a2": (0, 2),
         "t1": (3, 0.1), "t2": (3, 0.1)}
LOADS = {"Nx": (200, 30), "Ny": (100, 15)}


def least_ratio(v: dict[str, np.ndarray]) -> np.ndarray:
    """Lamination theory and Tsai-Wu, with each step taken on all rows at once."""
    d = 1 - 0.25**2 * v["E2"] / v["E1"]
    q11, q22, q12, q66 = v["E1"] / d, v["E2"] / d, 0.25 * v["E2"] / d, v["G12"]
    half = (v["t1"] + v["t2"]) / 2
    faces = [-half, v["t1"] - half, half]
    abd, turns = np.zeros((6, 6, len(d))), []
    for angle, low, high in zip((v["a1"], v["a2"]), faces, faces[1:]):
        c, s = np.cos(np.radians(angle)), np.sin(np.radians(angle))
        cc, ss, cs = c * c, s * s, c * s
        turns.append((cc, ss, cs))
        along, across = q11 - q12 - 2 * q66, q22 - q12 - 2 * q66
        mixed = (along + across) * cc * ss
        q16, q26 = (along * cc - across * ss) * cs, (along * ss - across * cc) * cs
        q = np.array([[q11 * cc + q22 * ss - mixed, q12 + mixed, q16],
                      [q12 + mixed, q11 * ss + q22 * cc - mixed, q26], [q16, q26, q66 + mixed]])
        abd[:3, :3] += q * (high - low)
        abd[:3, 3:] += q * ((high * high - low * low) / 2)
        abd[3:, 3:] += q * ((high * high * high - low * low * low) / 3)
    abd[3:, :3] = abd[:3, 3:]
    load = np.zeros((len(d), 6, 1))
    load[:, 0, 0], load[:, 1, 0] = v["Nx"], v["Ny"]
    strain = np.linalg.solve(abd.transpose(2, 0, 1), load)[:, :, 0].T.copy()
    least = np.full(len(d), np.inf)
    f11, f22 = 1 / (1500 * 1250), 1 / (50 * 200)
    for (cc, ss, cs), *levels in zip(turns, faces, faces[1:]):
        for z in levels:
            ex, ey, gxy = strain[:3] + z * strain[3:]
            e1, e2 = cc * ex + ss * ey + cs * gxy, ss * ex + cc * ey - cs * gxy
            s1, s2 = q11 * e1 + q12 * e2, q12 * e1 + q22 * e2
            shear = q66 * (2 * cs * (ey - ex) + (cc - ss) * gxy)
            a = f11 * s1 * s1 + f22 * s2 * s2 + shear * shear / 1e4 - (f11 * f22)**0.5 * s1 * s2
            b = (1 / 1500 - 1 / 1250) * s1 + (1 / 50 - 1 / 200) * s2
            least = np.minimum(least, 2 / (b + np.sqrt(b * b + 4 * a)))
    return least


def measure(variables: dict[str, tuple[float, float]]) -> harness.Cost:
    """Binary rows in from a file, and out again."""
    Path("in.vars").write_text("".join(f"{name} normal mean={mean} sd={sd}\n"
                                       for name, (mean, sd) in variables.items()))
    harness.run(f"bp-sample -b -n {ROWS} in.vars > in")
    return harness.run("bp-laminate -j 1 two.model in > /dev/null", repeat=3, one_core=True)


params = "".join(f"param {name} = {mean}\n" for name, (mean, _) in STACK.items())
Path("two.model").write_text(params + f"""\
material glass orthotropic E1=E1 E2=E2 nu12=0.25 G12=G12 {STRENGTHS}
ply skin material=glass angle=a1 thickness=t1
ply skin material=glass angle=a2 thickness=t2
resultants Nx=Nx Ny=Ny
output ratio = tsai_wu
""")
rate = ROWS / measure(LOADS).cpu / 1e6
harness.record("Two plies, random loads, one core", f"{rate:.3g} million rows a second",
               "3 million", rate >= 3)

ours = measure(STACK | LOADS)
lines = harness.run("bp-sample -n 5000 in.vars | bp-laminate two.model").output.splitlines()
block = dict(zip(lines[0].split("\t"), np.loadtxt(lines[1:]).T.copy()))
np.testing.assert_allclose(least_ratio(block), block["ratio"], rtol=1e-10)
# Blocks that stay in the cache are NumPy's best case, and it is spared the reading and writing.
theirs = harness.timed(lambda: [least_ratio(block).min() for _ in range(ROWS // 5000)])
harness.ratio("Two plies, random stack, two million rows", ours.cpu, theirs.cpu, "NumPy", target=10)
