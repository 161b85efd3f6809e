import sys

import pytest

from amoeboid import _cli


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs the command in an empty folder, and returns its exit code, output and messages."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        monkeypatch.setattr(sys, "argv", ["amoeboid", *line.split()])
        with pytest.raises(SystemExit) as ending:
            _cli.main()
        return ending.value.code or 0, *capsys.readouterr()

    return run
