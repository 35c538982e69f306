"""What every test of a page needs: our programs, a scratch folder, and a headless Chromium with a clean console."""

import os
import shutil
import subprocess
import tempfile
import time
import unittest
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

from selenium import webdriver
from selenium.webdriver.chrome.service import Service

ROOT = Path(__file__).resolve().parents[2]
PROGRAMS = Path(os.environ.get("WORMGAIT_PROGRAM_DIR", ROOT / "build/bin"))
QUIET_FLAGS = ("--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
               "--disable-component-update", "--disable-sync", "--disable-dev-shm-usage", "--window-size=1200,1000")

Result = TypeVar("Result")


def run(program: str, *arguments: str | Path, status: int = 0) -> str:
    """Runs one of our programs, checks its exit status and returns its messages."""
    done = subprocess.run([PROGRAMS / program, *arguments], capture_output=True, text=True, check=False)
    if done.returncode != status:
        raise AssertionError(f"{program} ended with {done.returncode}, not {status}:\n{done.stderr}")
    return done.stderr


def wait_for(condition: Callable[[], Result], what: str) -> Result:
    """The first true value of `condition`."""
    deadline = time.monotonic() + 60
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.05)
    return value


def installed(name: str) -> str:
    if path := shutil.which(name):
        return path
    raise AssertionError(f"{name} is not on the PATH. tools/test installs it.")


class PageTest(unittest.TestCase):
    """The tests of a class share `browser` and `scratch`. One that leaves an error in the console fails."""

    browser: Any
    scratch: Path
    extra_flags: tuple[str, ...] = ()
    logs: tuple[str, ...] = ("browser",)

    @classmethod
    def setUpClass(cls) -> None:
        cls.scratch = Path(tempfile.mkdtemp(prefix="wormgait-page-"))
        cls.addClassCleanup(shutil.rmtree, cls.scratch, ignore_errors=True)
        options: Any = webdriver.ChromeOptions()
        options.binary_location = installed("chromium")
        # Chromium will not start as root with its sandbox on.
        as_root = ["--no-sandbox"] if os.geteuid() == 0 else []
        for flag in (*QUIET_FLAGS, *cls.extra_flags, *as_root, f"--user-data-dir={cls.scratch / 'profile'}"):
            options.add_argument(flag)
        options.add_experimental_option("prefs", {"download.default_directory": str(cls.scratch / "downloads")})
        options.set_capability("goog:loggingPrefs", dict.fromkeys(cls.logs, "ALL"))
        cls.browser = webdriver.Chrome(service=Service(installed("chromedriver")), options=options)
        cls.addClassCleanup(cls.browser.quit)

    def tearDown(self) -> None:
        self.assertEqual([entry for entry in self.browser.get_log("browser") if entry["level"] == "SEVERE"], [])

    def open(self, page: Path) -> None:
        self.browser.get(page.as_uri())

    def all(self, selector: str) -> list[Any]:
        return list(self.browser.find_elements("css selector", selector))

    def texts(self, selector: str) -> list[str]:
        return [element.text for element in self.all(selector)]

    def one(self, selector: str) -> Any:
        """The first match, once there is one, scrolled into view."""
        element = wait_for(lambda: self.all(selector), selector)[0]
        self.browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", element)
        return element

    def click_at(self, selector: str, x: float, y: float) -> None:
        """Clicks with the mouse at a point of an SVG element's own coordinates."""
        script = "const [e, x, y] = arguments; return new DOMPoint(x, y).matrixTransform(e.getScreenCTM()).toJSON()"
        point = self.browser.execute_script(script, self.one(selector), x, y)
        actions = cast(Any, webdriver.ActionChains)(self.browser)
        actions.w3c_actions.pointer_action.move_to_location(round(point["x"]), round(point["y"])).click()
        actions.perform()

    def download(self, selector: str, name: str) -> Path:
        """Clicks an element, and returns the file that it saves."""
        path = self.scratch / "downloads" / name
        path.unlink(missing_ok=True)
        self.one(selector).click()
        wait_for(lambda: path.exists() and path.stat().st_size > 0, name)
        return path
