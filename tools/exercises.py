"""``make exercises``: derive ``exercises/`` from ``solutions/``."""

from pathlib import Path

from tools import ToolError, execution, notebooks, refresh, worksheets


def issue(source: Path) -> None:
    """Write the student's notebook into ``exercises``, beside the source's folder."""
    path = source.parent.parent / "exercises" / source.name
    if path.exists() and worksheets.is_worked_in(notebooks.read(path)):
        raise ToolError(
            f"{path} has been worked in, so it is left as it is. For a fresh copy, "
            "move it elsewhere and run this again."
        )
    try:
        student = worksheets.derive(notebooks.read(source))
    except (ToolError, SyntaxError) as error:
        raise ToolError(f"{source}: {error}") from None
    path.parent.mkdir(exist_ok=True)
    outcome = "updated" if refresh.store(student, path) else "unchanged"
    print(f"exercises/{path.name}: {outcome}", flush=True)


def main(arguments: list[str]) -> None:
    """Derive from the given solutions, or from all of them."""
    paths = [Path(argument).resolve() for argument in arguments]
    execution.in_parallel(issue, paths or notebooks.in_folders("solutions"))
