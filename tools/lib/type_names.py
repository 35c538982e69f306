"""Fails if two headers define a type of one name in namespace wormgait.

The compiler never sees both, and the linker keeps one type's functions for the other's without a word.
"""

import re
import sys
from pathlib import Path

DEFINITION = re.compile(r"^(?:struct|class|enum class|enum) (\w+)(?: final)?(?: : [^;{]*)? \{", re.MULTILINE)


def main(headers: list[str]) -> int:
    homes: dict[str, str] = {}
    clashes = 0
    for header in headers:
        text = Path(header).read_text(encoding="utf-8")
        for name in DEFINITION.findall(text) if "\nnamespace wormgait {" in text else []:
            if homes.setdefault(name, header) != header:
                print(f"{header}: {name} is also defined in {homes[name]}. Rename one.", file=sys.stderr)
                clashes += 1
    return 1 if clashes else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
