"""Which tables a study has, and which of them lead its report."""

from simstudy.analysis._frames import Analysis
from simstudy.analysis._tables import _estimate_tables, _other_tables, _pvalue_tables
from simstudy.analysis._tables._table import Table


def all_tables(analysis: Analysis) -> tuple[list[Table], list[Table]]:
    """Those that lead the report, and the others."""
    candidates = [
        _pvalue_tables.paper_table(analysis),
        *_pvalue_tables.size_tables(analysis),
        _pvalue_tables.power_table(analysis),
        _pvalue_tables.adjusted_power_table(analysis),
        _pvalue_tables.uniformity_table(analysis),
        _pvalue_tables.levels_table(analysis),
        *_estimate_tables.estimate_tables(analysis),
        _other_tables.differences_table(analysis),
        _other_tables.outputs_table(analysis),
        _other_tables.texts_table(analysis),
        _other_tables.stops_table(analysis),
        _other_tables.times_table(analysis),
        _other_tables.failures_table(analysis),
    ]
    tables = {table.name: table for table in candidates if table.sections}
    if "paper" in tables and len(tables["paper"].frame) == len(analysis.tests):
        names = ["paper"]
    else:
        names = [name for name in ("size", "size-other", "power") if name in tables]
    if analysis.about_estimators:
        names += [name for name in ("estimates", "measures") if name in tables]
    if not names:
        names = [name for name in tables if name in ("outputs", "texts")][:1]
    return [tables.pop(name) for name in names], list(tables.values())
