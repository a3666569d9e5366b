"""Drives the pages in Chromium. Any console error, dialog or request fails the test that caused it."""

import os
import shutil
from itertools import count

import pytest

from rollyard.report import write_report

QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]


def chromium():
    return os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")


@pytest.fixture(scope="module")
def tab():
    playwright = pytest.importorskip("playwright.sync_api", reason="needs Playwright")
    program = chromium()
    if not program:
        pytest.skip("needs Chromium: put it on PATH, or name it in CHROMIUM")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program, args=QUIET)
        page = browser.new_page(viewport={"width": 1300, "height": 900}, reduced_motion="reduce")
        page.trouble = []
        page.on("console", lambda message: page.trouble.append(message.text))
        page.on("pageerror", lambda error: page.trouble.append(error.stack))
        page.on("dialog", lambda dialog: (page.trouble.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda request: request.is_navigation_request() or page.trouble.append(request.url))
        yield page
        browser.close()


@pytest.fixture
def show(tab, tmp_path):
    numbers = count()

    def show(problem, result, write=write_report, *more, view=""):
        path = tmp_path / f"{next(numbers)}.html"
        write(problem, result, path, *more)
        tab.goto(f"{path.as_uri()}#{view}")
        assert tab.get_attribute("body", "data-ready"), tab.trouble
        return tab

    tab.set_default_timeout(10_000)
    tab.trouble.clear()
    tab.emulate_media(media="null")
    yield show
    assert tab.trouble == []
