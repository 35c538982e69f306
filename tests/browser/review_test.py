"""The review page, from tracked videos to clicks and back."""

import csv
import math
import shutil
from pathlib import Path

from selenium.webdriver.common.keys import Keys

from tests.browser.harness import ROOT, PageTest, run, wait_for

ODD_NAME = '=<img src=x onerror=alert(1)><!--<script>,"é'
Pixel = tuple[float, float]


def ends(skeleton: Path, worm: str = "1") -> tuple[Pixel, Pixel]:
    """The head and the tail in the first frame."""
    lines = [line for line in skeleton.read_text().splitlines() if not line.startswith("#")]
    row = next(row for row in csv.DictReader(lines) if row["worm"] == worm)
    return (float(row["x0"]), float(row["y0"])), (float(row["x25"]), float(row["y25"]))


def with_neighbour(skeleton: Path) -> str:
    """The same worm twice, 1 mm apart in x and in y."""
    lines = skeleton.read_text().splitlines()
    rows = [line.split(",") for line in lines if line.startswith("1,")]
    copies = [",".join(["2", *row[1:4], *(f"{float(cell) + 1000}" for cell in row[4:])]) for row in rows]
    return "\n".join(lines + copies) + "\n"


class ReviewTest(PageTest):
    @classmethod
    def setUpClass(cls) -> None:
        super().setUpClass()
        run("wormsim", "run", ROOT / "configs/forward.json", "--set", "duration_s=5", "-o", cls.scratch)
        one, two = cls.scratch / "forward.skel.csv", cls.scratch / "pair.skel.csv"
        two.write_text(with_neighbour(one))
        for skeleton, video in ((one, "one.avi"), (two, "two.avi")):
            run("wormanalyzer", "render", skeleton, "-o", cls.scratch / video, "--size", "400x300", "--worm-px", "100")

    def setUp(self) -> None:
        self.videos = self.scratch / self.id() / "videos"
        self.out = self.videos.with_name("out")
        self.videos.mkdir(parents=True)

    def film(self, *names: str, video: str = "one.avi") -> None:
        for name in names:
            shutil.copy(self.scratch / video, self.videos / f"{name}.avi")

    def track(self, *flags: str | Path, status: int = 0) -> str:
        return run("wormanalyzer", "track", self.videos, "-o", self.out, *flags, status=status)

    def review(self, *flags: str | Path) -> str:
        messages = run("wormanalyzer", "review", self.out, *flags)
        self.open(self.out / "review.html")
        return messages

    def test_a_click_is_saved_applied_and_remembered(self) -> None:
        self.film(ODD_NAME, "plain")
        self.track()
        skeleton = self.out / f"{ODD_NAME}.skel.csv"
        tail = ends(skeleton)[1]
        self.review()
        self.assertEqual(self.texts(".name"), [ODD_NAME, "plain"])
        self.assertEqual(self.all("img"), [])
        self.click_at(".first-frame .picture", *tail)
        self.assertEqual(self.texts("#click-count"), ["1 head marked, not saved"])
        heads = self.download("#save", "heads.csv")
        self.assertIn("\"'=<img", heads.read_text())

        messages = self.track("--heads", heads)
        self.assertLess(math.dist(ends(skeleton)[0], tail), 3)
        self.assertIn("plain.skel.csv: skipped", messages)
        self.review()
        self.assertEqual(self.texts("#click-count"), ["1 head marked"])
        self.assertEqual(self.one(".heads [aria-pressed=true]").text, "Keep")

    def test_each_of_two_worms_takes_a_head_from_the_keyboard(self) -> None:
        self.film("pair", video="two.avi")
        self.track("--worms", "2")
        skeleton = self.out / "pair.skel.csv"
        (head, tail), (_, other_tail) = ends(skeleton), ends(skeleton, "2")
        self.review()
        picture = self.one(".heads .picture")
        step = float(picture.get_dom_attribute("viewBox").split()[2]) / 20
        right, down = (round((end - start) / step) for start, end in zip(head, tail))
        picture.send_keys(Keys.RIGHT * right + Keys.LEFT * -right + Keys.DOWN * down + Keys.UP * -down + Keys.ENTER)
        self.one(".heads figure:nth-child(2) button:nth-child(2)").send_keys(Keys.ENTER)
        self.track("--worms", "2", "--heads", self.download("#save", "heads.csv"))
        self.assertLess(math.dist(ends(skeleton)[0], tail), 3)
        self.assertLess(math.dist(ends(skeleton, "2")[0], other_tail), 3)

    def test_trouble_comes_first_and_gaps_are_among_the_samples(self) -> None:
        self.film("a-good", "b-gaps", "c-headless")
        (self.videos / "d-broken.avi").write_text("not a video")
        self.track(status=1)
        for name, old, new in (("b-gaps", ",ok,", ",lost,"), ("c-headless", "head: known", "head: unknown")):
            skeleton = self.out / f"{name}.skel.csv"
            skeleton.write_text(skeleton.read_text().replace(old, new, 5))
        self.review()
        self.assertEqual(self.texts(".name"), ["d-broken", "c-headless", "b-gaps", "a-good"])
        self.assertIn("not a video", self.one(".error").text)
        self.one("#filter").send_keys("gaps")
        self.one(".sheet:not([hidden]) .samples [data-word=lost]")
        self.one(".sheet:not([hidden]) .timeline rect[data-word=forward]")

    def test_a_video_that_has_moved_is_missed_and_found_again(self) -> None:
        self.film("worm")
        self.track()
        moved = self.videos.rename(self.videos.with_name("archive"))
        self.assertIn("--videos", self.review())
        self.one(".samples .midline")
        self.assertEqual(self.all("image"), [])
        self.assertNotIn("warning", self.review("--videos", moved))
        self.one(".samples image")

    def test_of_many_recordings_only_those_in_view_are_drawn(self) -> None:
        self.film("worm")
        self.track()
        for number in range(60):
            shutil.copy(self.out / "worm.skel.csv", self.out / f"copy-{number}.skel.csv")
        self.review()
        self.one("#unfold").click()
        self.one(".sheet:last-child .content")
        wait_for(lambda: self.all(".sheet:last-child .samples image"), "the last recording's pictures")
        self.assertEqual(len(self.all(".sheet[open]")), 61)
        self.assertLess(len(self.all(".samples")), 15)
