"""A panel for each group: its histogram and its fits."""

from __future__ import annotations

import math

from matplotlib.figure import Figure

from simstudy.cli._gof._figure._densities import draw_densities
from simstudy.cli._gof._figure._life_plot import draw_reliability
from simstudy.cli._gof._groups import Groups, Member
from simstudy.cli._gof._outcome import Outcome, format_pvalue
from simstudy.datafile import printable

_PANEL = 3.2, 2.4


def draw_groups(whole: Outcome, groups: Groups) -> Figure:
    count = len(groups.members)
    across = count if count <= 4 else max(4 if count > 6 else 3, math.ceil(math.sqrt(count)))
    down = math.ceil(count / across)
    size = max(_PANEL[0] * across, 11), _PANEL[1] * down + 1.8
    figure = Figure(figsize=size, layout="constrained")
    panels = figure.subplots(down, across, sharex=True, squeeze=False).ravel()
    for axes in panels[count:]:
        axes.remove()
    legend = {}
    for axes, each, adjusted in zip(panels, groups.members, groups.adjusted_pvalues, strict=False):
        if each.outcome is None:
            axes.text(0.5, 0.5, "no fit", ha="center", va="center", transform=axes.transAxes)
            axes.set_yticks([])
        else:
            (draw_reliability if each.outcome.is_life else draw_densities)(axes, each.outcome)
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
                legend["data" if label.startswith("data") else label] = handle
        axes.set_title(_heading(each, adjusted), fontsize="small", parse_math=False)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelbottom=True)
    for axes in panels[count - across : count]:
        axes.set_xlabel(printable(whole.column.name) or "value", parse_math=False)
    for place, axes in enumerate(panels[:count]):
        axes.set_ylabel("" if place % across else axes.get_ylabel())
    if legend:
        figure.legend(legend.values(), legend, loc="outside lower center", ncols=5, frameon=False)
    return figure


def _heading(member: Member, adjusted: float) -> str:
    size = f"{member.share:.1%}" if member.n is None else f"n = {member.n:,}"
    parts = [f"{printable(member.label, 24)}: {size}"]
    if member.outcome is not None and not math.isnan(adjusted):
        doubt = "" if member.outcome.reliable else " (not reliable)"
        parts.append(f"Holm's p-value {format_pvalue(adjusted)}{doubt}")
    return "\n".join(parts)
