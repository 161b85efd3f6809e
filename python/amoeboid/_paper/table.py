"""The claims as rows, as Markdown and as plain data."""

from collections import Counter
from typing import Any

from .claims import Claim
from .rules import AGREES, DIFFERS, EXPLANATION

HEADER = ("Figure", "Claim", "Paper", "Ours", "Rule", "Verdict")


def rows(claims: list[Claim]) -> list[tuple[str, ...]]:
    """A row of text for each claim, to go under HEADER."""
    return [(str(c.figure), c.claim, *c.finding[:4]) for c in claims]


def tally(claims: list[Claim]) -> str:
    """The count of each verdict, and the rules, in a paragraph."""
    count = Counter(claim.finding.verdict for claim in claims)
    agree, differ = count[AGREES], count[DIFFERS]
    return f"Of {agree + differ} claims, {agree} agree and {differ} differ. {EXPLANATION}"


def markdown(claims: list[Claim]) -> str:
    """The tally and the table."""
    body = [(*row[:-1], f"**{DIFFERS}**") if row[-1] == DIFFERS else row for row in rows(claims)]
    lines = [f"| {' | '.join(row)} |" for row in [HEADER, ("---",) * len(HEADER), *body]]
    return "\n".join([tally(claims), "", *lines, ""])


def records(claims: list[Claim]) -> list[dict[str, Any]]:
    """The claims as plain data, for JSON."""
    return [{"figure": c.figure, "claim": c.claim, **c.finding._asdict()} for c in claims]
