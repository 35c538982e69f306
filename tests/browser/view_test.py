"""The page of `wormsim view`, judged by its pixels; and the meshes, by a reader that is not ours."""

import csv
import importlib
import math
import re
import shutil
from pathlib import Path
from typing import Any, cast
from xml.etree import ElementTree

from selenium import webdriver
from selenium.webdriver.common.keys import Keys

from tests.browser.harness import PageTest, run, wait_for

ODD_NAME = '<img src=x onerror=alert(1)><!--<script>"é'
STATIONS = (0, 50, 60, 75, 100, 120, 145, 165, 205, 235, 280, 310, 365, 405, 455, 495, 545, 600, 640, 675, 725, 780,
            810, 850, 900, 1000)

# Tests on a pixel's red, green and blue.
IVORY = "r > 120 && r > b + 8 && g > b"
ACTIVE = "r > 150 && r > b + 60"
RELAXED = "b > 100 && b > r + 50 && b > g + 30"
TRAIL = "g > 150 && g > r + 60"

FIND_PIXELS = """
  replay.draw();
  const canvas = document.querySelectorAll(".replay-panel canvas")[arguments[0]];
  const context = new OffscreenCanvas(canvas.width, canvas.height).getContext("2d");
  context.drawImage(canvas, 0, 0);
  const {data} = context.getImageData(0, 0, canvas.width, canvas.height);
  const found = {count: 0, x: 0, y: 0, left: 1e9, right: 0};
  for (let i = 0; i < data.length; i += 4) {
    const r = data[i], g = data[i + 1], b = data[i + 2], x = i / 4 % canvas.width;
    if (TEST) {
      found.count++;
      found.x += x;
      found.y += Math.floor(i / 4 / canvas.width);
      found.left = Math.min(found.left, x);
      found.right = Math.max(found.right, x);
    }
  }
  return {count: found.count, width: found.right - found.left + 1, right: found.right,
          x: found.x / found.count || 0, y: found.y / found.count || 0};
"""


def straight_row(frame: int, length: float = 1000, worm: str = "1", y: float = 0, piece: int = 0) -> str:
    """A worm along x, head to the right, that goes a tenth of its length each second."""
    points = ",".join(f"{length * (frame / 10 - along / 1000)},{y}" for along in STATIONS)
    return f"{worm},{frame},{frame},ok,{points},{piece}"


class ViewPages(PageTest):
    def skeleton(self, name: str, rows: list[str], **keys: str) -> Path:
        header = {"wormgait-skeleton": "1", "source": "video", "unit": "um", "path": "known", "head": "known", **keys}
        columns = "worm,frame,t,status," + ",".join(f"x{i},y{i}" for i in range(26)) + ",path_piece"
        path = self.scratch / f"{name}.skel.csv"
        path.write_text("\n".join([*(f"# {key}: {value}" for key, value in header.items()), columns, *rows, ""]))
        return path

    def simulate(self, preset: str, *settings: str) -> Path:
        every = ("duration_s=2", "record.muscles=true", "record.mesh=true", *settings)
        run("wormsim", "run", preset, *(f"--set={setting}" for setting in every), "-o", self.scratch, "--force")
        return self.scratch / f"{preset}.skel.csv"

    def view(self, *inputs: Path) -> None:
        """Opens a page that has been moved away from its inputs."""
        run("wormsim", "view", *inputs, "-o", self.scratch / "page.html", "--force")
        (self.scratch / "away").mkdir(exist_ok=True)
        self.open(Path(shutil.copy(self.scratch / "page.html", self.scratch / "away")))


class WithoutWebGlTest(ViewPages):
    extra_flags = ("--disable-3d-apis",)

    def test_the_page_says_what_is_missing(self) -> None:
        self.view(self.skeleton("worm", [straight_row(0)]))
        self.assertIn("needs WebGL", self.one(".replay-failure").text)


class DrawnPages(ViewPages):
    extra_flags = ("--use-angle=swiftshader", "--enable-unsafe-swiftshader", "--window-size=1000,700")

    def pixels(self, test: str, panel: int = 0) -> dict[str, float]:
        return dict(self.browser.execute_script(FIND_PIXELS.replace("TEST", test), panel))

    def press(self, *keys: str) -> None:
        self.one(".replay-panel canvas").send_keys(*keys)
        self.browser.execute_script("replay.draw()")

    def seek(self, time: float) -> None:
        self.browser.execute_script("replay.cursor.seek(arguments[0]); replay.draw()", time)

    def time(self) -> float:
        return float(self.browser.execute_script("return replay.cursor.time"))

    def actions(self) -> Any:
        return cast(Any, webdriver.ActionChains)(self.browser)


class ViewTest(DrawnPages):
    def test_the_scale_bar_is_true_and_the_head_is_marked(self) -> None:
        self.view(self.skeleton("worm", [straight_row(frame, 800) for frame in range(3)]))
        for keys in ("t", "---"):
            self.press(keys)
            body, bar = self.pixels(IVORY), self.one(".replay-scale")
            micrometres = float(bar.text.removesuffix(" µm"))
            self.assertAlmostEqual(body["width"] / bar.rect["width"] * micrometres, 800, delta=16)
            head = self.one(".replay-head").rect
            self.assertAlmostEqual(head["x"] + head["width"] / 2, body["right"], delta=body["width"] / 20)
        self.assertFalse(self.all(".replay-legend"))

    def test_play_scrub_and_keys_move_the_worm(self) -> None:
        self.view(self.skeleton("worm", [straight_row(frame) for frame in range(41)]))
        self.browser.execute_script("window.heard = []; replay.cursor.subscribe((time) => heard.push(time))")
        self.press("tf")
        start, first_trail = self.pixels(IVORY), self.pixels(TRAIL)
        self.one(".replay-play").click()
        wait_for(lambda: self.time() > 0.2, "play")
        self.one(".replay-timeline input").click()
        self.assertEqual(self.one(".replay-play").text, "Play")
        self.assertAlmostEqual(self.time(), 20, delta=0.5)
        self.assertAlmostEqual((self.pixels(IVORY)["x"] - start["x"]) / start["width"], 2, delta=0.15)
        self.assertGreater(self.pixels(TRAIL)["count"], first_trail["count"] + 300)
        self.press(Keys.END, Keys.LEFT, Keys.LEFT, Keys.RIGHT)
        self.assertEqual(self.one(".replay-clock").text, "t = 39.00 s · frame 39")
        self.assertEqual(self.browser.execute_script("return heard.slice(-1)"), [39])
        self.press(Keys.HOME, "]]]]] ")
        wait_for(lambda: self.time() == 40, "the end at 100 times the speed")
        self.assertEqual(self.one(".replay-play").text, "Play")

    def test_the_mouse_orbits_and_pans(self) -> None:
        self.view(self.skeleton("worm", [straight_row(0)]))
        self.press("t")
        canvas, before = self.one(".replay-panel canvas"), self.pixels(IVORY)
        self.actions().key_down(Keys.SHIFT).drag_and_drop_by_offset(canvas, 40, 30).key_up(Keys.SHIFT).perform()
        moved = self.pixels(IVORY)
        self.assertLess(math.dist((moved["x"] - before["x"], moved["y"] - before["y"]), (40, 30)), 2)
        self.actions().drag_and_drop_by_offset(canvas, 235, 0).perform()
        self.assertLess(self.pixels(IVORY)["width"], before["width"] / 5)

    def test_gaps_stay_empty_and_the_trail_starts_again_with_each_piece(self) -> None:
        rows = [straight_row(frame, piece=frame // 20) for frame in range(30) if frame not in (5, 10, 11)]
        self.view(self.skeleton("worm", [*rows, "1,5,5,lost" + "," * 53 + "0"]))
        self.press("t")
        for time, gap in ((4.9, ""), (5.5, "No midline: lost"), (6, ""), (10.5, "No frame at this time"), (12, "")):
            self.seek(time)
            self.assertEqual(self.one(".replay-gap").text, gap)
            self.assertEqual(self.pixels(IVORY)["count"] == 0, bool(gap))
        self.press("--")
        self.seek(19)
        self.assertGreater(self.pixels(TRAIL)["count"], 100)
        self.seek(20)
        self.assertEqual(self.pixels(TRAIL)["count"], 0)

    def test_a_second_worm_shares_the_scale_or_says_why_not(self) -> None:
        adult = self.skeleton("adult", [straight_row(0)])
        self.view(adult, self.skeleton("larva", [straight_row(0, 500)]))
        self.assertAlmostEqual(self.pixels(IVORY, 1)["width"] / self.pixels(IVORY, 0)["width"], 0.5, delta=0.02)
        self.view(adult, self.skeleton("shapes", [straight_row(0, 1)], unit="bl", path="unknown", head="unknown"))
        self.assertAlmostEqual(self.pixels(IVORY, 1)["width"] / self.pixels(IVORY, 0)["width"], 1, delta=0.03)
        self.assertIn("Not at the same scale", self.one(".replay-comparison").text)
        self.assertIn("body lengths", self.texts(".replay-scale")[1])
        self.assertRegex(self.texts(".replay-title")[1], "Path unknown.*\nHead unknown")
        self.assertEqual(self.texts(".replay-head"), ["head", ""])

    def test_any_worm_of_a_file_can_be_followed_and_names_stay_text(self) -> None:
        other = "</script><b>x"
        rows = [straight_row(0), straight_row(1), straight_row(0, 500, other, y=5000)]
        self.view(self.skeleton(ODD_NAME, rows, strain=other))
        first = self.pixels(IVORY)["width"]
        self.one(".replay-worm").send_keys(Keys.DOWN)
        self.assertAlmostEqual(self.pixels(IVORY)["width"] / first, 0.5, delta=0.02)
        self.assertEqual(self.texts("h2") + self.texts(".replay-worm option"), [ODD_NAME, "Worm 1", f"Worm {other}"])
        self.assertEqual(self.browser.title, f"Replay of {ODD_NAME}")
        self.assertFalse(self.all("img, b, [src], [href]"))
        self.assertEqual(self.browser.execute_script("return performance.getEntriesByType('resource')"), [])

    def check_muscle_colours(self, skeleton: Path) -> None:
        """A straight worm, head to the right, has its ventral side at the top of the picture and its left in view."""
        trace = skeleton.with_name(skeleton.name.replace(".skel.", ".muscles."))
        header, *rows = (line.split(",") for line in trace.read_text().splitlines())
        levels = [str(int(bool(re.fullmatch("VL0.", name)))) for name in header[1:]]
        trace.write_text("\n".join(",".join(row) for row in (header, *([row[0], *levels] for row in rows))))
        self.view(skeleton)
        self.press("t")
        active, relaxed = self.pixels(ACTIVE), self.pixels(RELAXED)
        self.assertGreater(active["count"], 300)
        self.assertGreater(relaxed["count"], 2 * active["count"])
        self.assertGreater(active["x"], relaxed["x"] + relaxed["width"] / 4)
        self.assertLess(active["y"], relaxed["y"] - 5)
        self.assertIn("Muscle activation", self.one(".replay-legend").text)

    def test_boxes_take_the_colours_of_their_muscles(self) -> None:
        self.check_muscle_colours(self.simulate("forward", "settle_s=0", "duration_s=0.4"))

    def test_springs_take_the_colours_of_their_muscles(self) -> None:
        self.check_muscle_colours(self.simulate("mass-spring", "settle_s=0", "duration_s=0.1"))

    def test_muscles_show_through_the_cuticle(self) -> None:
        self.check_muscle_colours(self.simulate("fem-muscles", "settle_s=0", "duration_s=0.1"))
        mesh = importlib.import_module("meshio").read(self.scratch / "fem-muscles.mesh/000000.vtu")
        self.assertEqual(set(mesh.cell_data_dict["tissue"]["tetra"]), {0, 1, 2})

    def test_another_reader_finds_the_boxes_on_the_midline(self) -> None:
        skeleton = self.simulate("forward", "engine=planar")
        entries = list(ElementTree.parse(self.scratch / "forward.pvd").iter("DataSet"))
        rows = list(csv.DictReader(line for line in skeleton.read_text().splitlines() if not line.startswith("#")))
        self.assertEqual([entry.get("timestep") for entry in entries], [row["t"] for row in rows])
        mesh = importlib.import_module("meshio").read(self.scratch / entries[-1].attrib["file"])
        self.assertEqual(sorted(mesh.cell_data), ["activation", "muscle", "tissue"])
        self.assertEqual(len(mesh.cells_dict["hexahedron"]), 25)
        for i, box in enumerate(mesh.cells_dict["hexahedron"]):
            station = (float(rows[-1][f"x{i}"]), -float(rows[-1][f"y{i}"]), float(rows[-1][f"z{i}"]))
            self.assertLess(math.dist(mesh.points[box[:4]].mean(axis=0), station), 0.02)
