"""Compare people's names, and find them in the names of plain files and folders."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable

# What students and instructors add to a name, and what they name a file without one.
_NUMBERED = (
    "hw|homework|week|assignment|sheet|pset|ps|lab|chapter|version|v|attempt|copy"
)
_WORDS = (
    "answers?|backup|code|completed?|copy of|corrected|downloads?|draft|e-?mail(?:ed)?"
    "|exercises?|exports?|files?|final|fixed|group|handed[ _-]in|late|latest|my|new"
    "|notebooks?|old|report|resubmissions?|revised|scratch|section|solutions?|students?"
    "|submissions?|submitted|tutorial|updated|work"
)
_ENDINGS = re.compile(
    r"(?i)(\.(ipynb|zip|json|txt|pdf|py|html?|docx?|tar|t?gz|rar|7z|png|jpe?g|csv|md"
    r"|tex|odt|r|rmd)( ?\(\d+\))?)+$"
)
# Letters that Unicode does not write as a plain letter with an accent.
_LETTERS = str.maketrans({"ł": "l", "ø": "o", "đ": "d", "ı": "i", "æ": "ae", "œ": "oe"})


def words(name: str) -> list[str]:
    """The words of a name, without capitals, accents or apostrophes."""
    apart = unicodedata.normalize("NFKD", name.casefold().translate(_LETTERS))
    return re.findall(r"[^\W_]+", re.sub(r"[\u0300-\u036f'’]", "", apart))


def spellings(name: str) -> set[str]:
    """Forms of a name that do not depend on its punctuation or its order."""
    parts = words(name)
    turned = {"".join(parts[k:] + parts[:k]) for k in range(len(parts))}
    return turned | {" ".join(sorted(parts))} - {""}


def phrase(title: str) -> str:
    """A pattern for a title, however its words are separated."""
    return r"[\W_]*".join(map(re.escape, re.findall(r"[^\W\d_]+|\d+", title)))


class PlainNames:
    """Finds the person in each path. ``titles`` are the names of the homework."""

    def __init__(self, titles: Iterable[str]) -> None:
        # A title that is only a number could be a part of a student's.
        known = [phrase(t) for t in titles if re.search(r"[^\W\d_]", t)]
        known = [
            *sorted(known, key=len, reverse=True),
            rf"(?:{_NUMBERED})[ _-]?\d{{1,2}}",
        ]
        known += [r"untitled\d*", r"\(\d+\)", r"20\d\d[_-]\d\d[_-]\d\d", "copy(?! of)"]
        self._titles, self._words = (
            re.compile(rf"(?i)(?<![^\W_])(?:{pattern})(?![^\W_])")
            for pattern in ("|".join(known), f"{_WORDS}|{_NUMBERED}")
        )

    def person(self, part: str) -> str:
        """What is left of a file's or folder's name that can be a person's."""
        part = _ENDINGS.sub("", unicodedata.normalize("NFC", part))
        untitled = self._titles.sub("", part).strip(" _-.,()")
        bare = self._words.sub("", untitled).strip(" _-.,()")
        return untitled if bare.isdigit() and len(bare) < 4 else bare  # "group 1"

    def _people_in(self, folder: str, paths: list[list[str]]) -> int:
        """How many other names than its own a folder's notebooks have."""
        own, found = set(words(self.person(folder))), set()
        for path in (path for path in paths if ".ipynb" in path[-1].lower()):
            first = next(filter(None, map(self.person, path)), "")
            if first and not own & {w for w in words(first) if not w.isdigit()}:
                found.add(first.casefold())
        return len(found)

    def _owners(self, paths: list[list[str]], depth: int) -> dict[str, list[str]]:
        """For each path, the parts down to the one that names its owner."""
        groups = defaultdict[str, list[list[str]]](list)
        for path in paths:
            groups[path[depth]].append(path)
        people = {
            name: self._people_in(name, [path[depth + 1 :] for path in group])
            for name, group in groups.items()
            if len(group[0]) > depth + 1
        }
        # Several names in a folder make it a section, unless most are students'.
        counts = [count for name, count in people.items() if self.person(name)]
        are_students = counts.count(0) >= sum(count > 1 for count in counts)
        found: dict[str, list[str]] = {}
        for name, group in groups.items():
            is_shared = people.get(name, 0) > 1 and not are_students
            if name in people and (is_shared or not self.person(name)):
                found |= self._owners([p for p in group if p[depth + 1 :]], depth + 1)
            else:
                found |= {"/".join(path): path[: depth + 1] for path in group}
        return found

    def of(self, files: Iterable[str]) -> dict[str, str]:
        """The name of each file's owner. A file that names nobody has its own path."""
        owners = self._owners([file.split("/") for file in files], 0)
        named = {file: [*map(self.person, parts)] for file, parts in owners.items()}
        places = defaultdict[str, set[str]](set)
        for *folders, person in named.values():
            places[person.casefold()].add("".join(folders))
        found = {}
        for file, (*folders, person) in named.items():
            # Two sections may each have a student of this name.
            above = folders if len(places[person.casefold()]) > 1 else []
            found[file] = "/".join([*filter(None, above), person]) if person else file
        return {
            f: _ENDINGS.sub("", name) if name == f else name
            for f, name in found.items()
        }
