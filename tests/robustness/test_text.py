"""Names, units and notes from users' files stay text wherever they are shown."""

import csv
import dataclasses
import json
import re
import sys
from pathlib import Path

import pytest
from matplotlib.figure import Figure
from matplotlib.text import Text

import amoeboid as am
from amoeboid import _cli
from amoeboid._swimming.pictures import run_figure
from robustness.entries import made, modes

# A formula, HTML, rich's markup, broken mathtext, terminal escapes, a forged row, and what UTF-8
# cannot hold.
TEXT = '=1+1 <script>"&[/b]$\\nope{$\x1b[2J\x9b\u202e\r\n  forged\0\ud800'


@pytest.fixture
def file():
    """A saved movie with TEXT wherever text can be."""
    made().movie.save("movie.json")
    record = json.loads(Path("movie.json").read_text())
    record |= {"name": TEXT, "units": {"length": TEXT, "time": TEXT}}
    record["observed"] |= {"notes": [TEXT], "warnings": [TEXT]}
    Path("movie.json").write_text(json.dumps(record))
    return "movie.json"


@pytest.fixture
def results(file):
    run = am.swim(am.load_stroke(file))
    outlines = dataclasses.replace(made().outlines, source=TEXT, cell=TEXT, notes=(TEXT,))
    with pytest.warns(am.AmoeboidWarning, match="<script>"):
        table = am.sweep(run.stroke, {"cycles": [1]}, progress=False)
    return [run, run.stroke, run.shape_at(0), run.flow_at(0), outlines, table]


def assert_plain(text):
    assert "<script>" in text
    assert text.replace("\n", "").isprintable()
    assert not re.search(r"^  forged", text, re.M)


def test_in_the_terminal(results):
    for result in results:
        assert_plain(repr(result))


def test_in_a_notebook(results):
    for result in results:
        html = result._repr_html_()
        assert "&lt;script&gt;" in html
        assert "<script" not in html
        assert html.replace("\n", "").isprintable()


@pytest.mark.parametrize("text", [TEXT, "+1", "-1", "@a", "\t=1", "\r=1", "\n=1", " =1"], ids=ascii)
def test_in_tables(text):
    stroke = am.Stroke.from_coefficients(modes, name=text, units=am.Units(text, text))
    am.swim(stroke).to_csv("run.csv")
    am.sweep(stroke, {"cycles": [1]}, path="sweep.csv", progress=False).to_csv("table.csv")
    for name in ("run.csv", "sweep.csv", "table.csv"):
        with open(name, newline="", encoding="utf-8") as table:
            cells = [cell for row in csv.reader(table) for cell in row if text.strip()[:2] in cell]
        assert cells
        for cell in cells:
            if cell.lstrip().startswith(tuple("=+-@")):
                float(cell)


def test_in_pictures(results):
    run, _, shape, flow = results[:4]
    figures = [run_figure(run)]
    figures += [one.plot(Figure().add_subplot()).figure for one in (shape, flow)]
    for figure in figures:
        labels = [text for text in figure.findobj(Text) if "nope" in text.get_text()]
        assert labels
        for label in labels:
            assert not label.get_parse_math()
            assert label.get_text().replace("\n", "").isprintable()
    figures[1].savefig("shape.svg")
    assert "<script" not in re.sub(r"(?s)<!--.*?-->", "", Path("shape.svg").read_text("utf-8"))


def test_from_the_command(file, monkeypatch, capsys):
    def run(*words):
        monkeypatch.setattr(sys, "argv", ["amoeboid", "swim", *words])
        with pytest.raises(SystemExit):
            _cli.main()
        return "".join(capsys.readouterr())

    assert_plain(run(file, "--save", "again.json"))
    assert json.loads(run("again.json", "--json"))["name"] == TEXT
    name = TEXT[:-2].replace("/", "") + ".json"
    Path(name).write_text("{}")
    assert_plain(run(name))
