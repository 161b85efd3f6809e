"""`amoeboid paper`."""

from pathlib import Path
from typing import Annotated

import typer

from .. import _paper
from .._base.progress import progress_bar
from .._paper import claims, rules, study, table
from .output import JsonFlag, ThreadsFlag, print_json, say

EXAMPLES = "Example: amoeboid paper --out figures"


def _print_table(judged: list[claims.Claim]) -> None:
    from rich import box
    from rich.console import Console
    from rich.table import Column, Table
    from rich.text import Text

    console = Console()
    if not console.is_terminal:  # In a file or a pipe, a claim stays on one line.
        console.width = 300
    shown = [k for k, name in enumerate(table.HEADER) if name != "Rule" or console.width >= 140]
    columns = (Column(table.HEADER[k], overflow="fold") for k in shown)
    grid = Table(
        *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for row in table.rows(judged):
        style = "yellow" if row[-1] == rules.DIFFERS else None
        grid.add_row(*(Text(row[k]) for k in shown), style=style)
    console.print(grid)
    console.print(Text(f"\n{table.tally(judged)}"))


def command(
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="Write the eight figures (PNG and CSV) and the table here."
        ),
    ] = None,
    threads: ThreadsFlag = None,
    as_json: JsonFlag = False,
) -> None:
    """Redo the study of Wang and Othmer, and set each of its claims beside our result."""
    if out is not None:
        _paper.folder.prepare(out)
    with progress_bar("Swimming") as report:
        runs = study.run_study(report, threads)
    judged, files = claims.judge(runs), []
    if out is not None:
        with progress_bar("Drawing") as report:
            _paper.folder.write(out, runs, judged, report)
        files = [str(out / name) for name in _paper.folder.FILES]
    if as_json:
        print_json({"rules": rules.EXPLANATION, "claims": table.records(judged), "files": files})
    else:
        _print_table(judged)
    if files:
        say(f"Wrote {len(files)} files to {out}.")
