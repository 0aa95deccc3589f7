"""Whose a file is: nobody is merged with another, and nobody is split in two."""

import pytest

from tools.marking import platforms
from tools.marking.submissions import Submission

GRADESCOPE = b"""---
submission_7:
  :submitters:
  - {":name": Ann Lee, ":sid": "007", ":email": ann@example.org}
  - :name: Bo Wu
    :sid:
    :email: bo@example.org
  :created_at: 2027-01-05 10:00:00.000000000 Z
"""


def owners(*paths, archive="", **records):
    files = [Submission(path) for path in paths]
    files += [Submission(n, data, is_record=True) for n, data in records.items()]
    found = platforms.owners(files, ["Week 3", "week3", "03-inversion"], archive)
    return [found[path] for path in paths]


@pytest.mark.parametrize(
    ("path", "name", "given", "prefix"),
    [
        ("leeann_12_3456_week3.ipynb", "leeann", "12", "leeann_12_3456_"),
        ("s.zip/leeann_LATE_12_345_a_1_2.zip/b", "leeann", "12", "leeann_LATE_12_345_"),
        ("lee_ann_12_345_x.pdf", "lee_ann", "12", "lee_ann_12_345_"),
        ("_12_345_x.pdf", "", "12", "_12_345_"),
        ("leeann_12_text.html", "leeann", "12", "leeann_12_text_"),
        *(
            (
                f"A L_9_assignsubmission_file{x}",
                "A L",
                "9",
                "A L_9_assignsubmission_file_",
            )
            for x in ("/week3.ipynb", "_/a_1_2_b.ipynb", "_1_2_week3.ipynb")
        ),
        ("Week 3_alee_attempt_2027-01-05-10-00-00_w.ipynb", "alee", "alee", ""),
        ("Week_3_a_lee_attempt_2027-01-05-10-00-00_w.ipynb", "a_lee", "a_lee", ""),
    ],
)
def test_a_platform_names_the_student(path, name, given, prefix):
    ((who,),) = owners(path)
    assert (who.name, who.id, who.prefix) == (name, given, prefix)


def test_blackboard_and_gradescope_keep_identities_in_files_of_their_own():
    start = "My_HW_a_lee_attempt_2027-01-05-10-00-00"
    receipt = {f"{start}.txt": b"Name: Ann Lee (a_lee)\r\nAssignment: My HW"}
    ((who,),) = owners(f"{start}_w.ipynb", **receipt)
    assert (who.name, who.id) == ("Ann Lee", "a_lee")

    paths = "e/submission_7/w.ipynb", "e/submission_8/w.ipynb", "e/submission_9/w.ipynb"
    group, *unlisted = owners(*paths, **{"e/submission_metadata.yml": GRADESCOPE})
    assert [w[:2] for w in group] == [("Ann Lee", "007"), ("Bo Wu", "bo@example.org")]
    assert unlisted[0] != unlisted[1]


@pytest.mark.parametrize(
    "people",
    [
        {"ann": "ann.ipynb|ann (1).ipynb|ann_week3_final.pdf", "bo": "hw3-bo.ipynb"},
        {"Ann": "Ann/week3.ipynb|Ann/a.ipynb|Ann/b.ipynb", "Bo": "Bo/week3.ipynb"},
        {"Ann": "all/Ann/code/03-inversion.ipynb", "Bo": "all/Bo.zip/x.ipynb"},
        {"ann": "A/ann.ipynb|A/ann.pdf", "bo": "A/bo.ipynb", "cy": "late/cy.ipynb"},
        {"ann": "ann.ipynb|late/ann-v2.ipynb", "bo": "bo.ipynb"},
        {"A/x": "A/x.ipynb", "y": "A/y.ipynb", "B/x": "B/x.ipynb", "z": "B/z.ipynb"},
        {"student_1": "student_1.ipynb", "student_2": "student_2.ipynb"},
        {"group 1": "group 1/week3.ipynb", "group 2": "group 2/week3.ipynb"},
        {"week3": "week3.ipynb", "week3 (1)": "week3 (1).ipynb"},
        {"ann": "ann_2027_01_05.ipynb", "bo": "bo_2027_01_05.ipynb"},
        {"1234_ann": "week_3_1234_ann.ipynb", "1235_bo": "week_3_1235_bo.ipynb"},
        {"Łukasz": "Łukasz.ipynb", "Lukasz": "Lukasz.ipynb", "李伟": "李伟.py"},
    ],
)
def test_plain_names_and_folders(people):
    named = {path: name for name, paths in people.items() for path in paths.split("|")}
    assert [who.name for (who,) in owners(*named)] == list(named.values())
    zipped = owners(*(f"x.zip/{path}" for path in named), archive="x.zip")
    assert len({who.key for (who,) in zipped}) == len(people)
