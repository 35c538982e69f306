"""A studio of the test's own, in a scratch folder, and requests to it."""

import http.client
import json
import os
import socket
import subprocess
import tempfile
import time
import unittest
from collections.abc import Iterable
from dataclasses import dataclass
from email.message import Message
from pathlib import Path
from typing import Any
from urllib.parse import quote, urlsplit

WORMSIM = Path(os.environ.get("WORMGAIT_PROGRAM_DIR", Path(__file__).resolve().parents[2] / "build/bin")) / "wormsim"
QUICK = {"engine": "planar", "duration_s": 4, "settle_s": 1}
ENDLESS = {"engine": "ode", "duration_s": 100000, "sample_hz": 1}


@dataclass
class Answer:
    status: int
    headers: Message
    body: bytes

    def json(self) -> Any:
        return json.loads(self.body)


def files_in(folder: Path) -> dict[str, bytes]:
    return {str(file.relative_to(folder)): file.read_bytes() for file in folder.rglob("*") if file.is_file()}


class StudioTest(unittest.TestCase):
    """Each test has a new server, whose working folder and home are `scratch`."""

    def setUp(self) -> None:
        self.scratch = Path(self.enterContext(tempfile.TemporaryDirectory(prefix="wormgait-studio-"))).resolve()
        self.workspace = self.scratch / "workspace"
        self.start()

    def start(self, *flags: str) -> None:
        flags = flags or ("--port", "0", "--workspace", str(self.workspace))
        self.server = self.enterContext(subprocess.Popen(
            [WORMSIM, "serve", *flags], cwd=self.scratch, env={**os.environ, "HOME": str(self.scratch)}, umask=0,
            stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True))
        self.addCleanup(self.server.kill)
        assert self.server.stdout
        address = self.server.stdout.readline()
        self.assertRegex(address, r"^http://127\.0\.0\.1:\d+/[0-9a-f]{32}/\n$")
        self.port = urlsplit(address).port or 0
        self.token = address.split("/")[3]

    def restart(self) -> None:
        self.server.kill()
        self.server.wait()
        self.start()

    def wormsim(self, *arguments: str | Path, status: int = 0) -> str:
        done = subprocess.run([WORMSIM, *arguments], cwd=self.scratch, capture_output=True, text=True, timeout=120)
        self.assertEqual(done.returncode, status, done.stderr)
        return done.stderr

    def ask(self, method: str, path: str, body: bytes | Iterable[bytes] | None = None,
            headers: dict[str, str] | None = None) -> Answer:
        """A `path` that starts with a slash is sent without the token."""
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=60)
        try:
            connection.request(method, path if path.startswith("/") else f"/{self.token}/{path}", body, headers or {})
            response = connection.getresponse()
            return Answer(response.status, response.headers, response.read())
        finally:
            connection.close()

    def send(self, request: str) -> bytes:
        """The answer to a request that is written out."""
        with socket.create_connection(("127.0.0.1", self.port), timeout=60) as connection:
            connection.sendall(request.encode())
            with connection.makefile("rb") as answer:
                return answer.read()

    def call(self, method: str, path: str = "", status: int = 200, **body: Any) -> Any:
        """A route below api/experiments."""
        answer = self.ask(method, f"api/experiments/{path}".rstrip("/"), json.dumps(body).encode() if body else None)
        self.assertEqual(answer.status, status, answer.body[:500])
        return answer.json()

    def fetch(self, path: str) -> bytes:
        answer = self.ask("GET", f"api/experiments/{path}")
        self.assertEqual(answer.status, 200, answer.body[:500])
        return answer.body

    def change(self, name: str, settings: dict[str, Any]) -> Any:
        return self.call("PUT", name, settings=settings)

    def create(self, name: str = "worm", preset: str = "forward", **settings: Any) -> Any:
        return self.change(self.call("POST", name=name, preset=preset)["id"], QUICK | settings)

    def wait_for_job(self, name: str, under_way: bool = False) -> Any:
        """The job once it has ended, or else once it has made progress."""
        deadline = time.monotonic() + 120
        while time.monotonic() < deadline:
            job = self.call("GET", f"{name}/job")["job"]
            if job["state"] not in ("queued", "running") or (under_way and job["progress"]):
                return job
            time.sleep(0.02)
        raise AssertionError(f"the job of {name} did not get there")

    def finish(self, name: str = "worm", kind: str = "run", state: str = "done",
               body: dict[str, Any] | None = None) -> Any:
        self.call("POST", f"{name}/{kind}", **(body or {}))
        job = self.wait_for_job(name)
        self.assertEqual((job["kind"], job["state"]), (kind, state), job)
        return self.call("GET", name)

    def upload(self, file_name: str, content: bytes, status: int = 200) -> Any:
        answer = self.ask("POST", f"api/experiments/worm/recordings?name={quote(file_name, safe='')}", content)
        self.assertEqual(answer.status, status, answer.body[:500])
        return answer.json()

    def simulated(self, form: str = "csv") -> bytes:
        """A file to stand in for a real worm."""
        self.wormsim("run", "wild-type-forward", "--set", "engine=planar", "--set", "duration_s=15", "--format", form,
                     "-o", form)
        return (self.scratch / form / f"wild-type-forward.{'wcon' if form == 'wcon' else 'skel.csv'}").read_bytes()
