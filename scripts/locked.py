"""Run a command in .venv, after setting that up from uv.lock. It needs nothing but Python.

python3 scripts/locked.py [options of `uv run`] COMMAND...
"""

import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
# uv gets an environment of its own, since it rebuilds .venv.
TOOLS = ROOT / ".uv"


def installed_uv() -> Path:
    programs = TOOLS / ("Scripts" if os.name == "nt" else "bin")
    if not any(programs.glob("uv*")):
        print("Setting up .venv from uv.lock; later runs skip this.", file=sys.stderr)
        try:
            venv.create(TOOLS, clear=True, with_pip=True)
            subprocess.run([programs / "python", "-m", "pip", "-q", "install", "uv"], check=True)
        except subprocess.CalledProcessError:
            sys.exit(
                "Could not install uv: this needs Python's venv module, and a network for pip."
            )
    return programs / "uv"


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    uv = str(installed_uv())
    command = [uv, "run", "--project", str(ROOT), "--frozen", "--compile-bytecode", "--quiet"]
    if not (ROOT / ".venv").exists():
        command += ["--python", sys.executable] if sys.version_info >= (3, 11) else []
    command += sys.argv[1:]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(uv, command)


if __name__ == "__main__":
    main()
