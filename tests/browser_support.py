"""Opening pages in headless Chromium, with the network blocked.

    def test_it(browser, out):
        with open_page(browser, out / "map.html") as page:
            ...

A process has one browser, and uses its tabs again, since opening one costs more than a page.
"""

import os
import shutil
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest

_QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    # Or each window starts processes for a toolbar that nobody sees, and each page one to spare.
    "--disable-features=WebUIOmniboxPopup,WebUIOmniboxAimPopup,WebUIOmniboxFullPopup,InitialWebUI,"
    "WebUIReloadButton,PreloadTopChromeWebUI,SpareRendererForSitePerProcess,RenderDocument,"
    "BackForwardCache,PaintHolding,OptimizationHints,NetworkTimeServiceQuerying,MediaRouter",
    "--process-per-site",
]


def _unavailable(reason):
    if os.environ.get("PLANTRISK_REQUIRE_BROWSER") == "1":
        pytest.fail(f"{reason}, and PLANTRISK_REQUIRE_BROWSER=1 forbids skipping")
    pytest.skip(f"{reason}, so the browser tests cannot run")


class Browser:
    """Chromium, started when a page is first wanted."""

    def __init__(self, reusing=True):
        self._reusing = reusing
        self._stack, self._chromium, self._idle = ExitStack(), None, []

    def start(self):
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        if path is None:
            _unavailable("There is no chromium on PATH")
        try:
            from playwright.sync_api import sync_playwright
        except ImportError:
            _unavailable("Playwright is not installed")
        playwright = self._stack.enter_context(sync_playwright())
        self._chromium = playwright.chromium.launch(executable_path=path, args=_QUIET)
        self._stack.callback(self._chromium.close)

    @contextmanager
    def tab(self, viewport, **options):
        """A blank one. One with `options`, or whose test has failed, is not used again."""
        if self._chromium is None:
            self.start()
        if self._idle and not options:
            page = self._idle.pop()
            page.set_viewport_size(viewport)
        else:
            context = self._chromium.new_context(viewport=viewport, offline=True, **options)
            page = context.new_page()
            page.set_default_timeout(60_000)
        with ExitStack() as closing:
            closing.callback(page.context.close)
            yield page
            if self._reusing and not options:
                page.goto("about:blank")
                page.mouse.move(0, 0)
                self._idle.append(page)
                closing.pop_all()

    def close(self):
        """Until then Playwright holds the thread's event loop, so `asyncio.run` would fail."""
        self._stack.close()
        self._chromium, self._idle = None, []


@contextmanager
def open_page(browser, path, fragment="", *, width=1440, height=900, ready=None, **options):
    """The page, once it has an element that matches `ready`.

    Leaving the block fails on any console error, dialog or request for something outside the file.
    """
    problems = []

    def refuse(route):
        problems.append(f"request for {route.request.url}")
        route.abort()

    def dismiss(dialog):
        problems.append(f"dialog: {dialog.message}")
        dialog.dismiss()

    listeners = {
        "console": lambda m: m.type == "error" and problems.append(f"console: {m.text}"),
        "pageerror": lambda error: problems.append(f"exception: {error.stack or error}"),
        "dialog": dismiss,
    }
    with browser.tab({"width": width, "height": height}, **options) as page:
        page.context.route(lambda url: not url.startswith(("file:", "data:", "blob:")), refuse)
        for event, listener in listeners.items():
            page.on(event, listener)
        page.goto(Path(path).resolve().as_uri() + (f"#{fragment}" if fragment else ""))
        # In short waits, so that a script that fails is reported at once, with its error.
        for _ in range(1200):
            if problems or ready is None or page.locator(ready).count():
                break
            page.wait_for_timeout(50)
        else:
            problems.append(f"nothing matches {ready}")
        assert not problems, "\n".join(problems)
        yield page
        assert not problems, "\n".join(problems)
        page.context.unroute_all()
        for event, listener in listeners.items():
            page.remove_listener(event, listener)
