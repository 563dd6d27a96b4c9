"""Texts and helpers that several tests use."""

import io
import random
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]


def log_lines(count, seed=0):
    pick = random.Random(seed)
    places = ["north fork", "old ferry", "mill race", "Weißer Steg", "town quay"]
    return [
        f"{number} gauge at {pick.choice(places)} reads {pick.randrange(900)} mm".encode()
        for number in range(count)
    ]


def joined(lines):
    return b"".join(line + b"\n" for line in lines)


LINES = log_lines(5000)
TEXT = joined(LINES)
TREE = {
    "a/empty": b"",
    "a/log.txt": TEXT,
    "b/caf\udce9": b"not \xff UTF-8\r\n\nno end",
    "rows.jsonl": b'{"n": 1}\n{"n": 2}\n',
}


class Metered(io.BytesIO):
    """Counts the bytes that are read."""

    count = 0

    def read(self, size=-1):
        data = super().read(size)
        self.count += len(data)
        return data


def flipped(data, position):
    damaged = bytearray(data)
    damaged[position] ^= 1
    return bytes(damaged)


def examples(on_spark):
    """The code in the manual: in its last section, on Spark, or in the others."""
    sections = (ROOT / "docs/python.md").read_text().split("\n## Spark\n")
    code = re.findall(r"^```python\n(.*?)^```", sections[on_spark], re.MULTILINE | re.DOTALL)
    return "".join(code)
