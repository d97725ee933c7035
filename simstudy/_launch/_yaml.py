"""Point out where YAML 1.1, which Hydra reads, makes something else of what was typed."""

import json
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml  # type: ignore[import-untyped, unused-ignore]

from simstudy.study import StudyWarning

_OCTAL = r"[+-]?0[0-7_]+"
_BASE_60 = r"[+-]?\d[\d_]*(:[0-5]?\d)+(\.\d*)?"
_NUMBER_AS_TEXT = r"[+-]?0\d+|[+-]\.\d+([eE][+-]?\d+)?|\.\d+[eE]\d+"
_TRUTH = r"[Yy]es|YES|[Nn]o|NO|[Oo]n|ON|[Oo]ff|OFF"
_NULL = r"[Nn]ull|NULL|~"
_SUSPECT = re.compile("|".join((_OCTAL, _BASE_60, _NUMBER_AS_TEXT, _TRUTH, _NULL)))
# Under these keys yes and no can only mean true and false.
_FLAGS = ("under_null", "dry_run", "report", "relabel", "common_random_numbers")
_NAMES = ("size_from", "procedures", "redo", "accept")
_MOST_LINES = 20


def reviewed(text: str, path: Path) -> str:
    """The text, with quotes where there is only one thing that it can mean; warns of the rest."""
    try:
        tree = yaml.compose(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError:
        return text  # the slower loader that reads it next explains more
    scalars = list(_suspects(tree, (), set()))
    null_names = {
        node.value for node, _, is_key in scalars if is_key and re.fullmatch(_NULL, node.value)
    }
    lines, doubts = text.splitlines(keepends=True), []
    for node, keys, is_key in reversed(scalars):
        under = keys[-1] if keys and not is_key else None
        is_time = keys[:1] == ("slurm",) and ":" in node.value
        if is_time or ((is_key or under in _NAMES) and node.value in null_names):
            row, column = node.start_mark.line, node.start_mark.column
            lines[row] = lines[row][:column] + lines[row][column:].replace(
                node.value, f'"{node.value}"', 1
            )
        elif advice := _advice(node.value, is_flag=under in _FLAGS):
            read = json.dumps(yaml.safe_load(node.value))
            place = f"{path}, line {node.start_mark.line + 1}"
            doubts.append(f"{place}: YAML reads {node.value} as {advice.format(read)}")
    for doubt in doubts[::-1][:_MOST_LINES]:
        warnings.warn(doubt, StudyWarning, stacklevel=2)
    if len(doubts) > _MOST_LINES:
        warnings.warn(
            f"{path} has {len(doubts) - _MOST_LINES:,} more such values", StudyWarning, stacklevel=2
        )
    return "".join(lines)


def _suspects(
    node: Any, keys: tuple[str, ...], seen: set[int]
) -> Iterator[tuple[Any, tuple[str, ...], bool]]:
    """Unquoted scalars that may be misread, with the keys above each and whether it is a key."""
    if id(node) in seen:  # an alias
        return
    seen.add(id(node))
    if isinstance(node, yaml.MappingNode):
        for key, value in node.value:
            yield from ((found, keys, True) for found, _, _ in _suspects(key, keys, seen))
            yield from _suspects(value, (*keys, str(key.value)), seen)
    elif isinstance(node, yaml.SequenceNode):
        for item in node.value:
            yield from _suspects(item, keys, seen)
    elif node is not None and not node.style and _SUSPECT.fullmatch(node.value):
        yield node, keys, False


def _advice(typed: str, *, is_flag: bool) -> str | None:
    """With {} for what was read."""
    as_text = f'or "{typed}" for text'
    if re.fullmatch(_OCTAL, typed):
        plain = int(typed.replace("_", ""))
        if plain == yaml.safe_load(typed):
            return None
        return f"{{}}, in base 8; write {plain} for that number, {as_text}"
    if re.fullmatch(_BASE_60, typed) and not isinstance(yaml.safe_load(typed), str):
        return f'{{}}, in base 60; write "{typed}" for text, or a list for two numbers'
    if re.fullmatch(_NUMBER_AS_TEXT, typed):
        return f"the text {{}}; write {float(typed):.15g} for that number, {as_text}"
    if re.fullmatch(_TRUTH, typed) and not is_flag:
        return f"{{0}}; write {{0}} if you mean that, {as_text}"
    return None
