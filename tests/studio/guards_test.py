"""Each guard of docs/studio-api.md, refusing."""

import gzip
import io
import json
import os
import re
import socket
import stat
import zipfile
from pathlib import Path
from typing import Any

from tests.studio.client import ENDLESS, StudioTest, files_in

MARKUP = "</script><img src=x onerror=\"alert('1')\">"
SECRET = "kept-outside-the-workspace"


def documented_routes() -> list[tuple[str, str]]:
    page = (Path(__file__).resolve().parents[2] / "docs/studio-api.md").read_text()
    return [(method, path.replace("...", "api/experiments/ID"))
            for method, path in re.findall(r"`(GET|POST|PUT|DELETE) ([\w./]+)", page)]


def zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


class Access(StudioTest):
    def test_it_listens_on_loopback_alone_and_shares_its_port_with_nobody(self) -> None:
        rows = [line.split() for table in Path("/proc/net").glob("tcp*") for line in table.read_text().splitlines()]
        listening = [row[1] for row in rows if row[3] == "0A" and row[1].endswith(f":{self.port:04X}")]
        self.assertEqual(listening, [f"0100007F:{self.port:04X}"])
        with socket.socket() as second, self.assertRaises(OSError):
            second.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEPORT, 1)
            second.bind(("127.0.0.1", self.port))
        self.assertIn("busy", self.wormsim("serve", "--port", str(self.port), "--workspace", "other", status=2))

    def test_a_busy_default_port_gives_way_and_the_default_workspace_is_at_home(self) -> None:
        try:
            self.enterContext(socket.create_server(("127.0.0.1", 8642), reuse_port=True))
        except OSError:
            self.skipTest("another program has the default port")
        self.start("--jobs", "1")
        self.assertNotEqual(self.port, 8642)
        self.assertEqual(self.ask("GET", "api/start").json()["workspace"], str(self.scratch / "wormgait-studio"))

    def test_every_route_needs_the_token(self) -> None:
        routes = documented_routes() + [("GET", name) for name in ("", "studio.js", "studio.css", "replay.js")]
        self.assertGreater(len(routes), 25)
        earlier = self.token
        self.restart()
        nearly = self.token[:-1] + ("1" if self.token.endswith("0") else "0")
        for method, path in routes:
            self.assertNotIn(b"no such route", self.ask(method, path).body, path)
            for lead in ("/", f"/{earlier}/", f"/{nearly}/", f"/{self.token[:-1]}/", f"/{self.token}0/"):
                answer = self.ask(method, lead + path)
                self.assertEqual(answer.status, 403, path)
                self.assertNotIn(self.token, f"{answer.headers}{answer.body!r}")

    def test_host_and_origin_must_be_its_own(self) -> None:
        own = f"127.0.0.1:{self.port}"
        body = json.dumps({"name": "worm", "preset": "forward"}).encode()
        for headers in ({"Host": f"lab.invalid:{self.port}"}, {"Host": "127.0.0.1"}, {"Host": f"{own}.invalid"},
                        {"Origin": "null"}, {"Origin": "http://lab.invalid"}, {"Origin": f"http://{own}0"}):
            self.assertEqual(self.ask("POST", "api/experiments", body, headers).status, 403, headers)
        self.assertIn(b" 403 ", self.send(f"GET /{self.token}/ HTTP/1.0\r\n\r\n"))
        self.assertEqual(self.call("GET"), [])
        for host in (own, f"localhost:{self.port}"):
            answer = self.ask("POST", "api/experiments", body, {"Host": host, "Origin": f"http://{host}"})
            self.assertEqual(answer.status, 200)

    def test_every_answer_has_the_policy(self) -> None:
        for path in ("", "studio.js", "api/start", "nothing", "/"):
            headers = self.ask("GET", path).headers
            self.assertIn("default-src 'none'; script-src 'self';", headers["Content-Security-Policy"])
            self.assertEqual(headers["X-Content-Type-Options"], "nosniff")
            self.assertEqual(headers["Referrer-Policy"], "no-referrer")

    def test_the_token_is_in_no_error_and_no_file(self) -> None:
        self.create()
        self.finish()
        self.assertIn("TOKEN", self.call("POST", status=400, name="x", config=f'{{"{self.token}": 1}}')["error"])
        exports = [self.fetch(f"worm/{path}") for path in ("config", "runs/worm/page", "runs/worm/skeleton")]
        for content in [*exports, *files_in(self.workspace).values(), self.ask("GET", "nothing").body]:
            self.assertFalse(self.token.encode() in content)

    def test_a_new_workspace_is_private_and_has_one_server(self) -> None:
        self.assertEqual(stat.S_IMODE(self.workspace.stat().st_mode), 0o700)
        self.assertIn("another studio", self.wormsim("serve", "--port", "0", "--workspace", "workspace/.", status=2))


class Files(StudioTest):
    def setUp(self) -> None:
        super().setUp()
        self.outside = self.scratch / "outside"
        self.wormsim("run", "forward", "--set", "engine=planar", "--set", f"condition={SECRET}", "-o", self.outside)
        self.config = self.outside / "outside.json"
        self.config.write_text(json.dumps({"condition": SECRET}))
        self.before = files_in(self.outside)
        self.create()

    def tearDown(self) -> None:
        self.assertEqual(files_in(self.outside), self.before)

    def refused(self, method: str, path: str, status: int) -> None:
        self.assertNotIn(SECRET, self.call(method, path, status)["error"])

    def test_names_cannot_lead_out(self) -> None:
        self.finish()
        for name in ("..", "../outside", "..%2Foutside", "%2e%2e%2foutside", "..%252Foutside", "..%5Coutside",
                     "worm%00", "worm%2Fconfig", ".trash", "x" * 300):
            for method in ("GET", "DELETE"):
                self.refused(method, name, 404)
        for name in ("../outside", str(self.outside)):
            self.call("POST", status=404, name="copy", copy=name)
        way_out = "../../../outside/forward"
        self.refused("GET", f"worm/runs/{way_out.replace('/', '%2F')}/skeleton", 404)
        self.refused("GET", f"worm/runs/worm/view?beside={way_out}", 404)
        self.call("POST", "worm/compare", 404, recording=way_out)
        self.call("POST", "worm/fit", 404, recording=way_out, state="forward")
        self.assertEqual(self.call("POST", name="../outside/x", preset="forward")["id"], "outside-x")

    def test_links_are_not_followed(self) -> None:
        (self.workspace / "outside").symlink_to(self.outside)
        self.assertEqual([entry["id"] for entry in self.call("GET")], ["worm"])
        self.refused("GET", "outside", 404)
        self.finish()
        for name, target in (("worm.json", self.config), ("results", self.outside), ("recordings", self.outside),
                             ("results/worm.skel.csv", self.outside / "forward.skel.csv")):
            link = self.workspace / "worm" / name
            link.touch()
            link.rename(self.scratch / "aside")
            link.symlink_to(target)
            for method, path in (("GET", "worm"), ("GET", "worm/runs/worm/skeleton"), ("POST", "worm/run"),
                                 ("POST", "worm/recordings?name=a.wcon")):
                self.refused(method, path, 409)
            self.assertIn("is a link", self.call("GET")[0]["error"])
            link.unlink()
            (self.scratch / "aside").rename(link)
        (self.workspace / ".trash").symlink_to(self.outside)
        self.refused("DELETE", "worm", 409)
        os.mkfifo(self.workspace / "worm/pipe")
        self.refused("GET", "worm", 409)

    def test_extends_names_presets_only(self) -> None:
        for base in (str(self.config), "outside/outside.json", "../../outside/outside.json", "forward.json"):
            for config in ({"extends": base}, {"sweep": {"extends": [base]}}):
                self.assertIn("preset", self.call("POST", status=400, name="x", config=json.dumps(config))["error"])
            for key, value in (("extends", base), ("sweep", {"extends": [base]})):
                self.assertEqual(self.change("worm", {key: value})["problems"][0]["key"], key)
        (self.scratch / "reverse").write_bytes(self.config.read_bytes())
        settings = self.call("POST", name="x", config='{"extends": "reverse"}')["settings"]
        self.assertEqual((settings["controller.direction"], settings["condition"] == SECRET), ("reverse", False))
        self.finish()
        for file, path, status in (("results/worm.config.json", "worm/runs/worm/view", 400),
                                   ("worm.json", "worm", 409)):
            (self.workspace / "worm" / file).write_text(json.dumps({"extends": str(self.config)}))
            self.refused("GET", path, status)

    def test_an_upload_is_read_alone(self) -> None:
        skeleton = self.simulated()
        wcon = json.loads(self.simulated("wcon"))
        for name in ("../a.skel.csv", str(self.outside / "a.skel.csv"), "..", "a\r\nb.skel.csv", ""):
            self.upload(name, skeleton, 400)
        (self.workspace / "worm/near.wcon").write_text(json.dumps(wcon))
        for link in ("near.wcon", "../near.wcon", str(self.scratch / "wcon/wild-type-forward.wcon")):
            linked = json.dumps(wcon | {"files": {"current": "a.wcon", "next": [link]}}).encode()
            self.assertRegex(self.upload("a.wcon", linked, 400)["error"], "^a.wcon.*(missing|outside its own folder)")
            self.upload("a.zip", zipped({"a.wcon": linked}), 400)
        self.upload("a.zip", zipped({"../../../outside/a.wcon": json.dumps(wcon).encode()}))
        for side_file in ("a.config.json", "a.muscles.csv", "a.pvd"):
            self.upload(side_file, json.dumps({"extends": str(self.config)}).encode(), 400)
        self.upload("a.muscles.csv", skeleton)
        self.assertEqual(sorted(files_in(self.workspace / "worm/recordings")),
                         ["a-muscles.skel.csv", "a-muscles.txt", "a.skel.csv", "a.txt"])

    def test_no_program_is_started(self) -> None:
        self.assertEqual(self.ask("GET", "api/presets/external").status, 400)
        self.assertNotIn("external", [preset["name"] for preset in self.ask("GET", "api/start").json()["presets"]])
        for chosen, sweep in (("external", {}), ("stepped_cpg", {"controller.type": ["smooth_wave", "external"]})):
            settings = {"controller.type": chosen, "sweep": sweep}
            self.assertEqual(self.change("worm", settings)["problems"][0]["key"], "controller.type")
            self.assertIn("never starts a program", self.call("POST", "worm/run", 409)["error"])
        self.upload("real.skel.csv", self.simulated())
        job = self.finish(kind="fit", state="failed", body={"recording": "real", "state": "forward"})["job"]
        self.assertIn("never starts a program", job["message"])


class Limits(StudioTest):
    def head(self, path: str, lines: str) -> bytes:
        """Sends no body, so an answer shows that none was waited for."""
        return self.send(f"POST /{self.token}/{path} HTTP/1.1\r\nHost: 127.0.0.1:{self.port}\r\n{lines}\r\n\r\n")

    def test_large_bodies_are_refused_before_they_are_read(self) -> None:
        self.create()
        most = self.ask("GET", "api/start").json()["limits"]["upload_bytes"]
        upload = "api/experiments/worm/recordings?name=a.wcon"
        self.assertIn(b" 413 ", self.head(upload, f"Content-Length: {most + 1}"))
        self.assertIn(b" 413 ", self.head("api/experiments", f"Content-Length: {2 * 2**20 + 1}"))
        for lines in ("Transfer-Encoding: chunked", "Transfer-Encoding: chunked\r\nContent-Length: 1",
                      "Content-Length: -1", "Content-Length: " + "9" * 30, "Content-Length: 1\r\nContent-Length: 2"):
            self.assertIn(b" 411 ", self.head(upload, lines))
        packed = gzip.compress(bytes(10**6))
        self.assertEqual(self.ask("POST", upload, packed, {"Content-Encoding": "gzip"}).status, 415)
        self.assertEqual(self.ask("POST", "api/experiments", bytes(5 * 2**20)).status, 413)

    def test_a_zip_counts_unzipped(self) -> None:
        self.create()
        archive = bytearray(zipped({"a.wcon": os.urandom(2**20)}))
        for marker, offset in ((b"PK\x03\x04", 22), (b"PK\x01\x02", 24)):
            at = (archive.index if offset == 22 else archive.rindex)(marker) + offset
            archive[at:at + 4] = (300 * 2**20).to_bytes(4, "little")
        self.assertIn("unzipped", self.upload("a.zip", bytes(archive), 413)["error"])

    def test_heads_are_bounded(self) -> None:
        self.assertIn(b" 400 ", self.head("api/start", "\r\n".join(f"X-{i}: {'x' * 100}" for i in range(1000))))
        self.assertEqual(self.ask("GET", "x" * 3000).status, 414)
        whole = self.ask("GET", "replay.css").body
        for ranges in ("bytes=" + ",".join(["0-"] * 2600), "bytes=99999999-"):
            self.assertEqual(self.ask("GET", "replay.css", headers={"Range": ranges}).body, whole)

    def test_wrong_json_is_refused(self) -> None:
        self.create()
        deep = "[" * 100000
        self.assertIn("nested", self.ask("PUT", "api/experiments/worm", deep.encode()).json()["error"])
        self.assertIn("nested", self.call("POST", status=400, name="x", config=deep)["error"])
        self.upload("a.wcon", b'{"data":' + deep.encode(), 400)
        for body in (b"", b"[]", b"{", b'{"name": 1}', b'{"name": " "}', b'{"settings": 1}', b'{"name": "\xff"}',
                     json.dumps({"settings": {"condition": "x" * 2**20}}).encode()):
            self.assertEqual(self.ask("PUT", "api/experiments/worm", body).status, 400, body[:40])
        self.finish()

    def test_the_work_of_a_job_is_bounded(self) -> None:
        neurons = [{"name": f"N{i}"} for i in range(200)]
        excesses: dict[str, dict[str, Any]] = {
            "201 runs": {"runs": 201},
            "202 runs": {"runs": 101, "sweep": {"seed": [1, 2]}},
            "steps": {"duration_s": 2000, "step_s": 1e-5},
            "frames": {"duration_s": 1200, "runs": 200},
            "meshes": {"duration_s": 3000, "runs": 2, "record.mesh": True},
            "activities": {"duration_s": 150000, "controller.type": "network", "controller.network.neurons": neurons}}
        for words, settings in excesses.items():
            name = self.change(self.create()["id"], settings)["id"]
            self.assertIn(words, self.call("POST", f"{name}/run", 409)["error"])

    def test_the_queue_is_bounded(self) -> None:
        most = self.ask("GET", "api/start").json()["limits"]["queued_jobs"]
        *names, last = [self.change(self.create()["id"], ENDLESS)["id"] for _ in range(most + 1)]
        for name in names:
            self.call("POST", f"{name}/run")
        self.call("POST", f"{last}/run", 429)
        self.call("POST", f"{names[0]}/run", 409)
        self.call("DELETE", names[0], 409)
        self.assertEqual(self.call("POST", f"{names[-1]}/cancel")["job"]["state"], "cancelled")
        self.assertEqual(self.call("POST", f"{last}/run")["job"]["state"], "queued")


class Text(StudioTest):
    def test_markup_in_names_stays_text(self) -> None:
        self.create()
        self.call("PUT", "worm", name=MARKUP, settings={"condition": MARKUP, "duration_s": 15})
        self.assertEqual(self.finish()["name"], MARKUP)
        [recording] = self.upload("<img src=x>.skel.csv", self.simulated())["recordings"]
        self.finish(kind="compare", body={"recording": recording["id"]})
        other = self.call("POST", name=MARKUP, copy="worm")["id"]
        for path in ("", "/worm", f"/{other}", f"/{other}/config", "/worm/runs/worm/view", "/worm/comparison/report",
                     f"/worm/runs/worm/page?beside={recording['id']}"):
            answer = self.ask("GET", "api/experiments" + path)
            self.assertEqual(answer.status, 200)
            self.assertNotIn("<", str(answer.headers))
            if path.endswith("/config"):
                self.assertRegex(answer.headers["Content-Disposition"], r'^attachment; filename="[a-z0-9-]+\.json"$')
            else:
                self.assertFalse(b"<img src=x" in answer.body, path)
        self.assertTrue(re.search(b"<title>[^<]*&lt;/script&gt;&lt;img", self.fetch("worm/runs/worm/page")))
