"""What every test of the studio needs: a server of its own, and a browser of a laptop's size on its page."""

import json
import re
import signal
import subprocess
import tempfile
from pathlib import Path
from typing import Any, cast
from urllib.parse import urlsplit
from urllib.request import ProxyHandler, build_opener

from selenium import webdriver

from tests.browser.harness import PROGRAMS, PageTest, wait_for


class Server:
    """`wormsim serve` on a free port. Its `address` ends in a slash."""

    def __init__(self, workspace: Path) -> None:
        self.workspace = workspace
        log = workspace.with_suffix(".log")
        with log.open("w") as output:
            command: list[str | Path] = [PROGRAMS / "wormsim", "serve", "--workspace", workspace, "--port", "0"]
            self.process = subprocess.Popen(command, stdout=output, stderr=output)

        def printed() -> list[str]:
            if self.process.poll() is not None:
                raise AssertionError(f"the server ended:\n{log.read_text()}")
            return re.findall(r"(http://127\.0\.0\.1:\d+/\S+/)\s", log.read_text())

        try:
            self.address = wait_for(printed, "the server's address")[0]
        except AssertionError:
            self.process.kill()
            raise

    def get(self, route: str) -> Any:
        with build_opener(ProxyHandler({})).open(self.address + route) as answer:
            return json.load(answer)

    def stop(self) -> None:
        """As Ctrl+C does."""
        self.process.send_signal(signal.SIGINT)
        try:
            self.process.wait(30)
        finally:
            self.process.kill()


class StudioTest(PageTest):
    """Each test starts on the first screen of an empty workspace. One that makes a request off loopback fails."""

    extra_flags = ("--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--window-size=1366,768")
    logs = ("browser", "performance")

    def setUp(self) -> None:
        self.serve(Path(tempfile.mkdtemp(dir=self.scratch)) / "workspace")

    def serve(self, workspace: Path) -> None:
        self.server = Server(workspace)
        self.addCleanup(self.server.stop)
        self.addCleanup(self.leave)
        self.leave()
        self.browser.get(self.server.address)
        self.one("[data-preset]")

    def leave(self) -> None:
        """Empties the browser and its logs, so that a page that misses its server does not fail the next test."""
        self.browser.get("about:blank")
        for log in self.logs:
            self.browser.get_log(log)

    def tearDown(self) -> None:
        super().tearDown()
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        urls = [urlsplit(event["params"]["request"]["url"]) for event in events
                if event["method"] == "Network.requestWillBeSent"]
        self.assertEqual({url.hostname for url in urls if url.scheme not in ("data", "blob", "chrome")}, {"127.0.0.1"})

    def actions(self) -> Any:
        return cast(Any, webdriver.ActionChains)(self.browser, duration=0)

    def press(self, *keys: str) -> None:
        """Types at whatever has the focus."""
        self.actions().send_keys(*keys).perform()

    def holds(self, expression: str, *arguments: str) -> bool:
        return bool(self.browser.execute_script(f"return {expression}", *arguments))

    def wait_for_text(self, selector: str, text: str) -> None:
        """Reads within the page, where an element cannot be replaced between finding and reading it."""
        script = "[...document.querySelectorAll(arguments[0])].some((e) => e.innerText.includes(arguments[1]))"
        wait_for(lambda: self.holds(script, selector, text), f"{text!r} in {selector}")

    def start_from(self, preset: str) -> None:
        self.one(f"[data-preset='{preset}']").click()
        self.one("#run")

    def show_tab(self, tab: str) -> None:
        """One of setup, plate, circuit, results, real and share."""
        self.one(f"#tab-{tab}").click()

    def saved(self) -> dict[str, Any]:
        """The open experiment as the server has it, once the page has nothing left to save."""
        self.wait_for_text("#saved", "Saved")
        name = re.findall(r"experiment=([^&]+)", self.browser.current_url)[0]
        return dict(self.server.get(f"api/experiments/{name}"))
