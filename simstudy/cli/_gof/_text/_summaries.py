"""The table of the misfit, and the table of the groups."""

from __future__ import annotations

import math
import re
from collections import defaultdict

from simstudy import gof
from simstudy.cli._gof._groups import Groups, Member
from simstudy.cli._gof._misfit import AIR_DENSITY, Misfit
from simstudy.cli._gof._outcome import Outcome, describe, format_pvalue, joined
from simstudy.cli._gof._text._layout import figure, table, worth, wrap
from simstudy.datafile import printable


def misfit_lines(outcome: Outcome) -> list[str]:
    if (misfit := outcome.misfit) is None:
        return []
    wind = misfit.unit is not None
    rows = []
    fits = (None, misfit.data), (outcome.test.fit, misfit.fit), (outcome.single, misfit.single)
    for fit, summary in fits:
        if summary is not None:
            name = (
                "data" if fit is None else re.sub("^a (mixture of )?", "", describe(fit.families))
            )
            rows.append(
                {"": f"  {name}"} | (_a_and_k(fit) if wind else {}) | _figures(misfit, summary)
            )
    names = [name for name in rows[0] if any(row[name] for row in rows)]
    heading = ["Wind" if wind else "Size of the misfit", *names[1:]]
    lines = table([heading, *([row[name] for name in names] for row in rows)], numbers=True)
    notes = ["The largest error is that of the distribution function."]
    if outcome.sample.calm_share:
        calms = "calms" if wind else "values left out as zero or calm"
        notes.append(f"The means include the {calms}.")
    if outcome.column.classes:
        closed = math.isfinite(misfit.data.mean)
        source = "from the middles of the classes" if closed else "unknown, as a class is open"
        notes.append(f"The data's means are {source}.")
    if wind:
        unit = "taken to be in m/s (--unit)" if misfit.unit_is_assumed else f"in {misfit.unit}"
        notes.append(f"Speeds are {unit}; power density is in W/m², at {AIR_DENSITY} kg/m³.")
    return [*lines, *wrap(" ".join(notes), "  ")]


def _a_and_k(fit: gof.MixtureFit | None) -> dict[str, str]:
    if fit is None or set(fit.families) != {"weibull"}:
        return {"A": "", "k": ""}
    pairs = {"A": fit.scales, "k": fit.shapes}
    return {name: ", ".join(figure(each, 3) for each in both) for name, both in pairs.items()}


def _figures(misfit: Misfit, summary: gof.Summary) -> dict[str, str]:
    mean, error = figure(summary.mean, 4), {"largest error": figure(summary.largest_error, 2)}
    if misfit.unit is None:
        return {"mean": mean, "mean cube": figure(summary.mean_cube, 4)} | error
    return {"mean speed": mean, "power density": figure(misfit.power_density(summary), 4)} | error


def group_lines(whole: Outcome, groups: Groups) -> list[str]:
    rows = [*map(_row, groups.members, groups.adjusted_pvalues)]
    # The fullest row has every heading, in order.
    every = dict.fromkeys(name for row in sorted(rows, key=len, reverse=True) for name in row)
    names = [name for name in every if name != "remark" and any(row.get(name) for row in rows)]
    heading = [f"By {printable(groups.title)}", *names[1:]]
    lines = table([heading, *([row.get(name, "") for name in names] for row in rows)], numbers=True)
    width, remarks = max(map(len, lines)), ["", *(row.get("remark", "") for row in rows)]
    lines = [
        f"{line:{width}}   {remark}".rstrip() for line, remark in zip(lines, remarks, strict=True)
    ]
    notes = {
        "A": "A and k are of one Weibull; the mean speed and the power density are the data's.",
        "worth": "A group is worth so many independent values.",
        "Holm": "Holm's p-value allows for the number of tests.",
    }
    key = " ".join(note for name, note in notes.items() if name in names)
    return [
        *lines,
        *wrap(f"{key} --json has each group in full.".strip(), "  "),
        *_remarks(whole, groups),
    ]


def _row(member: Member, adjusted: float) -> dict[str, str]:
    row = {
        "": f"  {printable(member.label, 24)}",
        "share": f"{member.share:.1%}",
        "n": "" if member.n is None else f"{member.n:,}",
    }
    if (outcome := member.outcome) is None:
        few = member.n is not None and member.n < 30
        return row | {"remark": "too few values to fit" if few else "no fit"}
    fit, misfit = outcome.test.fit, outcome.misfit
    row["worth"] = worth(fit.effective_n) if outcome.sample.serial else ""
    if misfit and misfit.unit:
        row |= _a_and_k(outcome.single or fit) | _figures(misfit, misfit.data)
    else:
        row |= {name: figure(value, 3) for name, value in fit.parameters.items()}
        row.pop("weight_2", None)
    row["largest error"] = figure(misfit.fit.largest_error, 2) if misfit else ""
    if math.isnan(adjusted):
        return row
    row |= {"p-value": format_pvalue(outcome.test.pvalue), "Holm": format_pvalue(adjusted)}
    return row | {"remark": "" if outcome.reliable else "not reliable"}


def _remarks(whole: Outcome, groups: Groups) -> list[str]:
    """What is doubtful or was chosen in some groups, unless it has been said of the whole."""
    labels = defaultdict(list)
    for each in groups.members:
        said = [each.refusal] if each.n else []
        if each.outcome is not None:
            said = [found.message for found in each.outcome.findings if found.undermines]
            said = [text for text in said if all(text != found.message for found in whole.findings)]
            if own := [option for option in each.outcome.applied if option not in whole.applied]:
                said.append(f"Chosen from the file: {' '.join(own)}")
        for text in said:
            labels[text].append(printable(each.label, 24))
    return [
        line
        for text, some in labels.items()
        for line in wrap(
            f"{'All' if len(some) == len(groups.members) else joined(some)}: {text}", "  - "
        )
    ]
