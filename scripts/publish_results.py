"""Run the studies that the docs quote, and copy their small tables and figures to results/.

python3 scripts/locked.py scripts/publish_results.py [STUDY ...]

A study resumes in results/runs/, so delete its folder there after a change to the engine.
"""

import shutil
import sys
from pathlib import Path

import simstudy

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "results"
PUBLISHED = {
    "paper": ["paper.md", "paper.tex", "ecdf.png"],
    "paper_pop2": ["paper.md"],
    "paper_default": ["paper.md"],
    "bootstrap": ["size.md", "uniformity.md", "differences.md", "ecdf.png"],
    "calibration": ["size.md", "uniformity.md", "size.png", "size-other.png"],
    "censoring": ["size.md", "power.md", "estimates.md"],
    "dependence": ["size.md", "power.md"],
    "power": ["power.md", "size.md", "power.png", "adjusted-power.png", "density.png"],
    "rounding": ["size.md", "uniformity.md"],
    "separation": ["size.md", "heatmap-size.png"],
    "unseen": ["size.md", "uniformity.md"],
}


def publish(name: str) -> None:
    folder = simstudy.run_study(name, output=RESULTS / "runs" / name)
    target = RESULTS / name
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir()
    shutil.copy(folder / "summary.csv", target)
    for file in PUBLISHED[name]:
        shutil.copy(
            folder / "report" / ("figures" if file.endswith(".png") else "tables") / file, target
        )


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PUBLISHED):
        sys.exit(f"unknown study {min(unknown)}; choose from {', '.join(PUBLISHED)}")
    for study in sys.argv[1:] or PUBLISHED:
        publish(study)
