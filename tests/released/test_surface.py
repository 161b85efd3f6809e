"""What has been released keeps working: every name, parameter, default and flag."""

import json
from pathlib import Path

from released import surface

RELEASED = json.loads((Path(__file__).parent / "surface.json").read_text("utf-8"))
COMMAND = "$ amoeboid "


def test_every_name_and_parameter_is_still_there():
    now = surface.names()
    for name, before in RELEASED.items():
        assert name.startswith(COMMAND) or name in now
        if name.startswith(COMMAND) or before is None:
            continue
        by_name = {row[0]: row for row in now[name]}
        for place, row in enumerate(before):
            assert by_name.pop(row[0]) == row, name
            assert row[1] != "POSITIONAL_OR_KEYWORD" or now[name][place][0] == row[0], name
        assert all(len(row) == 3 for row in by_name.values()), f"{name} needs a new argument"


def test_every_flag_is_still_there():
    now = surface.flags()
    for name, before in RELEASED.items():
        if name.startswith(COMMAND):
            words = now[name.removeprefix(COMMAND)]
            assert set(before) <= set(words), name
            assert [w for w in words if w[0] != "-"] == [w for w in before if w[0] != "-"]
