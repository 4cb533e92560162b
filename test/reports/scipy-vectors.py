"""Writes the vectors that the statistics are tested against: python3 scipy-vectors.py > scipy-vectors.json"""

import json

import numpy as np
import scipy
from scipy import stats

rng = np.random.default_rng(2014)


def draw(size, shift, has_ties):
    return np.round(rng.normal(shift, 1, size), 0 if has_ties else 6).tolist()


def mann_whitney(a, b):
    test = stats.mannwhitneyu(a, b, alternative="two-sided")
    p = 1.0 if np.isnan(test.pvalue) else test.pvalue
    return {"a": a, "b": b, "p": p, "a12": 1 - test.statistic / (len(a) * len(b))}


def friedman(blocks):
    count, size = np.shape(blocks)
    test = stats.friedmanchisquare(*np.transpose(blocks))
    ranks = stats.rankdata(blocks, axis=1).mean(axis=0)
    error = np.sqrt(size * (size + 1) / (12 * count))
    spread = stats.studentized_range(size, np.inf)
    return {
        "blocks": blocks,
        "statistic": test.statistic,
        "p": test.pvalue,
        "meanRanks": ranks.tolist(),
        "criticalDifference": spread.ppf(0.95) * error,
        "firstAgainstEach": spread.sf(np.abs(ranks - ranks[0]) / error).tolist(),
    }


def description(values):
    interval = stats.bootstrap([values], np.mean, method="percentile", n_resamples=100_000, random_state=1)
    return {
        "values": values,
        "mean": np.mean(values),
        "sd": stats.tstd(values),
        "median": np.median(values),
        "iqr": stats.iqr(values),
        "interval": list(interval.confidence_interval),
    }


def gap_indicators(size):
    scales = rng.uniform(1e-4, 1e-2, size)
    relative = np.append(10 ** rng.uniform(-8, 0, size - 1), 0)
    targets = [1e-1] + [digit * 10.0**-power for power in range(2, 7) for digit in (3, 1)]
    return {
        "gaps": (relative * scales).tolist(),
        "scales": scales.tolist(),
        "objectiveGap": np.mean(relative * scales),
        "relativeGap": np.mean(relative),
        "medianGap": np.median(relative * scales),
        "targetsReached": np.mean([stats.percentileofscore(relative, target, "weak") for target in targets]) / 100,
        "optimaFound": int(np.sum(relative <= 1e-6)),
    }


sizes = [(1, 1), (1, 9), (3, 3), (4, 7), (8, 8), (8, 30), (9, 9), (30, 30), (60, 45)]
pairs = [(draw(n, 0, ties), draw(m, shift, ties)) for n, m in sizes for ties in (False, True) for shift in (0, 1, 6)]
pairs += [([2] * 5, [2] * 7), ([0] * 30, [1] * 30), ([0] * 10, [0] * 9 + [1])]
shapes = [(2, 3), (5, 3), (5, 7), (30, 4)]
designs = [
    np.transpose([draw(count, column / 2, ties) for column in range(size)]).tolist()
    for count, size in shapes
    for ties in (False, True)
]
sections = {
    "mannWhitney": [mann_whitney(*pair) for a, b in pairs for pair in ((a, b), (b, a))],
    "friedman": [friedman(blocks) for blocks in designs],
    "descriptions": [description(draw(size, 3, False)) for size in (10, 11, 12, 13, 30)],
    "gapIndicators": [gap_indicators(size) for size in (4, 11, 50)],
}
print(f'{{"scipy": "{scipy.__version__}"', end="")
for name, rows in sections.items():
    print(f',\n"{name}": [\n' + ",\n".join(json.dumps(row) for row in rows) + "\n]", end="")
print("}")
