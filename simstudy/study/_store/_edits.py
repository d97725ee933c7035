"""Name the code that has changed since a folder's rows were stored."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

from simstudy._shell import quote
from simstudy.study._design import REVISION
from simstudy.study._errors import StudyWarning, some_of
from simstudy.study._store._manifest import Manifest


@dataclass(frozen=True)
class Edit:
    key: str
    """Where the manifest keeps its sources."""
    group: str
    owners: frozenset[tuple[str, str]]
    """The kind and name of each population or procedure that uses the code."""
    before: dict[str, str]
    names: tuple[str, ...]


def find_edits(old: Manifest, new: Manifest) -> list[Edit]:
    edits = []
    for key, (group, target, owners) in _users(new).items():
        now = new.sources[key]
        before = old.sources.get(key) or _as_format_1_knew_it(old, new, target, now)
        # A name that comes or goes shows as a change in the code that uses it.
        changed = [name for name in now if before.get(name, now[name]) != now[name]]
        if changed:
            names = tuple(dict.fromkeys(_full_names(changed, target, before, now)))
            edits.append(Edit(key, group, frozenset(owners), before, names))
    return edits


def _users(manifest: Manifest) -> dict[str, tuple[str, str, set[tuple[str, str]]]]:
    found: dict[str, tuple[str, str, set[tuple[str, str]]]] = {}
    for name, each in manifest.populations.items():
        for suffix, target in (("", each.target), (".fixed", each.fixed_target)):
            if target and (key := f"populations.{each.group}{suffix}") in manifest.sources:
                found.setdefault(key, (each.group, target, set()))[2].add(("populations", name))
    for name, procedure in manifest.procedures.items():
        found[f"procedures.{name}"] = procedure.group, procedure.target, {("procedures", name)}
    return found


def _as_format_1_knew_it(
    old: Manifest, new: Manifest, target: str, now: dict[str, str]
) -> dict[str, str]:
    """It knew the target's own text alone, and its built-in functions were all at revision 1."""
    edited = old.fingerprints.get(target) not in (None, new.fingerprints.get(target))
    return now | {REVISION: "1"} | ({"": "unknown"} if edited else {})


def _full_names(
    changed: list[str], target: str, before: dict[str, str], now: dict[str, str]
) -> Iterator[str]:
    home = (
        ""
        if target.startswith(("<", "__main__."))
        else target.partition(".<")[0].rpartition(".")[0]
    )
    for name in changed:
        if name == REVISION:
            yield f"{target} (revision {before[name]}, now {now[name]})"
        else:
            yield target if not name else f"{home}.{name}" if home and "." not in name else name


def warn_of_edits(edits: list[Edit]) -> None:
    users: dict[tuple[str, ...], dict[str, None]] = {}
    for edit in edits:
        users.setdefault(edit.names, {})[edit.group] = None
    for names, groups in users.items():
        redo, accept = (quote(f"{key}=[{','.join(groups)}]") for key in ("redo", "accept"))
        warnings.warn(
            f"{some_of(list(names), 10)} {'has' if len(names) == 1 else 'have'} been edited since "
            f"the first rows of {some_of(list(groups))} were stored, so old and new rows may not "
            f"belong together. Run once with {redo} to compute them all "
            f"again, or with {accept} if the results are the same",
            StudyWarning,
            stacklevel=2,
        )
