"""Harmony search (Geem, Kim and Loganathan 2001), with only the standard library.

frontier-bench run --algorithms de,examples/harmony.py --datasets synthetic-31 --lambdas 3 --seeds 2 --evaluations 2000
"""

import random

from frontier_bench import Run

parameters = {"memory_size": 10, "memory_rate": 0.95, "pitch_rate": 0.3, "bandwidth": 0.05}


def solve(run: Run) -> None:
    # The harness has seeded `random` for this task.
    memory_size, memory_rate, pitch_rate, bandwidth = (float(run.parameters[name]) for name in parameters)
    memory = [[random.random() for _ in range(run.dimension)] for _ in range(int(memory_size))]
    values = run.objective(memory)

    def improvise(coordinate: int) -> float:
        if random.random() >= memory_rate:
            return random.random()
        pitch = random.choice(memory)[coordinate]
        if random.random() < pitch_rate:
            pitch += random.uniform(-bandwidth, bandwidth)
        return min(1.0, max(0.0, pitch))

    while run.remaining > 0:
        harmony = [improvise(coordinate) for coordinate in range(run.dimension)]
        value = run.objective(harmony)
        worst = values.index(max(values))
        if value < values[worst]:
            memory[worst], values[worst] = harmony, value
