"""Kriging on 1000 rows of the eight-input borehole function, beside scikit-learn and OpenTURNS.

All three fit an anisotropic Matern 5/2 kernel by maximum likelihood, on one core. The peers make
one start each, their default; bp-fit keeps its restarts. Its times include reading and writing.
"""
import harness

import warnings

import numpy as np
import openturns as ot
from sklearn.gaussian_process import GaussianProcessRegressor
from sklearn.gaussian_process.kernels import ConstantKernel, Matern

ROWS, POINTS, INPUTS = 1000, 100_000, 8
TIMED_POINTS = 10_000  # the peers' time is in proportion to the points, so a tenth will do
LOWER = np.array([0.05, 100, 63070, 990, 63.1, 700, 1120, 9855])
UPPER = np.array([0.15, 50000, 115600, 1110, 116, 820, 1680, 12045])


def borehole(unit: np.ndarray) -> np.ndarray:
    rw, r, tu, hu, tl, hl, length, kw = (LOWER + unit * (UPPER - LOWER)).T
    log = np.log(r / rw)
    return 2 * np.pi * tu * (hu - hl) / (log * (1 + 2 * length * tu / (log * rw**2 * kw) + tu / tl))


def save(name: str, unit: np.ndarray) -> None:
    header = "\t".join([f"x{j}" for j in range(INPUTS)] + ["y"])
    np.savetxt(name, np.c_[unit, borehole(unit)], delimiter="\t", header=header, comments="")


def rmse(predicted: np.ndarray, unit: np.ndarray) -> float:
    return float(np.sqrt(np.mean((np.ravel(predicted) - borehole(unit)) ** 2)))


warnings.simplefilter("ignore")
ot.Log.Show(ot.Log.NONE)
ot.TBB.Disable()
generator = np.random.default_rng(1)
train, points = generator.random((ROWS, INPUTS)), generator.random((POINTS, INPUTS))
some, test = points[:TIMED_POINTS], points[:2000]
save("train.tsv", train)
save("test.tsv", test)
save("points.tsv", points)
harness.run("bp-cat -b points.tsv > points.bin")

ours = harness.run("bp-fit -q -j 1 -m kriging -y y -o fit.sur train.tsv", repeat=2)
scores = harness.first_row(harness.run("bp-predict --score fit.sur test.tsv").output)
our_error = float(scores["rmse"])

scikit = GaussianProcessRegressor(ConstantKernel() * Matern(np.ones(INPUTS), nu=2.5),
                                  normalize_y=True)
scikit_fit = harness.timed(lambda: scikit.fit(train, borehole(train)))
turns = ot.KrigingAlgorithm(ot.Sample(train), ot.Sample(borehole(train)[:, None]),
                            ot.MaternModel([1.0] * INPUTS, 2.5),
                            ot.ConstantBasisFactory(INPUTS).build())
turns_fit = harness.timed(turns.run)
turns_mean = turns.getResult().getMetaModel()

harness.ratio("Kriging fit, 1000 rows of 8 inputs", ours.cpu, scikit_fit.cpu, "scikit-learn", 5)
harness.ratio("Kriging fit, 1000 rows of 8 inputs", ours.cpu, turns_fit.cpu, "OpenTURNS", 5)
best_error = min(rmse(scikit.predict(test), test), rmse(np.array(turns_mean(test)), test))
harness.limit("Kriging error on unseen rows", our_error / best_error, "of the better peer's", 1.05)

PREDICT = "bp-predict -j 1 --as guess --outside ignore fit.sur points.bin"
share = TIMED_POINTS / POINTS
with_sd = harness.timed(lambda: scikit.predict(some, return_std=True))
harness.ratio("Kriging mean and variance, 1e5 points",
              harness.run(f"{PREDICT} --variance > /dev/null").cpu, with_sd.cpu / share,
              "scikit-learn", 1.5)
mean = harness.run(f"{PREDICT} > /dev/null", repeat=3).cpu
for peer, predict in ("scikit-learn", scikit.predict), ("OpenTURNS", turns_mean):
    theirs = harness.timed(lambda: predict(some)).cpu / share
    harness.ratio("Kriging mean, 1e5 points", mean, theirs, peer, 10)
