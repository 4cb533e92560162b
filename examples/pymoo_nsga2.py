"""pymoo's NSGA-II on whole fronts. The answer is the front of all the points that it evaluates.

frontier-bench run --front --algorithms examples/pymoo_nsga2.py --datasets synthetic-31 --seeds 2 --evaluations 2000
"""

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from frontier_bench import FrontRun

parameters = {"population": 100}


def solve_front(run: FrontRun) -> None:
    algorithm = NSGA2(pop_size=int(run.parameters["population"]))
    algorithm.setup(Problem(n_var=run.dimension, n_obj=2, xl=0.0, xu=1.0), termination=NoTermination(), seed=run.seed)
    while run.remaining > 0:
        offspring = algorithm.ask()
        # A whole generation goes in one call, which is much quicker than a call for each point.
        offspring.set("F", np.array(run.objectives(offspring.get("X"))))
        algorithm.tell(infills=offspring)
