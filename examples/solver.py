"""A local search that speaks protocol 1, and so evaluates and counts for itself. It needs only the standard library.

A plug-in such as harmony.py is shorter, and takes every constraint.
"""

import json
import math
import random
import sys
from typing import TypedDict

FURTHER = ["targetReturn", "minWeights", "maxWeights", "hold", "groups", "lots"]

Portfolio = tuple[list[int], list[float]]
# These are the fields that this solver reads. One is a keyword of Python, so they cannot be written as a class.
Task = TypedDict(
    "Task",
    {
        "id": int,
        "seed": int,
        "evaluations": int,
        "assetCount": int,
        "cardinality": int,
        "minWeight": float,
        "maxWeight": float,
        "minEntropy": float,
        "lambda": float,
    },
)


class Market(TypedDict):
    means: list[float]
    covariance: list[list[float]]


def objective(task: Task, market: Market, assets: list[int], weights: list[float]) -> float:
    variance = sum(
        weight * other_weight * market["covariance"][asset][other]
        for asset, weight in zip(assets, weights)
        for other, other_weight in zip(assets, weights)
    )
    expected = sum(weight * market["means"][asset] for asset, weight in zip(assets, weights))
    return task["lambda"] * variance - (1 - task["lambda"]) * expected


def neighbour(task: Task, rng: random.Random, assets: list[int], weights: list[float]) -> Portfolio:
    """Replaces one asset, or moves weight between two within their bounds."""
    assets, weights = list(assets), list(weights)
    giver, taker = rng.randrange(len(assets)), rng.randrange(len(assets))
    newcomer = rng.randrange(task["assetCount"])
    if rng.random() < 0.3 and newcomer not in assets:
        assets[giver] = newcomer
    elif giver != taker:
        room = min(weights[giver] - task["minWeight"], task["maxWeight"] - weights[taker])
        amount = min(room, 0.2 * rng.random() ** 3)
        weights[giver] -= amount
        weights[taker] += amount
    return assets, weights


def solve(task: Task, market: Market) -> dict[str, object]:
    unknown = [key for key in FURTHER if key in task]
    if unknown:
        return {"id": task["id"], "error": f"this solver does not handle {', '.join(unknown)}"}
    rng = random.Random(task["seed"])
    size = task["cardinality"]
    # Equal weights are feasible whenever anything is.
    best = rng.sample(range(task["assetCount"]), size), [1 / size] * size
    best_value = objective(task, market, *best)
    convergence = [[1, best_value]]
    for spent in range(2, task["evaluations"] + 1):
        candidate = neighbour(task, rng, *best)
        value = objective(task, market, *candidate)
        if value < best_value and -sum(w * math.log(w) for w in candidate[1] if w > 0) >= task["minEntropy"]:
            best, best_value = candidate, value
            convergence.append([spent, value])
    answer = {"assets": best[0], "weights": best[1], "evaluations": task["evaluations"]}
    return {"id": task["id"], **answer, "convergence": convergence}


def main() -> None:
    print(json.dumps({"protocol": 1}), flush=True)
    market = Market(means=[], covariance=[])
    for line in sys.stdin:
        task = json.loads(line)
        market = task.get("market", market)
        print(json.dumps(solve(task, market)), flush=True)


if __name__ == "__main__":
    main()
