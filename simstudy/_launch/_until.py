"""Run each cell in rounds, until its measures are as precise as the config asks."""

from typing import TYPE_CHECKING

from simstudy.study import Design, Execution, Settings, Stop, open_results

if TYPE_CHECKING:
    from simstudy.analysis import StoppingRule


def stopping_rule(design: Design, settings: Settings) -> "StoppingRule | None":
    if not design.until:
        return None
    from simstudy.analysis import StoppingRule  # it loads pandas

    return StoppingRule(design.until, settings.give_up_after)


def fill_until(run: Execution, rule: "StoppingRule", design: Design, settings: Settings) -> None:
    """Other shards' cells are judged too, as far as their rows go, since opening forgets stops."""
    results = open_results(settings.output)
    looks = {cell: rule.first_look(design.replications_of(cell)) for cell in design.cells}
    while looks:
        run.fill(looks)
        verdicts = {
            cell: rule.look(results, cell, count, design.replications_of(cell))
            for cell, count in looks.items()
        }
        run.record({cell: each for cell, each in verdicts.items() if isinstance(each, Stop)})
        looks = {cell: each for cell, each in verdicts.items() if isinstance(each, int)}
