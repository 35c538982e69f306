"""The surroundings and the traces in the page of `wormsim view`."""

import json
import math
from collections.abc import Callable
from pathlib import Path

from selenium.webdriver.common.keys import Keys

from tests.browser.harness import run
from tests.browser.view_test import IVORY, DrawnPages, straight_row

GREEN = "g > r + 20 && g > b + 5 && r > 45"
PINK = "r > g + 15 && b > g + 20"
GREY = "r > 110 && b > r + 20 && b < r + 50 && g > r && g < b"
ODD_NEURON = "<img src=x onerror=alert(1)>"


class RecordsTest(DrawnPages):
    def staged(self, name: str, frames: int = 21, **config: object) -> Path:
        """A straight worm whose head leaves the origin along x, and the config beside it."""
        (self.scratch / f"{name}.config.json").write_text(json.dumps(config))
        return self.skeleton(name, [straight_row(frame) for frame in range(frames)], source="sim")

    def trace(self, name: str, columns: list[str], value: Callable[[int, int], float], frames: int = 21) -> None:
        rows = ([frame, *(value(frame, column) for column in range(len(columns)))] for frame in range(frames))
        lines = ["t," + ",".join(columns), *(",".join(map(str, row)) for row in rows)]
        (self.scratch / f"{name}.csv").write_text("\n".join(lines) + "\n")

    def colour(self, selector: str, across: float, down: float) -> list[int]:
        return list(self.browser.execute_script(
            "replay.draw(); const [canvas, x, y] = arguments;"
            "return [...canvas.getContext('2d').getImageData(x * canvas.width, y * canvas.height, 1, 1).data]",
            self.one(selector), across, down))

    def test_the_whole_path_takes_in_what_is_near_and_all_is_in_its_place(self) -> None:
        self.view(self.staged("plate", 1, environment={
            "attractants": [{"x_um": 2000, "y_um": 1500, "spread_um": 200}],
            "repellents": [{"x_um": -2500, "y_um": -1000, "spread_um": 200}],
            "posts": [{"x_um": -500, "y_um": 800, "radius_um": 200}, {"x_um": 90000, "y_um": 0}]}))
        self.press("tf")
        worm = self.pixels(IVORY)
        scale = self.browser.execute_script("return replay.viewpoint.magnification") / 1000
        self.assertGreater(scale, 0.05)
        for test, x, y in ((GREEN, 2000, 1500), (PINK, -2500, -1000), (GREY, -500, 800)):
            found = self.pixels(test)
            place = ((found["x"] - worm["right"]) / scale, (found["y"] - worm["y"]) / scale)
            self.assertLess(math.dist(place, (x, y)), 80, test)
        self.assertEqual(self.texts(".replay-fields li"), [
            "Attractant: a line every 0.2 a.u.", "Repellent: a line every 0.2 a.u.", "Post or wall"])
        self.assertFalse(self.one(".replay-records").is_displayed())

    def test_the_edge_and_a_gradient_of_temperature(self) -> None:
        self.view(self.staged("edge", 1, environment={
            "plate_radius_um": 1200, "temperature": {"gradient_y_c_per_mm": 1}}))
        self.press("t----")
        scale = self.browser.execute_script("return replay.viewpoint.magnification") / 1000
        self.assertAlmostEqual(self.pixels(GREY)["width"] / scale, 2400, delta=40)
        self.assertGreater(self.pixels("r > b + 5 && r < 120")["y"], self.pixels(IVORY)["y"] + 50)
        self.assertIn("below and above 20 °C", self.one(".replay-fields").text)

    def test_touches_show_where_and_when_they_happen(self) -> None:
        self.view(self.staged("poked", environment={
            "touches": [{"time_s": 2}, {"time_s": 5, "place": "rear"}], "taps": [{"time_s": 8}]}))
        places = {}
        for time, words in ((1.9, []), (2.1, ["Front touch"]), (3, []), (5, ["Rear touch"]), (8.1, ["Plate tap"])):
            self.seek(time)
            self.assertEqual(self.texts(".replay-touch:not([hidden])"), words)
            places[time] = [mark.rect["x"] for mark in self.all(".replay-touch:not([hidden])")]
        self.assertGreater(places[2.1][0], places[5][0] + 100)

    def test_traces_follow_the_cursor_and_move_it(self) -> None:
        skeleton = self.staged("traced", ablate=["n29*"])
        self.trace("traced.stimuli", ["tap", "temperature_c"], lambda frame, column: column * (15 + frame / 2))
        self.trace("traced.neurons", [ODD_NEURON, *(f"N{i}" for i in range(1, 300))], lambda frame, _: frame / 20)
        self.trace("traced.muscles", ["DL01", "DR01", "VL01", "VR01"],
                   lambda frame, column: int((column > 1) == (frame < 10)))
        self.view(skeleton, self.staged("bare"))
        self.assertEqual(self.texts(".replay-stimuli .replay-name"), ["Temperature\n15.0 to 25.0 °C"])
        plot = self.one(".replay-stimuli canvas")
        self.actions().move_to_element(plot).click().perform()
        self.assertAlmostEqual(self.time(), 10, delta=0.2)
        self.one(".replay-neurons .replay-rows").send_keys(Keys.HOME, *[Keys.RIGHT] * 5)
        self.press("t")
        self.assertEqual(self.one(".replay-stimuli .replay-value").text, "17.5 °C")
        self.assertEqual(self.one(".replay-neurons .replay-row:first-child").text.split("\n"), [ODD_NEURON, "0.25"])
        self.assertAlmostEqual(self.all(".replay-now")[0].rect["x"], plot.rect["x"] + plot.rect["width"] / 4, delta=2)
        self.assertEqual(self.colour(".replay-muscles canvas", 0.2, 0), [255, 170, 60, 255])
        self.assertEqual(self.colour(".replay-muscles canvas", 0.8, 0), [70, 160, 255, 255])
        self.assertEqual(self.colour(".replay-muscles canvas", 0.8, 0.5)[3], 0)
        self.assertGreater(self.all(".replay-panel")[0].rect["height"], 200)
        self.one(".replay-find").send_keys("n289 n290")
        self.press("t")
        self.assertEqual(self.texts(".replay-neurons .replay-row:not([hidden])"), ["N289\n0.25", "N290\nablated"])
        self.assertFalse(self.all("img"))

    def test_a_long_trace_is_thinned_but_keeps_a_spike(self) -> None:
        skeleton = self.staged("long", 3001)
        self.trace("long.neurons", [f"N{i}" for i in range(300)],
                   lambda frame, i: int(frame == 1501 + i * 3000), 3001)
        self.view(skeleton)
        self.assertLess((self.scratch / "page.html").stat().st_size, 5e6)
        self.assertEqual(self.one(".replay-span").get_property("value"), "60")
        self.one(".replay-span").send_keys(Keys.HOME)
        first = ".replay-neurons .replay-row:first-child"
        self.assertEqual([self.colour(f"{first} canvas", at, 0.5)[3] > 0 for at in (0.4, 1502 / 3000)], [False, True])
        self.one(".replay-span").send_keys(Keys.DOWN * 3)
        self.seek(1501)
        self.assertEqual(self.one(f"{first} .replay-value").text, "0.00–1.00")
        self.assertEqual(self.texts(".replay-axis .replay-plot span")[0], "1500")
        self.one(".replay-active").send_keys(" ")
        self.assertEqual(self.texts(".replay-neurons .replay-row:not([hidden]) .replay-name"), ["N0"])

    def test_the_neurons_of_another_run_are_refused(self) -> None:
        skeleton = self.staged("mixed")
        for frames, level, words in ((10, 0, "cut short"), (21, 2, "from 0 to 1")):
            self.trace("mixed.neurons", ["AVA"], lambda *_: level, frames)
            self.assertIn(words, run("wormsim", "view", skeleton, "-o", self.scratch / "mixed.html", status=1))
