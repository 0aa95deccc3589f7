"""The instructor's reports on a class: each notebook's marks, answers and mistakes."""

import re
from collections import Counter
from collections.abc import Mapping
from html import escape
from urllib.parse import quote

from tools.marking import pages, tables
from tools.marking.gradebook import Row
from tools.marking.results import Answer, Result
from tools.marking.runner import WRONG, Verdict

Links = Mapping[str, str]  # For the name of each notebook, a link to its feedback.


def link(path: str, name: str) -> str:
    """A link to a page of feedback."""
    return f'<a href="{quote(path)}">{escape(name)}</a>'


def by_exercise(results: list[Result]) -> dict[str, list[tuple[Result, Answer]]]:
    """Everyone's answers, with 3.9 before 3.10 before 10.1."""
    found: dict[str, list[tuple[Result, Answer]]] = {}
    for result in results:
        for number, answer in result.answers.items():
            found.setdefault(number, []).append((result, answer))
    ordered = sorted(found, key=lambda n: [*map(int, re.findall(r"\d+", n))])
    return {number: found[number] for number in ordered}


def marks_csv(results: list[Result]) -> bytes:
    """One row for each notebook. An exercise that was not in it has an empty entry."""
    numbers = list(by_exercise(results))
    rows: list[list[float | str]] = [["file", *numbers, "total", "note"]]
    for result in results:
        marks = [a.mark if (a := result.answers.get(n)) else None for n in numbers]
        rows.append(
            [result.name, *map(tables.number, [*marks, result.total]), result.note]
        )
    return tables.report(rows)


def written_answers(results: list[Result], links: Links) -> str:
    """Everyone's prose on one page, an exercise at a time."""
    body, contents = [], []
    for number, answers in by_exercise(results).items():
        exercise = answers[0][1].exercise
        if not (exercise.has_written_answer or any(a.written for _, a in answers)):
            continue
        contents.append(f'<a href="#{escape(number)}">{escape(number)}</a>')
        body.append(f'<h2 id="{escape(number)}">{pages.line(exercise.heading)}</h2>')
        for result, answer in answers:
            if answer.written:
                body.append(f"<h3>{links[result.name]}</h3>")
                body += map(pages.prose, answer.written)
        silent = [links[result.name] for result, a in answers if not a.written]
        if silent and exercise.has_written_answer:
            body.append(f"<h3>No answer</h3><p>{', '.join(silent)}</p>")
    opening = " · ".join(contents) or "These exercises need no written answers."
    return pages.page("Written answers", [f"<p>{opening}</p>", *body])


def _mistake(verdict: Verdict) -> str:
    """The first hint without its numbers, which differ from student to student."""
    return re.sub(r"(?<![\w.])\d[\d,]*\.\d+", "…", "".join(verdict.hints[:1]))


def _hardest_first(results: list[Result]) -> list[str]:
    """The pass rate and the most common mistakes of each exercise."""
    exercises = []
    for answers in by_exercise(results).values():
        marked = [answer for _, answer in answers if answer.mark is not None]
        if marked:
            passed = sum(answer.mark == 1 for answer in marked)
            blank = sum(not answer.is_attempted for answer in marked)
            exercises.append((passed / len(marked), passed, blank, marked))
    exercises.sort(key=lambda row: row[0])
    rows: list[list[object]] = []
    mistakes = []
    for rate, passed, blank, marked in exercises:
        heading = pages.line(marked[0].exercise.heading)
        rows.append(
            [heading, f"{rate:.0%}", passed, len(marked) - passed - blank, blank]
        )
        wrong = (v for a in marked for v in a.verdicts if v.status == WRONG and v.hints)
        if said := Counter(map(_mistake, wrong)).most_common(3):
            items = "".join(f"<li>{n} × {pages.hint(text)}</li>" for text, n in said)
            mistakes.append(f"<h3>{heading}</h3><ul>{items}</ul>")
    head = ["exercise", "pass rate", "passed", "not right yet", "not attempted"]
    return [
        "<h2>The exercises, hardest first</h2>",
        pages.table(head, rows),
        *["<h2>The most common mistakes</h2>"] * bool(mistakes),
        *mistakes,
    ]


def _list(title: str, items: list[str]) -> list[str]:
    listed = "".join(f"<li>{escape(item)}</li>" for item in items)
    return [f"<h2>{title}</h2><ul>{listed}</ul>"] * bool(items)


def summary(
    results: list[Result],
    rows: list[tuple[str, Row]],
    messages: list[str],
    others: list[str],
) -> str:
    """The class at a glance. Each row comes with the link to its feedback."""
    people: list[list[object]] = [
        [shown, tables.number(row.total), escape(row.note)] for shown, row in rows
    ]
    body = [
        '<p><a href="gradebook.csv">The gradebook</a> · '
        '<a href="marks.csv">The marks of each notebook</a> · '
        '<a href="written.html">Written answers</a></p>',
        *_list("To check before you upload", messages),
        *_hardest_first(results),
        "<h2>The feedback</h2>",
        pages.table(["for", "total", "note"], people),
        *_list("Files that are not notebooks", others),
    ]
    return pages.page("Class results", body)
