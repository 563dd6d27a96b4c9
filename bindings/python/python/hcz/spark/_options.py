"""The options of a read or a write, which Spark hands over as strings."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping


class Options:
    def __init__(self, options: Mapping[str, str]) -> None:
        self._values = {key.lower(): value for key, value in options.items()}

    def paths(self) -> list[str]:
        paths: list[str] = json.loads(self._values.get("paths", "[]"))
        if "path" in self._values:
            paths.append(self._values["path"])
        if not paths:
            raise ValueError("hcz needs a path: pass one to load() or save()")
        return paths

    def text(self, key: str) -> str:
        return self._values.get(key.lower(), "")

    def choice(self, key: str, *choices: str) -> str:
        """The first of `choices` is the default."""
        value = self._values.get(key.lower(), choices[0]).lower()
        if value not in choices:
            raise ValueError(f"the option {key} must be {' or '.join(choices)}, not {value!r}")
        return value

    def flag(self, key: str) -> bool:
        return self.choice(key, "false", "true") == "true"

    def size(self, key: str) -> int | None:
        value = self._values.get(key.lower())
        if value is None:
            return None
        parts = re.fullmatch(r"([1-9][0-9]*)([kmg]?)b?", value.lower())
        if parts is None:
            raise ValueError(f"the option {key} must be a size like 4096 or 64m, not {value!r}")
        return int(parts[1]) << {"": 0, "k": 10, "m": 20, "g": 30}[parts[2]]
