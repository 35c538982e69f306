"""Makes the .deb from the build, unpacks it outside the checkout, and follows the manual that it holds."""

import csv
import gzip
import os
import re
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("WORMGAIT_BUILD_DIR", ROOT / "build"))


class PackageTest(unittest.TestCase):
    work: Path
    prefix: Path
    deb: Path

    @classmethod
    def run_in_lab(cls, *command: str | Path) -> str:
        """Runs a command as a user would: the package on the path, and none of the build's variables."""
        environment = {"PATH": f"{cls.prefix}/bin:{os.environ['PATH']}", "HOME": str(cls.work), "LC_ALL": "C.UTF-8"}
        done = subprocess.run(command, cwd=cls.work, env=environment, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise AssertionError(f"{command} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
        return done.stdout

    @classmethod
    def example(cls, page: str, language: str) -> str:
        text = (cls.prefix / "share/doc/wormgait/docs" / page).read_text()
        return "".join(re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL))

    @classmethod
    def setUpClass(cls) -> None:
        cls.work = Path(cls.enterClassContext(tempfile.TemporaryDirectory(prefix="wormgait-")))
        cls.prefix = cls.work / "moved here"
        cls.run_in_lab("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", "package")
        [cls.deb] = cls.work.glob("package/wormgait_*.deb")
        cls.run_in_lab("dpkg-deb", "--extract", cls.deb, "unpacked")
        (cls.work / "unpacked/usr").rename(cls.prefix)
        cls.run_in_lab("bash", "-euc", cls.example("tutorial.md", "sh"))

    def rows(self, table: str, **wanted: str) -> list[dict[str, str]]:
        with (self.work / table).open() as file:
            return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]

    def forward_mean(self, recording: str, feature: str) -> float:
        [row] = self.rows("features/summary.csv", recording=recording, state="forward", feature=feature)
        return float(row["mean"])

    def test_the_tutorial_finds_the_difference_that_it_simulated(self) -> None:
        self.assertAlmostEqual(self.forward_mean("n2-1", "frequency"), 0.45, delta=0.02)
        self.assertAlmostEqual(self.forward_mean("slow-1", "frequency"), 0.3, delta=0.02)
        for feature in ("frequency", "speed"):
            [row] = self.rows("report/comparison.csv", state="forward", feature=feature)
            self.assertEqual(row["verdict"], "different")
        self.assertTrue(list(self.work.glob("report/figures/*.svg")))

    def test_the_python_example_loads_the_results(self) -> None:
        printed = self.run_in_lab(sys.executable, "-c", self.example("loading-results.md", "python"))
        self.assertRegex(printed, r"N2 +um/s +3 .*\nslow +um/s +3 ")
        self.assertIn("(199, 26, 2)", printed)

    def test_outside_programs_link_the_library_and_agree_with_the_commands(self) -> None:
        source = self.work / "outside"
        source.mkdir()
        (source / "speed.cpp").write_text(self.example("install.md", "cpp"))
        (source / "check_api.cpp").write_text(Path(__file__).with_name("check_api.cpp").read_text())
        (source / "CMakeLists.txt").write_text(
            self.example("install.md", "cmake")
            + "add_executable(check_api check_api.cpp)\ntarget_link_libraries(check_api WormGait::WormGait)\n")
        self.run_in_lab("cmake", "-G", "Ninja", "-S", source, "-B", source, f"-DCMAKE_PREFIX_PATH={self.prefix}")
        self.run_in_lab("cmake", "--build", source)

        self.assertRegex(self.run_in_lab(source / "speed"), r"^[1-9][0-9.]+ um/s\n$")
        self.run_in_lab("wormsim", "run", "forward", "--set", "engine=planar", "--set", "duration_s=20", "-o", "same")
        self.assertEqual((self.work / "worm.skel.csv").read_bytes(), (self.work / "same/forward.skel.csv").read_bytes())

        speed, first_joint = self.run_in_lab(source / "check_api", "videos/n2-1.avi", "again.skel.csv").split()
        self.assertAlmostEqual(float(speed), self.forward_mean("n2-1", "speed"), delta=0.01)
        self.assertEqual(float(first_joint), 50)

    def test_the_dependencies_bring_every_library_that_is_linked(self) -> None:
        depends = re.findall(r"(?:^|, )([^ ,\n]+)", self.run_in_lab("dpkg-deb", "--field", self.deb, "Depends"))
        self.assertEqual([name for name in depends if name.endswith("-dev")], [])
        architecture = self.run_in_lab("dpkg", "--print-architecture").strip()
        files = self.run_in_lab("dpkg-query", "--listfiles", *(f"{name}:{architecture}" for name in depends))
        [flags] = self.prefix.rglob("shared-libraries.txt")
        linked = {flag.removeprefix("-l:") for flag in flags.read_text().split()}
        self.assertTrue(linked)
        self.assertEqual(linked - {Path(file).name for file in files.splitlines()}, set())

    def test_each_command_has_a_man_page_with_each_of_its_flags(self) -> None:
        for program in ("wormsim", "wormanalyzer"):
            commands = re.findall(r"^  (\w+)", self.run_in_lab(program, "--help").split("Subcommands:")[1], re.M)
            self.assertTrue(commands)
            for words in [[program]] + [[program, command] for command in commands]:
                page = gzip.decompress((self.prefix / f"share/man/man1/{'-'.join(words)}.1.gz").read_bytes()).decode()
                for flags in re.findall(r"^  (-\S+)", self.run_in_lab(*words, "--help"), re.M):
                    self.assertIn(f".TP\n\\fB{flags}\\fR", page.replace("\\-", "-"))

    def test_no_file_names_the_build_machine(self) -> None:
        for file in filter(Path.is_file, self.prefix.rglob("*")):
            for folder in (ROOT, BUILD):
                self.assertFalse(f"{folder}/".encode() in file.read_bytes(), f"{file} names {folder}")
            # ccache makes __FILE__ relative, which would hide it from the check above.
            self.assertEqual(re.findall(rb"\.\./(?:analyzer|api|common|sim)/[\w/]+\.[ch]pp\0", file.read_bytes()), [])

    def test_the_links_of_the_manual_lead_to_installed_files(self) -> None:
        pages = list((self.prefix / "share/doc/wormgait").rglob("*.md"))
        self.assertTrue(pages)
        for page in pages:
            for target in re.findall(r"\]\(([^):#]+)[)#]", page.read_text()):
                self.assertTrue((page.parent / target).exists(), f"{page.name} links to {target}")
