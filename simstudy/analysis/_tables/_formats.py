"""Tables as CSV, Markdown and LaTeX. In each, whatever a user wrote stays plain text."""

import re
import unicodedata
from collections.abc import Iterable
from functools import cache, lru_cache

import pandas as pd

from simstudy.analysis._tables._table import (
    Column,
    Table,
    code_point,
    composed,
    printable,
    split_marks,
)

_FORMULA = re.compile(r"\s*[=+\-@＝＋－＠]|[\t\r]")
# An underscore inside a word is no emphasis, and `<0.001` no tag.
_MARKDOWN = re.compile(r"[\\`*\[\]|>&~$#]|<(?!0\.)|(?<![^\W_])_|_(?![^\W_])")

_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_LATEX = {
    **{each: f"\\{each}" for each in "&%$#_{}"},
    **{each: f"{{{each}}}" for each in "[]*"},
    **{each: f"$\\{name}$" for each, name in zip("αβγδεζηθικλμνξ", _GREEK.split(), strict=True)},
    **{"π": r"$\pi$", "ρ": r"$\rho$", "σ": r"$\sigma$", "τ": r"$\tau$", "φ": r"$\phi$"},
    **{"χ": r"$\chi$", "ψ": r"$\psi$", "ω": r"$\omega$", "Δ": r"$\Delta$"},
    **{"<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "²": "$^2$", "±": r"$\pm$"},
    **{"×": r"$\times$", "≤": r"$\le$", "≥": r"$\ge$", "†": r"\dag{}", "‡": r"\ddag{}"},
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"`": r"\textasciigrave{}", '"': "''", "–": "--", "—": "---", "…": r"\dots{}"},
}
_ACCENTS = frozenset("\u0300\u0301\u0302\u0303\u0308\u030a\u0327")
_ROWS_ON_A_PAGE = 44
# Most cells of a large table repeat.
_REMEMBERED = 4096
_LONGEST_UNBROKEN, _LONGEST_CELL = 36, 300


def to_csv(frame: pd.DataFrame) -> str:
    safe = frame.rename(columns=not_a_formula)
    for name, column in safe.items():
        values = column.tolist()
        if column.dtype.kind == "f":
            # Twelve digits hide the last bits, in which one processor differs from another.
            texts = [f"{value:.12g}" if value == value else "" for value in values]
            safe[name] = pd.Series(texts, index=safe.index, dtype=object)
        elif column.dtype.kind not in "iub":
            safe[name] = pd.Series(map(not_a_formula, values), index=safe.index, dtype=object)
    return safe.to_csv(index=False, lineterminator="\n")


def not_a_formula(value: object) -> object:
    if not isinstance(value, str):
        return value
    # Unless it is quoted, a lone carriage return starts a new row.
    text = value.replace("\r", "\n")
    return f"'{text}" if _FORMULA.match(value) else text


def to_markdown(table: Table) -> str:
    def line(cells: Iterable[str]) -> str:
        return f"| {' | '.join(cells)} |"

    lines = [
        f"**{_markdown(table.title)}**",
        "",
        line(_markdown(_full_heading(column)) for column in table.columns),
        line("--:" if column.numeric else ":--" for column in table.columns),
    ]
    for section in table.sections:
        blanks = [""] * (len(table.columns) - 1)
        lines.append(line([f"**{_markdown(section.heading.strip())}**", *blanks]))
        lines.extend(line(map(_markdown, row)) for row in section.rows)
    return "\n".join(lines) + "\n" + "".join(f"\n{_markdown(note)}\n" for note in table.notes)


def _full_heading(column: Column) -> str:
    if column.group == "Sample size":
        return f"n = {column.heading}"
    named = column.group in ("Published", "Level")
    return f"{column.group} {column.heading}" if named else column.heading


@lru_cache(maxsize=_REMEMBERED)
def _markdown(text: str) -> str:
    return _MARKDOWN.sub(r"\\\g<0>", printable(text))


def to_latex(table: Table) -> str:
    """A booktabs table for `\\input`: a float, or a longtable if it would not fit on a page."""
    width = len(table.columns)
    body = []
    for index, section in enumerate(table.sections):
        heading = rf"\multicolumn{{{width}}}{{l}}{{\textit{{{_latex(section.heading)}}}}} \\*"
        body += [r"\addlinespace"] * bool(index) + [heading]
        body += [" & ".join(map(_latex_cell, row, table.columns)) + r" \\" for row in section.rows]
    alignment = "".join(_alignment(table, index) for index in range(width))
    caption = rf"\caption{{{_latex(table.title)}}}\label{{tab:{table.name}}}"
    notes = [rf"{{\footnotesize\noindent {_latex(note)}\par}}" for note in table.notes]
    if table.length + len(table.sections) <= _ROWS_ON_A_PAGE:
        lines = [
            *(r"% Needs \usepackage{booktabs}.", r"\begin{table}[htbp]", caption),
            *(r"\begin{center}\small", rf"\begin{{tabular}}{{{alignment}}}", *_latex_head(table)),
            *(*body, r"\bottomrule", r"\end{tabular}", r"\end{center}", *notes, r"\end{table}"),
        ]
    else:
        lines = [
            *(r"% Needs \usepackage{booktabs,longtable}, and two runs.", r"\begingroup\small"),
            *(rf"\begin{{longtable}}{{{alignment}}}", caption + r" \\", *_latex_head(table)),
            *(r"\endfirsthead", *_latex_head(table), r"\endhead", r"\bottomrule", r"\endfoot"),
            *(*body, r"\end{longtable}", r"\endgroup", *notes),
        ]
    return "\n".join(lines) + "\n"


def latex_document(tables: Iterable[Table]) -> str:
    """A document that sets every table, to be compiled in their folder."""
    lines = [
        r"\documentclass{article}",
        r"\usepackage[margin=15mm,includefoot]{geometry}",
        r"\usepackage{booktabs,longtable}",
        r"\begin{document}",
        *(rf"\input{{{table.name}.tex}}\clearpage" for table in tables),
        r"\end{document}",
    ]
    return "\n".join(lines) + "\n"


def _alignment(table: Table, index: int) -> str:
    if table.columns[index].numeric:
        return "r"
    longest = max(len(row[index]) for section in table.sections for row in section.rows)
    return "l" if longest <= _LONGEST_UNBROKEN else r"p{0.35\linewidth}"


def _latex_head(table: Table) -> list[str]:
    lines, spans, rules, start = [r"\toprule"], [], "", 1
    for name, span in table.groups():
        spans.append(rf"\multicolumn{{{span}}}{{c}}{{{_latex(name)}}}")
        rules += rf"\cmidrule(lr){{{start}-{start + span - 1}}}" if name else ""
        start += span
    if spans:
        lines += [" & ".join(spans) + r" \\", rules]
    return [*lines, " & ".join(_latex(c.heading) for c in table.columns) + r" \\", r"\midrule"]


def _latex_cell(text: str, column: Column) -> str:
    if not column.numeric:
        return _latex(text if len(text) <= _LONGEST_CELL else text[:_LONGEST_CELL] + "…")
    return _latex_number(*split_marks(text, column))


@lru_cache(maxsize=_REMEMBERED)
def _latex_number(number: str, marks: str) -> str:
    hanging = rf"\rlap{{\footnotesize {_latex(marks)}}}" if marks else ""
    return _latex(re.sub("^-", "−", number)) + hanging


@lru_cache(maxsize=_REMEMBERED)
def _latex(text: str) -> str:
    return "".join(map(_latex_character, composed(text).replace("--", "-\0-")))


@cache
def _latex_character(character: str) -> str:
    """What pdfLaTeX cannot set without further packages is spelt as its code point."""
    if character == "\0":
        return "{}"
    if character in _LATEX:
        return _LATEX[character]
    parts = unicodedata.normalize("NFD", character)
    western = ord(character) < 0x100 and parts[0].isascii() and _ACCENTS.issuperset(parts[1:])
    return character if western or character in "ßæÆøØœŒłŁčČšŠžŽ" else _latex(code_point(character))
