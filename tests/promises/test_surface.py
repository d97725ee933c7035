"""A program written against a release keeps working. The files in `surfaces/` never change."""

import json
from pathlib import Path

import pytest

from tests.promises.surface import current

RELEASES = sorted(Path(__file__).parent.glob("surfaces/*.json"))


# `resamples` went from 999 to None, so that giving it can ask for the bootstrap. A bootstrap still
# draws 999 when it is left out.
NEW_DEFAULTS = {("resamples", "999"): "None"}


def is_served(parameter, offered):
    new = NEW_DEFAULTS.get((parameter["name"], parameter.get("default")))
    accepted = [parameter, parameter | {"default": new}] if new else [parameter]
    return any(form.items() <= each.items() for form in accepted for each in offered)


def breaks(released, now):
    """Each way in which a program for `released` could fail against `now`."""
    for what, names in released["names"].items():
        yield from (f"{what}: {n} is gone" for n in names if n not in now["names"].get(what, ()))
    for function, before in released["signatures"].items():
        after = now["signatures"].get(function)
        if after is None:
            yield f"{function} is gone"
            continue
        for place, parameter in enumerate(before):
            by_place = parameter["kind"] == "POSITIONAL_OR_KEYWORD"
            offered = after[place : place + 1] if by_place else after
            if not is_served(parameter, offered):
                yield f"{function}: {parameter['name']} has changed"
        for parameter in after:
            required = "default" not in parameter and not parameter["kind"].startswith("VAR")
            if required and parameter not in before:
                yield f"{function}: {parameter['name']} is now required"


def test_every_release_is_still_served():
    now = current()
    assert RELEASES
    for release in RELEASES:
        assert list(breaks(json.loads(release.read_text()), now)) == []


@pytest.mark.parametrize(
    ("old", "new", "count"),
    [
        ('"--thin"', '"--every"', 1),
        ('"suggested_options"', '"options"', 1),
        ('"name": "grid_size"', '"name": "points"', 3),
        ('"default": "\'cvm\'"', '"default": "\'ad\'"', 3),
        ('"default": "999"', '"default": "99"', 3),
        (', "default": "\'drop\'"', "", 6),
    ],
)
def test_a_break_is_noticed(old, new, count):
    text = (Path(__file__).parent / "surfaces/53f3396.json").read_text()
    assert len(list(breaks(json.loads(text), json.loads(text.replace(old, new))))) == count
