"""SCIP, the strongest free mixed-integer solver, on problems of the whole model: a line of JSON in, a line out.

    micromamba create -y -p ./scip -c conda-forge python pyscipopt scip=10.0 numpy

A problem has means, covariance, lambda, kMin, kMax, lo[] and hi[], and may have target, held[], minEntropy, ordered,
groups[{members, min, max, minAssets, maxAssets}], lotShares[] with minInvested, and seconds. Assets count from 0.
SCIP is right to about 1e-6 of the objective's scale.
"""
import json
import sys

import numpy as np
from pyscipopt import Model, log, quicksum


def add_holdings(model, problem):
    """Returns the weights, each asset's share of the capital, and whether it is chosen."""
    lo, hi, assets = problem['lo'], problem['hi'], range(len(problem['means']))
    x = amounts = [model.addVar(ub=1) for _ in assets]
    z = [model.addVar(vtype='B', lb=float(i in problem.get('held', []))) for i in assets]
    model.addCons(quicksum(x) == 1)
    shares = problem.get('lotShares')
    if shares:
        lots = [model.addVar(vtype='I', ub=1 / shares[i] + 1) for i in assets]
        amounts = [shares[i] * lots[i] for i in assets]
        invested = model.addVar(lb=max(problem['minInvested'], min(shares)), ub=1)
        model.addCons(invested == quicksum(amounts))
        for i in assets:
            model.addCons(lots[i] >= z[i])
            model.addCons(x[i] * invested == amounts[i])
    for i in assets:
        model.addCons(amounts[i] >= lo[i] * z[i])
        model.addCons(amounts[i] <= hi[i] * z[i])
    model.addCons(quicksum(z) <= problem['kMax'])
    # An asset with a least weight of 0 counts toward the least K, held or not.
    floorless = [i for i in assets if lo[i] == 0 and not shares]
    if len(floorless) < len(assets):
        model.addCons(quicksum(z[i] for i in assets if i not in floorless) >= problem['kMin'] - len(floorless))
    return x, amounts, z


def add_groups(model, problem, amounts, z):
    earlier = []
    for group in problem.get('groups', []):
        weight, count = (quicksum(v[i] for i in group['members']) for v in (amounts, z))
        model.addCons(group['min'] <= (weight <= group['max']))
        model.addCons(group['minAssets'] <= (count <= group['maxAssets']))
        for other_weight, other in earlier if problem.get('ordered') else []:
            for i in other['members']:
                model.addCons(other_weight >= weight - (1 - z[i]))
        earlier.append((weight, group))


def variance_of(model, covariance, x):
    """Squares of single variables, with a diagonal split off so that SCIP adds perspective cuts."""
    deviation = np.sqrt(np.diag(covariance))
    diagonal = 0.99 * max(0, np.linalg.eigvalsh(covariance / np.outer(deviation, deviation))[0]) * deviation**2
    values, vectors = np.linalg.eigh(covariance - np.diag(diagonal))
    squares = [model.addVar() for _ in range(2 * len(x))]
    for i, factor in enumerate((vectors * np.sqrt(values.clip(0))).T):
        y = model.addVar(lb=None)
        model.addCons(y == quicksum(loading * weight for loading, weight in zip(factor, x)))
        model.addCons(squares[2 * i] >= y * y)
        model.addCons(squares[2 * i + 1] >= diagonal[i] * x[i] * x[i])
    return quicksum(squares)


def solve(problem):
    means, covariance, risk = np.array(problem['means']), np.array(problem['covariance']), problem['lambda']
    scale = 100 / np.mean(np.diag(covariance))  # SCIP's tolerances are absolute
    model = Model()
    model.hideOutput()
    model.setParams({'limits/time': problem.get('seconds', 60), 'numerics/feastol': 1e-8})
    model.setParams({'limits/gap': 1e-6, 'limits/absgap': 1e-6})
    x, amounts, z = add_holdings(model, problem)
    add_groups(model, problem, amounts, z)

    def return_of(shares):
        return quicksum(scale * mean * share for mean, share in zip(means, shares))

    if 'target' in problem:
        model.addCons(return_of(amounts) >= scale * problem['target'])
    if problem.get('minEntropy'):
        model.addCons(quicksum(-weight * log(weight) for weight in x) >= problem['minEntropy'])
    model.setObjective(risk * variance_of(model, scale * covariance, x) - (1 - risk) * return_of(x))
    model.optimize()

    result = {'status': model.getStatus(), 'seconds': model.getSolvingTime(), 'bound': model.getDualbound() / scale}
    if model.getNSols():
        w = np.array([model.getVal(v) for v in x])
        result['objective'] = risk * w @ covariance @ w - (1 - risk) * means @ w
    return result


if __name__ == '__main__':
    for line in sys.stdin:
        print(json.dumps(solve(json.loads(line))), flush=True)
