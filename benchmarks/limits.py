"""Measures the memory in which a series' file past each size limit is refused.

python benchmarks/limits.py
"""

import gzip
import itertools
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable
from pathlib import Path

import measure

MOST_MB = 1024
MB = 1 << 20
RELATION = (
    "<Relationships><Relationship Id='r1' Target='{target}' Type='http://schemas.openxmlformats"
    ".org/officeDocument/2006/relationships/{kind}'/></Relationships>"
)

Writer = Callable[[Path], None]


def repeated(piece: str, count: int) -> Iterable[str]:
    """The piece so many times, in chunks of about a megabyte."""
    each = max(1, MB // len(piece))
    return itertools.repeat(piece * each, count // each + 1)


def text(*parts: Iterable[str], packed: bool = False) -> Writer:
    def write(path: Path) -> None:
        with gzip.open(path, "wt", compresslevel=1) if packed else path.open("w") as file:
            file.writelines(itertools.chain(*parts))

    return write


def workbook(rows: Iterable[str], shared: Iterable[str] = (), styles: Iterable[str] = ()) -> Writer:
    parts: dict[str, Iterable[str]] = {
        "_rels/.rels": [RELATION.format(kind="officeDocument", target="xl/workbook.xml")],
        "xl/workbook.xml": [
            "<workbook><sheets><sheet name='Data' sheetId='1' r:id='r1'/></sheets></workbook>"
        ],
        "xl/_rels/workbook.xml.rels": [RELATION.format(kind="worksheet", target="sheet.xml")],
        "xl/sharedStrings.xml": itertools.chain(["<sst>"], shared, ["</sst>"]),
        "xl/styles.xml": itertools.chain(
            ["<styleSheet><cellXfs>"], styles, ["</cellXfs></styleSheet>"]
        ),
        "xl/sheet.xml": itertools.chain(
            ["<worksheet><sheetData>"], rows, ["</sheetData></worksheet>"]
        ),
    }

    def write(path: Path) -> None:
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, chunks in parts.items():
                with archive.open(name, "w", force_zip64=True) as part:
                    part.writelines(chunk.encode() for chunk in chunks)

    return write


def files() -> dict[str, Writer]:
    number, long_text = "<c><v>1</v></c>", f"<si><t>{'a' * 30_000}</t></si>"
    first_text = "<c t='s'><v>0</v></c>"
    far_rows = (f"<row r='{n}'><c r='XFD{n}'><v>1</v></c></row>" for n in range(1, 20_000))
    reading = "<IntervalReading><value>1</value></IntervalReading>"
    nem12_days = (
        f"200,NMI{n},E1,1,E1,,1,KWH,5,\n300,20230713{',1' * 288},A\n" for n in range(20_000)
    )
    return {
        "Text with too many rows": text(repeated("1\n", 120_000_000)),
        "Text with too many cells": text(repeated("1" + "," * 998 + "1\n", 250_000)),
        "Text with too long a line": text(repeated("1,", 120_000_000)),
        "A gzip too large unpacked": text(repeated("1\n", 200_000_000), packed=True),
        "A gzip with too many rows": text(repeated("1\n", 120_000_000), packed=True),
        "A workbook too large unpacked": workbook(repeated(f"<row>{number * 50}</row>", 1_500_000)),
        "A workbook with cells far to the right": workbook(far_rows),
        "A workbook that repeats a long text": workbook(
            repeated(f"<row>{first_text * 50}</row>", 40_000), [long_text]
        ),
        "A workbook with too much distinct text": workbook([], repeated("<si/>", 100_000_000)),
        "A workbook with too many styles": workbook([], [], repeated("<xf/>", 100_000_000)),
        "Green Button with too many entries": text(["<feed>"], repeated("<entry/>", 30_000_000)),
        "Green Button with too many readings": text(
            ["<feed><entry><IntervalBlock>"], repeated(reading, 5_100_000)
        ),
        "NEM12 with too many values": text(nem12_days),
    }


def main() -> None:
    measure.build()
    most = 0.0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "series"
        for name, write in files().items():
            write(path)
            memory = measure.peak_mb("inspect", path, refusal="limit of")
            most = max(most, memory)
            print(f"{name:42}{path.stat().st_size / MB:8.1f} MB, refused in {memory:4.0f} MB")
    if most > MOST_MB:
        sys.exit(f"a refusal took more than {MOST_MB} MB")


if __name__ == "__main__":
    main()
