"""Compare a handed-in notebook, as it was issued, with the exercises as they are."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from mcsim._tooling import Key, Sheet
from tools.exercises import keys
from tools.exercises.hidden import Hidden
from tools.marking.cells import Cell
from tools.marking.scheme import Scheme

_CHECKER = re.compile(r"""Checker\(\s*["'](.+?)["'](?:,\s*edition=["'](\w+))?""")


class Edition:
    """What a notebook records of its own issue. A student can edit all of it."""

    def __init__(self, cells: list[Cell], metadata: dict[str, Any]) -> None:
        code = "\n".join(cell.source for cell in cells if cell.is_code)
        found = _CHECKER.search(code)
        self.name, self._digest = found.groups("") if found else ("", "")
        self._labels = set(re.findall(r"""\bcheck\(\s*["'](.+?)["']""", code))
        versions = metadata.get("versions")
        self._versions = versions if isinstance(versions, dict) else {}
        try:
            sheet = Sheet.unsealed(metadata["keys"])
            self._checks = {str(key.label): keys.text(key) for key in sheet.keys}
        except Exception:  # An older notebook, or an editor has removed the keys.
            self._checks = {}

    def _lacked(self, key: Key, others: list[Key], scheme: Scheme) -> bool:
        if isinstance(key, Hidden) or key.label in self._labels:
            return False
        if self._checks:
            had = {other.label for other in others} & self._checks.keys()
            return bool(had) and key.label not in had
        return key.label in scheme.added and self._digest != scheme.edition

    def limit(self, scheme: Scheme) -> Scheme:
        """The scheme without any check that was added after this was issued."""
        exercises = {
            number: replace(
                each,
                checks=[
                    k for k in each.checks if not self._lacked(k, each.checks, scheme)
                ],
            )
            for number, each in scheme.exercises.items()
        }
        return replace(scheme, exercises=exercises)

    def changes(self, scheme: Scheme) -> Iterator[str]:
        """Notes on what differs from the exercises that it is marked against."""
        changed, is_same_notebook = [], self.name == scheme.name
        is_other_edition = self._digest not in ("", scheme.edition)
        for number, exercise in scheme.exercises.items():
            shown = [
                k for k in exercise.checks if k.options and not isinstance(k, Hidden)
            ]
            same = [self._checks.get(k.label) == keys.text(k) for k in shown]
            had_checks = any(Key(label, []).number == number for label in self._checks)
            reworded = self._versions.get(number, exercise.version) != exercise.version
            if (had_checks and not all(same)) or (reworded and is_same_notebook):
                changed.append(number)
        if self.name and scheme.name and not is_same_notebook:
            yield f"This notebook is {self.name}, and was marked as {scheme.name}."
        if changed:
            listed = ", ".join(changed)
            yield f"Changed after this notebook was downloaded: exercise {listed}."
        elif is_same_notebook and not self._checks and is_other_edition:
            yield "An exercise changed after this notebook was downloaded."
