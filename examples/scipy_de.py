"""SciPy's differential evolution.

frontier-bench run --algorithms de,examples/scipy_de.py --datasets synthetic-31 --lambdas 3 --seeds 2 --evaluations 2000
"""

from scipy.optimize import differential_evolution

from frontier_bench import Run


def solve(run: Run) -> None:
    # With no tolerance and no limit on the generations, the end of the budget is what stops the search.
    differential_evolution(
        run.objective, [(0, 1)] * run.dimension, seed=run.seed, tol=0, maxiter=run.remaining, polish=False
    )
