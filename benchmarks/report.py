"""`jettyfem run` with a report against one without. Usage: python report.py [MODEL [PICTURE]]

PICTURE gets the top of the report beside two of its figures, for the README. That needs Chromium.
"""

import io
import shutil
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from timing import hardware, in_turn, seconds

from jettyfem.examples import FOLDER

ROUNDS = 3


def run(*arguments):
    command = [sys.executable, "-m", "jettyfem", "run", *arguments]
    return seconds(subprocess.run, command, check=True, capture_output=True)


def photograph(report, target):
    from PIL import Image
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        quiet = ["--disable-background-networking", "--enable-unsafe-swiftshader"]
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=quiet)
        page = browser.new_page(viewport={"width": 940, "height": 800})
        page.goto(report.as_uri())
        figures = page.locator("figure")
        parts = page.locator("header"), figures.nth(1), page.locator(".screen"), figures.nth(2)
        shots = [Image.open(io.BytesIO(x.screenshot())) for x in parts]
    columns, width = (shots[:2], shots[2:]), shots[0].width + 40
    height = max(a.height + b.height for a, b in columns) + 60
    sheet = Image.new("RGB", (2 * width, height), "white")
    for i, (upper, lower) in enumerate(columns):
        sheet.paste(upper, (20 + i * width, 20))
        sheet.paste(lower, (20 + i * width, 40 + upper.height))
    sheet.quantize(256).save(target, optimize=True)


if __name__ == "__main__":
    print(hardware())
    model = sys.argv[1] if len(sys.argv) > 1 else FOLDER / "mooring_dolphin.toml"
    with tempfile.TemporaryDirectory() as folder:
        report = Path(folder) / "report.html"
        run(model)
        timers = {"bare": partial(run, model), "whole": partial(run, model, "--report", report)}
        bare, whole = in_turn(ROUNDS, **timers).values()
        pictures = report.read_text("utf-8").count("<figure>")
        print(f"{bare:.1f} s, and {whole:.1f} s with a report: {whole / bare:.1f} times")
        print(f"{report.stat().st_size / 1e6:.1f} MB, with {pictures} pictures")
        if len(sys.argv) > 2:
            photograph(report, sys.argv[2])
