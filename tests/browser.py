"""Rendering a page in headless Chromium, with no driver."""

import html
import json
import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

import pytest

BROWSERS = ("chromium", "chromium-browser", "google-chrome")
FLAGS = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync",
)  # fmt: skip
WIDE, NARROW = (1280, 800), (375, 740)

# A frame can be narrower than a window. It holds the page's text alone, so nothing beside the file can load.
_PROBE = """
addEventListener("load", () => {
  const views = [...document.querySelectorAll("iframe")].map(({contentDocument: page}) => ({
    overflow_px: page.documentElement.scrollWidth - page.documentElement.clientWidth,
    scrolling_tables: [...page.querySelectorAll(".scroll")]
      .filter(box => box.scrollWidth > box.clientWidth).length,
    images: page.images.length,
    broken_images: [...page.images].filter(image => !image.naturalWidth).length,
    broken_links: [...page.querySelectorAll("a[href^='#']")]
      .map(link => link.getAttribute("href")).filter(target => !page.getElementById(target.slice(1))),
    text: page.body.innerText,
    first_screen: [...page.querySelectorAll("h1, h2, p, td, dt, dd, li")]
      .filter(each => each.checkVisibility())
      .filter(each => each.getBoundingClientRect().bottom <= page.defaultView.innerHeight)
      .map(each => each.innerText).join("\\n"),
  }));
  document.body.replaceChildren(document.createElement("pre"));
  document.querySelector("pre").textContent = JSON.stringify(views);
});
"""


def run_chromium(*arguments):
    """Chromium's standard output. Skips the test where there is no Chromium."""
    browser = next(filter(None, map(shutil.which, BROWSERS)), None)
    if browser is None:
        pytest.skip(f"none of {', '.join(BROWSERS)} is on PATH")
    as_root = ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as profile:
        command = [browser, *FLAGS, *as_root, f"--user-data-dir={profile}", *arguments]
        done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout


def render(page, sizes=(WIDE, NARROW)):
    """For each screen size, what `_PROBE` finds on the page."""
    source = html.escape(page.read_text(encoding="utf-8"))
    frames = "".join(
        f'<iframe width="{width}" height="{height}" srcdoc="{source}"></iframe>' for width, height in sizes
    )
    with tempfile.TemporaryDirectory() as folder:
        harness = Path(folder) / "harness.html"
        harness.write_text(f'<meta charset="utf-8"><script>{_PROBE}</script>{frames}', encoding="utf-8")
        dumped = run_chromium("--dump-dom", harness.as_uri())
    return json.loads(html.unescape(re.search(r"<pre>(.*)</pre>", dumped, re.DOTALL)[1]))


def assert_renders(page):
    """Wide and narrow, figures load, links lead somewhere and nothing sticks out. Returns both views."""
    views = render(page)
    for view in views:
        assert view["images"] > 0
        assert (view["broken_images"], view["broken_links"], view["overflow_px"]) == (0, [], 0)
    return views


def printed_pages(page):
    """The text of each sheet when the page is printed, on Letter paper, which is shorter than A4."""
    if shutil.which("pdftotext") is None:
        pytest.skip("pdftotext is not on PATH")
    with tempfile.TemporaryDirectory() as folder:
        pdf = Path(folder) / "page.pdf"
        run_chromium("--no-pdf-header-footer", f"--print-to-pdf={pdf}", page.as_uri())
        text = subprocess.run(
            ["pdftotext", pdf, "-"], capture_output=True, encoding="utf-8", check=True
        ).stdout
    return [" ".join(sheet.split()) for sheet in text.split("\f")[:-1]]
