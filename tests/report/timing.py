"""Times a report in Chromium: `python -m tests.report.timing PAGE.html NAME`, where NAME is searched for.

Each figure is the CPU time of the page's renderer for one step, up to the next frame.
"""

import sys
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.report.conftest import QUIET, chromium
from tests.report.steps import search


def main(path, name):
    with sync_playwright() as driver:
        page = driver.chromium.launch(executable_path=chromium(), args=QUIET).new_page()
        page.set_viewport_size({"width": 1440, "height": 1000})
        page.set_default_timeout(120_000)
        session = page.context.new_cdp_session(page)
        session.send("Performance.enable")
        steps = {
            "open": lambda: page.goto(Path(path).resolve().as_uri()),
            "scroll": lambda: page.evaluate("scrollBy(0, 2500)"),
            "search": lambda: search(page, name),
            "zoom in": lambda: page.click("#zoom-in"),
            "show all": lambda: page.click("#whole"),
        }
        steps |= {
            view: lambda view=view: page.click(f"[aria-controls={view}]") for view in ("graphs", "depots", "loads")
        }
        before = 0
        for step, act in steps.items():
            act()
            page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))")
            metrics = {metric["name"]: metric["value"] for metric in session.send("Performance.getMetrics")["metrics"]}
            print(f"{step:<10}{metrics['ProcessTime'] - before:6.2f} s")
            before = metrics["ProcessTime"]


if __name__ == "__main__":
    main(*sys.argv[1:])
