import json
from pathlib import Path

import numpy as np

from simstudy.populations import weibull_mixture

# The paper's five, as (shapes, scales).
POPULATIONS = {
    1: ((2, 3), (3, 0.9)),
    2: ((1.5, 3), (2, 4)),
    3: ((1, 3), (2, 4)),
    4: ((2, 4), (0.5, 3)),
    5: ((2, 8), (1, 4)),
}


def draw(population, n, seed=0):
    return weibull_mixture(n, np.random.default_rng(seed), *POPULATIONS[population], 0.5)


def reference(name):
    lines = (Path(__file__).parent / "reference" / f"{name}.jsonl").read_text().splitlines()
    return [json.loads(line) for line in lines]
