"""Opening a report in headless Chromium."""

from contextlib import contextmanager
from typing import Any, NamedTuple

from playwright.sync_api import sync_playwright

CHROMIUM = ("chromium", "chromium-browser", "google-chrome")
DESKTOP, PHONE = 1360, 390
FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]

# Charts in which no mark was drawn, and whether the page scrolls sideways.
FAULTS = """() => [
    ...[...document.querySelectorAll('.chart')]
        .filter(chart => !chart.querySelector('.role-mark > *'))
        .map(chart => 'empty chart: ' + chart.parentNode.querySelector('figcaption').textContent),
    ...(document.documentElement.scrollWidth > innerWidth ? ['the page is wider than the screen'] : []),
]"""


class Visit(NamedTuple):
    """`problems` lists console errors and warnings, requests beyond the file, empty charts and overflow."""

    page: Any
    problems: list[str]
    charts: int


@contextmanager
def opened(chromium, path, width=DESKTOP):
    """`with opened(program(*CHROMIUM), path) as visit`: the page once every chart is drawn."""
    address, problems = path.resolve().as_uri(), []

    def heard(message):
        if message.type in ("error", "warning"):
            problems.append(f"console: {message.text}")

    def asked(request):
        if request.url != address and not request.url.startswith("data:"):
            problems.append(f"request: {request.url}")

    with (
        sync_playwright() as playwright,
        playwright.chromium.launch(executable_path=chromium, args=FLAGS) as browser,
    ):
        page = browser.new_page(viewport={"width": width, "height": 900}, offline=True)
        page.on("console", heard)
        page.on("pageerror", lambda error: problems.append(f"error: {error}"))
        page.on("request", asked)
        page.goto(address, timeout=120_000)
        page.wait_for_selector("body[data-drawn]", timeout=240_000)
        problems += page.evaluate(FAULTS)
        yield Visit(page, problems, page.locator(".chart svg").count())


def screenshot(chromium, path, picture, width=DESKTOP):
    """Save a picture of the whole page, and return its problems."""
    with opened(chromium, path, width) as visit:
        visit.page.screenshot(path=picture, full_page=True, timeout=120_000)
        return visit.problems
