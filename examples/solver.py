"""A local search that speaks the JSON-lines protocol of docs/plug-ins.md. It needs only the standard library."""

import json
import math
import random
import sys

FURTHER = ["targetReturn", "minWeights", "maxWeights", "hold", "groups", "lots"]


def objective(task, market, assets, weights):
    variance = sum(
        weight * other_weight * market["covariance"][asset][other]
        for asset, weight in zip(assets, weights)
        for other, other_weight in zip(assets, weights)
    )
    expected = sum(weight * market["means"][asset] for asset, weight in zip(assets, weights))
    return task["lambda"] * variance - (1 - task["lambda"]) * expected


def neighbour(task, rng, assets, weights):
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


def solve(task, market):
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


def main():
    print(json.dumps({"protocol": 1}), flush=True)
    market = None
    for line in sys.stdin:
        task = json.loads(line)
        market = task.get("market", market)
        print(json.dumps(solve(task, market)), flush=True)


if __name__ == "__main__":
    main()
