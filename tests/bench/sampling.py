"""Monte Carlo beside vectorised numpy and OpenTURNS; the memory and start-up of the filters."""
import math
from pathlib import Path

import harness as h
import numpy as np
import openturns as ot

BLOCK = 1 << 15  # numpy is fastest with blocks that stay in cache
RP8 = [(120, 12)] * 4 + [(50, 10), (40, 8)]
GUMBEL_SCALE = 350 * math.sqrt(6) / math.pi
GUMBEL_LOCATION = 1500 - np.euler_gamma * GUMBEL_SCALE


def rp8(rng):
    x = []
    for mean, sd in RP8:
        variance = math.log1p((sd / mean) ** 2)
        u = rng.standard_normal(BLOCK)
        u *= math.sqrt(variance)
        u += math.log(mean) - variance / 2
        x.append(np.exp(u, out=u))
    return x[0] + 2 * (x[1] + x[2]) + x[3] - 5 * (x[4] + x[5])


def rp14(rng):
    x1, x2 = rng.uniform(70, 80, BLOCK), rng.normal(39, 0.1, BLOCK)
    x3 = GUMBEL_LOCATION - GUMBEL_SCALE * np.log(rng.standard_exponential(BLOCK))
    x4, x5 = rng.normal(400, 0.1, BLOCK), rng.normal(250000, 35000, BLOCK)
    return x1 - 32 / (np.pi * x2 * x2 * x2) * np.sqrt((x3 * x4) ** 2 / 16 + x5**2)


def four_branch(rng):
    x1, x2 = rng.standard_normal((2, BLOCK))
    gap = x1 - x2
    return np.minimum(3 + 0.1 * gap**2 - np.abs(x1 + x2) / math.sqrt(2),
                      7 / math.sqrt(2) - np.abs(gap))


PROBLEMS = {
    "RP8": (rp8, [f"lognormal mean={m} sd={s}" for m, s in RP8],
            [ot.LogNormalMuSigma(m, s).getDistribution() for m, s in RP8],
            "x1 + 2*x2 + 2*x3 + x4 - 5*x5 - 5*x6"),
    "RP14": (rp14, ["uniform lower=70 upper=80", "normal mean=39 sd=0.1", "gumbel mean=1500 sd=350",
                    "normal mean=400 sd=0.1", "normal mean=250000 sd=35000"],
             [ot.Uniform(70, 80), ot.Normal(39, 0.1), ot.Gumbel(GUMBEL_SCALE, GUMBEL_LOCATION),
              ot.Normal(400, 0.1), ot.Normal(250000, 35000)],
             "x1 - 32/(pi*x2^3)*sqrt(x3^2*x4^2/16 + x5^2)"),
    "four-branch": (four_branch, ["normal mean=0 sd=1"] * 2, [ot.Normal()] * 2,
                    "min(min(3 + 0.1*(x1 - x2)^2 - (x1 + x2)/sqrt(2), "
                    "3 + 0.1*(x1 - x2)^2 + (x1 + x2)/sqrt(2)), "
                    "min(x1 - x2 + 7/sqrt(2), x2 - x1 + 7/sqrt(2)))"),
}


def numpy_pf(limit_state, rows):
    rng = np.random.Generator(np.random.SFC64(1))
    return sum(np.count_nonzero(limit_state(rng) <= 0) for _ in range(rows // BLOCK)) / rows


def openturns_pf(laws, g, rows):
    names = [f"x{k + 1}" for k in range(len(laws))]
    function = ot.SymbolicFunction(names, [g.replace("pi", "pi_")])
    joint = ot.ComposedDistribution(laws)
    return sum(np.count_nonzero(np.asarray(function(joint.getSample(BLOCK))) <= 0)
               for _ in range(rows // BLOCK)) / rows


def compare(name, limit_state, lines, laws, g):
    rows = 600 * BLOCK
    Path(f"{name}.vars").write_text("".join(f"x{k + 1} {line}\n" for k, line in enumerate(lines)))
    peer = h.timed(lambda: numpy_pf(limit_state, rows), 2)
    command = f"bp-simulate -q -m mc {name}.vars -g '{g}' -n "
    ours = h.run(f"{command}{4 * rows} -j 1", 2)
    assert abs(float(h.first_row(ours.output)["pf"]) / float(peer.output) - 1) < 0.05
    work = f"bp-simulate -m mc, {name}, {rows:.2g} samples"
    h.ratio(f"{work}, one core", ours.cpu / 4, peer.cpu, "numpy", 3)
    h.ratio(f"{work}, one core", ours.cpu / 4,
            20 * h.timed(lambda: openturns_pf(laws, g, rows // 20)).cpu, "OpenTURNS")
    both = h.run(f"{command}{4 * rows} -j 2", 2)
    h.ratio(f"{work}, two cores", both.wall / 4, peer.wall, "numpy")
    if name == "RP8":
        pipe = h.run(f"bp-sample -b -n {rows} RP8.vars | bp-pf -g '{g}'", 3)
        h.ratio(f"bp-sample | bp-pf, RP8, {rows:.2g} samples, wall time", pipe.wall, peer.wall,
                "numpy", 1.5)


np.ones(1 << 21)  # once this is freed, malloc keeps numpy's blocks instead of faulting them in anew
ot.TBB.SetThreadsNumber(1)
for problem, parts in PROBLEMS.items():
    compare(problem, *parts)
for size in ("1e7", "1e8"):
    cost = h.run(f"bp-sample -b -n {size} four-branch.vars | bp-calc 'g = 3 - x1*x2' | bp-pf")
    h.limit(f"bp-sample | bp-calc | bp-pf, {size} rows, largest process", cost.megabytes, "MB", 50)
h.run("bp-sample -n 1 -o one.bps RP8.vars")
for tool, arguments in (("bp-sample", "-n 1 RP8.vars"), ("bp-pf", "-g x1 one.bps")):
    cost = h.run(f"for _ in {{1..100}}; do {tool} {arguments}; done", 2)
    h.limit(f"{tool}, start to end on one row", cost.wall * 10, "ms", 10)
