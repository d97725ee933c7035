"""The page in a real browser, and the tables through a real LaTeX."""

import os
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By

from simstudy.analysis import write_report
from tests.analysis.studies import AWKWARD_NAMES, population, procedure, run

pytestmark = pytest.mark.slow

OFFLINE = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)


def program(name):
    path = shutil.which(name)
    if path is None and "CI" not in os.environ:
        pytest.skip(f"{name} is not installed")
    assert path, f"{name} is not on PATH"
    return path


@pytest.fixture
def browser(tmp_path):
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in [*OFFLINE.split(), f"--user-data-dir={tmp_path / 'profile'}"]:
        options.add_argument(flag)
    if as_root:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def test_the_page_stands_alone_in_a_browser(awkward, browser, tmp_path):
    alone = shutil.copy(awkward / "report/index.html", tmp_path / "alone.html")
    browser.get(alone.as_uri())

    def texts(selector):
        return [each.text for each in browser.find_elements(By.CSS_SELECTOR, selector)]

    assert texts("h2") == ["Findings", "Tables", "Figures", "Failures", "Design", "Provenance"]
    assert texts("#table-size tbody th") == AWKWARD_NAMES
    assert "<i>too large</i> & 100%" in texts(".failure")[0]
    assert texts("b, i, script") == []
    widths = browser.execute_script("return [...document.images].map(each => each.naturalWidth)")
    assert len(widths) == len(list(awkward.glob("report/figures/*.png"))) > 0
    assert min(widths) > 500
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []

    folded = browser.find_element(By.ID, "table-uniformity")
    assert not folded.is_displayed()
    folded.find_element(By.XPATH, "ancestor::details/summary").click()
    assert folded.is_displayed()

    for width in (1200, 500):
        browser.set_window_size(width, 800)
        assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")


def typeset(folder, scratch):
    tables = shutil.copytree(folder / "report/tables", scratch / "tables")
    command = [program("pdflatex"), "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tables, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:]
    assert "Float too large" not in done.stdout
    assert "Missing character" not in (tables / "all.log").read_text(errors="replace")
    read = [program("pdftotext"), "-layout", tables / "all.pdf", "-"]
    return subprocess.run(read, capture_output=True, encoding="utf-8", check=True).stdout


def test_latex_sets_names_as_text(awkward, tmp_path):
    text = typeset(awkward, tmp_path)
    for piece in ("<b>a&b</b>", "=1+1", "50%", "$x$", "../", "[red]", "<U+98CE>"):
        assert piece in text


def test_a_long_table_runs_over_pages_and_every_character_is_set(tmp_path):
    codes = [*range(0x21, 0x7F), *range(0xA1, 0x180), *range(0x391, 0x3CA), *range(0x2010, 0x2027)]
    names = ["".join(map(chr, codes[start : start + 12])) for start in range(0, len(codes), 12)]
    populations = {name: population(sd=index + 1) for index, name in enumerate(names)}
    procedures = {"z": procedure(), "narrow": procedure(sd=0.5)}
    folder = run(tmp_path / "out", populations, procedures, replications=3)
    write_report(folder)
    assert "longtable" in (folder / "report/tables/size.tex").read_text(encoding="utf-8")
    assert typeset(folder, tmp_path).count("Sample size") > 1
