"""Karhunen-Loeve bases beside OpenTURNS with Spectra, and at a size that it cannot hold."""
from pathlib import Path

import harness as h
import numpy as np
import openturns as ot

LENGTH, TERMS = 0.2, 100


def write_grid(side):
    mesh = ot.IntervalMesher([side - 1] * 2).build(ot.Interval([0.0] * 2, [1.0] * 2))
    rows = np.column_stack([mesh.getVertices(), mesh.computeWeights()])
    np.savetxt(f"grid{side}.tsv", rows, delimiter="\t", header="x\ty\tarea", comments="")
    return mesh


def openturns_eigenvalues(mesh):
    ot.ResourceMap.SetAsString("KarhunenLoeveP1Algorithm-EigenvaluesSolver", "SPECTRA")
    algorithm = ot.KarhunenLoeveP1Algorithm(mesh, ot.ExponentialModel([LENGTH] * 2, [1.0]), 0.0)
    algorithm.setNbModes(TERMS)
    algorithm.run()
    return algorithm.getResult().getEigenvalues()[0]


def expand(side, terms, cores, repeat=1):
    return h.run(f"bp-kl -q -j {cores} -l {LENGTH} -n {terms} -w area --spectrum spectrum.tsv "
                 f"-b grid{side}.tsv > /dev/null", repeat)


ot.TBB.SetThreadsNumber(1)
grid = write_grid(45)
peer = h.timed(lambda: openturns_eigenvalues(grid), 2)
ours = expand(45, TERMS, 1, 3)
first = h.first_row(Path("spectrum.tsv").read_text())["eigenvalue"]
assert abs(float(first) / float(peer.output) - 1) < 0.01
work = f"bp-kl, 2025 points, {TERMS} terms"
h.ratio(f"{work}, one core", ours.cpu, peer.cpu, "OpenTURNS with Spectra", 2)
h.ratio(f"{work}, two cores", expand(45, TERMS, 2, 3).wall, peer.wall, "OpenTURNS with Spectra")
h.limit(f"{work}, memory", ours.megabytes, "MB")
for side, terms in ((142, TERMS), (317, 300)):
    write_grid(side)
    cost = expand(side, terms, 2)
    h.limit(f"bp-kl, {side * side} points, {terms} terms, CPU time", cost.cpu, "s")
    h.limit(f"bp-kl, {side * side} points, {terms} terms, memory", cost.megabytes, "MB")
