"""Which null population gives each alternative its real size and its adjusted cut-off."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from simstudy.analysis._measures import Indices
from simstudy.study import Population, Results

Key = tuple[str, int, str]


def size_sources(results: Results) -> dict[Key, str]:
    """By population, n and procedure: `size_from`, or else the nearest null in the design.

    The nearest has the most factors in common with the alternative; among equals it is the first.
    """
    populations = results.populations
    position = {name: index for index, name in enumerate(populations)}
    names, codes = list(populations), _factor_codes(populations)
    nulls: dict[tuple[int, str], list[int]] = {}
    for cell in results.cells:
        for procedure in cell.procedures if populations[cell.population].under_null else ():
            nulls.setdefault((cell.n, procedure), []).append(position[cell.population])
    offers = {key: np.array(found) for key, found in nulls.items()}
    sources = {}
    for cell in results.cells:
        population = populations[cell.population]
        for procedure in () if population.under_null else cell.procedures:
            offered = offers.get((cell.n, procedure))
            if population.size_from is not None:
                sources[*cell.key, procedure] = population.size_from
            elif offered is not None:
                own = codes[position[cell.population]]
                in_common = ((codes[offered] == own) & (own >= 0)).sum(axis=1)
                sources[*cell.key, procedure] = names[offered[in_common.argmax()]]
    return sources


def _factor_codes(populations: Mapping[str, Population]) -> Indices:
    """A row for each population and a column for each factor; −1 where it has no such factor."""
    factors = pd.DataFrame([each.factors for each in populations.values()], dtype=object)
    codes = [pd.factorize(column)[0] for _, column in factors.items()]
    return np.array(codes, dtype=np.intp).reshape(len(codes), len(populations)).T
