"""The workflow's settings, from Snakemake's --config and --configfile."""

import os
import shlex
import shutil
from dataclasses import dataclass, fields


class ScreenError(Exception):
    """A mistake of the user's, with its remedy."""


@dataclass
class Settings:
    sheet: str
    control: str
    programs: str
    runs_per_job: int
    track_options: list[str]
    features_options: list[str]
    compare_options: list[str]

    def program(self, name: str) -> str:
        if path := shutil.which(name, path=self.programs or None):
            return os.path.abspath(path)
        raise ScreenError(f"{name} is not in {self.programs or 'the PATH'}. Give its folder: --config programs=DIR")


def read_settings(config: dict[str, object], arguments: list[str]) -> Settings:
    """`arguments` are those of --config as typed, since Snakemake would read the strain 007 as the number 7."""
    given = config | {key: value for key, _, value in (argument.partition("=") for argument in arguments)}
    known = [field.name for field in fields(Settings)]
    if unknown := sorted(map(str, given.keys() - known)):
        raise ScreenError(f"The workflow has no setting {unknown[0]}. It has {', '.join(known)}.")

    def text(key: str, default: str = "") -> str:
        if not isinstance(value := given.get(key, default), str):
            raise ScreenError(f"The setting {key} must be text. Put it in quotes in the config file.")
        return value

    def options(key: str) -> list[str]:
        try:
            return shlex.split(text(key))
        except ValueError as error:
            raise ScreenError(f"{key}: {error}. Write it as you would on the command line.") from None

    if not text("sheet") or not text("control"):
        raise ScreenError("Name the sample sheet and the control group: --config sheet=SHEET.csv control=NAME")
    runs_per_job = str(given.get("runs_per_job", 4))
    if not runs_per_job.isdecimal() or int(runs_per_job) < 1:
        raise ScreenError(f"runs_per_job is {runs_per_job}. Give a whole number from 1 up.")
    if flags := {option.partition("=")[0] for option in options("track_options")} & {"--format", "--force"}:
        raise ScreenError(f"track_options cannot have {min(flags)}. `wormanalyzer convert` makes WCON of the results, "
                          "and a result that is deleted is made again.")
    if set(os.getcwd()) & set('"$`\\\n'):
        raise ScreenError("Snakemake hands the working folder's path to a shell, which would misread its \", $, ` or "
                          "\\. Work in another folder; the sheet and the recordings can stay where they are.")
    return Settings(text("sheet"), text("control"), text("programs"), int(runs_per_job), options("track_options"),
                    options("features_options"), options("compare_options"))
