"""`simstudy gof FILE`: test a user's own data."""

import io
import sys

from simstudy.cli._gof._arguments import parse


def main(argv: list[str]) -> int:
    options = parse(argv)

    # Imported late, so that --help and mistakes in the options are answered at once.
    from simstudy.cli._gof._examining import examine
    from simstudy.cli._gof._json import as_json
    from simstudy.cli._gof._text import as_text

    outcome, groups = examine(options)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A column's name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    print(as_json(outcome, groups) if options.json else as_text(outcome, groups))
    if options.plot is not None:
        from simstudy.cli._gof._figure import save_plot

        save_plot(outcome, groups, options.plot)
    return 0
