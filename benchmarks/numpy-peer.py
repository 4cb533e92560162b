"""The plug-in of python.js. It times run.objective and the same work in NumPy, in alternating rounds."""

import json
import os
import time

import numpy as np

# Rounds are short, so that on a busy machine most of them are not interrupted.
ROUNDS, POINTS = 801, 50


def solve(run):
    problem = run.problem
    means, covariance = np.array(problem.means), np.array(problem.covariance)
    count, floor, risk_aversion = problem.cardinality, problem.min_weight, problem.lambda_

    def objective(x):
        leaders = np.argpartition(x, -count - 1)[-count - 1 :]
        assets = leaders[1:]
        shares = x[assets] - x[leaders[0]]
        weights = floor + shares * ((1 - count * floor) / shares.sum())
        variance = weights @ covariance[assets[:, None], assets] @ weights
        return risk_aversion * variance - (1 - risk_aversion) * (weights @ means[assets])

    ways = {
        "numpy": lambda points: [objective(x) for x in points],
        "single": lambda points: [run.objective(x) for x in points],
        "batch": run.objective,
    }
    rounds = []
    for _ in range(ROUNDS):
        points, microseconds, values = np.random.rand(POINTS, run.dimension), {}, {}
        for name, way in ways.items():
            start = time.perf_counter()
            values[name] = way(points)
            microseconds[name] = 1e6 * (time.perf_counter() - start) / POINTS
        assert values["single"] == values["batch"]
        assert np.allclose(values["numpy"], values["single"], rtol=0, atol=1e-15)
        rounds.append(microseconds)
    with open(os.path.join(run.parameters["timesFolder"], f"{run.seed}.json"), "w") as file:
        json.dump(rounds, file)
