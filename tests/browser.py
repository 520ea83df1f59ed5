"""Headless Chromium, driven through the system's chromedriver, for pages on disk."""

import os
from contextlib import contextmanager

from support import module, program

_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
)


@contextmanager
def chromium(profile):
    """A browser with a fresh profile. Naming both programs keeps Selenium from downloading any."""
    webdriver = module("selenium.webdriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program("chromium")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    for flag in (*_FLAGS, f"--user-data-dir={profile}", *["--no-sandbox"] * as_root):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(program("chromedriver"))) as driver:
        yield driver


def visit(driver, path, *, size=(1280, 800), dark=False, calm=True):
    """Open a file. A `calm` user prefers reduced motion, so nothing plays by itself."""
    screen = {"width": size[0], "height": size[1], "deviceScaleFactor": 1, "mobile": False}
    media = {
        "prefers-color-scheme": "dark" if dark else "light",
        "prefers-reduced-motion": "reduce" if calm else "no-preference",
    }
    driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    driver.execute_cdp_cmd(
        "Emulation.setEmulatedMedia", {"features": [{"name": name, "value": value} for name, value in media.items()]}
    )
    driver.get(path.as_uri())
    wait_frames(driver)


def wait_frames(driver, count=2):
    """Let the page be painted so many times."""
    driver.execute_async_script(
        "let [left, done] = arguments; const tick = () => left-- ? requestAnimationFrame(tick) : done(); tick()", count
    )
