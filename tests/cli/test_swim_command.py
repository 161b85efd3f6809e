import csv
import json

import numpy as np
import pytest
from PIL import Image

import amoeboid as am
from amoeboid import _core


def test_the_first_command_of_the_readme(command):
    code, out, err = command("swim barry --plot swim.png")
    assert (code, err) == (0, "")
    for text in ["4.866 μm per stroke", "3.24 μm/min", "1.409", "1.3%", "conformal", "not close"]:
        assert text in out
    assert np.asarray(Image.open("swim.png")).std() > 10


def test_json_holds_the_runs_attributes(command):
    flags = "--length 24 --width 5 --height 2 --protrusion-width 1.5 --period 30 --order 20"
    code, out, _ = command(
        f"swim van-haastert {flags} --inflate 1.1 --sides one --closed --cycles 3 "
        "--viscosity 0.001 --membrane uniform --json"
    )
    stroke = am.strokes.amoeba(24, 5, 2, 1.5, 30, 20, 1.1, "one", closed=True)
    run, record = am.swim(stroke, 3, "uniform", 0.001), json.loads(out)
    assert code == 0
    assert complex(*record["displacement"]) == run.displacement
    for name in ["rotation", "mean_speed", "mean_power", "performance", "drag", "area_change"]:
        assert record[name] == getattr(run, name)
    assert (record["membrane"], record["order"], record["closed"]) == ("uniform", 20, True)


def test_no_grow(command):
    record = json.loads(command("swim amoeba --no-grow --json")[1])
    assert record["mean_power"] == am.swim(am.strokes.amoeba(grow=False)).mean_power


def test_the_table_holds_the_time_series(command):
    assert command("swim barry --cycles 2 --csv run.csv")[0] == 0
    with open("run.csv", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    assert len(rows) == 257
    assert float(rows[-1]["time (s)"]) == 180
    assert float(rows[-1]["x (μm)"]) == pytest.approx(2 * 4.866260739, rel=1e-8)


def test_warnings_go_to_standard_error_and_into_the_json(command):
    am.Stroke.from_coefficients(lambda t: [2 + np.sin(2 * np.pi * t), 0]).save("pulse.json")
    code, out, err = command("swim pulse.json --json")
    record = json.loads(out)
    assert (code, record["drag"]) == (0, None)
    assert err == f"warning: {record['warnings'][0]}\n"
    assert "area changes" in err


def test_an_uncalibrated_movie_stays_in_pixels_and_frames(command):
    sigma = np.exp(2j * np.pi * np.arange(60) / 60)
    with open("cell.csv", "w") as file:
        file.write("frame,x,y\n")
        for k in range(5):
            for z in 100 + 100j + 30 * sigma + 6 / sigma + k / sigma**2:
                file.write(f"{k},{z.real},{z.imag}\n")
    code, out, _ = command("swim cell.csv")
    assert code == 0
    assert "μm" not in out
    assert all(text in out for text in ["px/frame", "conformal membrane", "cell diameter"])
    plain = json.loads(command("swim cell.csv --json")[1])
    scaled = json.loads(command("swim cell.csv --pixel-size 0.2 --frame-interval 2 --json")[1])
    assert scaled["units"] == {"length": "μm", "time": "s"}
    assert scaled["mean_speed"] == pytest.approx(plain["mean_speed"] * 0.1, rel=1e-6)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("swim bary", "neither a file nor a built-in cell"),
        ("swim barry --height 40", "does not fit at t ="),
        ("swim barry --height nan", "finite"),
        ("swim barry --inflate 0.7", "At t ="),
        ("swim barry --sides left", "'both', 'one', 'alternate'"),
        ("swim barry --cycles 0", "cycles"),
        ("swim barry --pixel-size 2", "--pixel-size does not apply"),
        ("swim barry --plot missing/swim.png", "folder does not exist"),
        ("swim barry --plot swim.xyz", "must end in"),
        ("swim barry --plot a.png --csv a.png", "Two outputs"),
    ],
)
def test_bad_input_exits_with_2_and_a_plain_message(command, line, cause):
    code, out, err = command(line)
    assert (code, out) == (2, "")
    assert err.startswith("error: ")
    assert cause in err


def test_version_names_the_kernels(command):
    assert command("--version")[:2] == (0, f"amoeboid {am.__version__} ({_core.simd} kernels)\n")


def test_help(command):
    code, out, _ = command("swim --help")
    assert code == 0
    assert "Files of outlines" in out


def test_the_gallery_takes_its_own_flags_and_a_membrane_flow(command):
    code, out, _ = command(
        "swim squirmer --b1 2 --radius 3 --membrane-flow 4 --flow-direction 3.14159265359 --json"
    )
    assert (code, json.loads(out)["displacement"]) == (0, pytest.approx([-1, 0], abs=1e-9))
    assert "--waves does not apply" in command("swim purcell --waves 2")[2]
    assert "needs --membrane-flow" in command("swim barry --flow-direction 2")[2]


def test_a_body_of_points_is_drawn_filmed_and_saved(command):
    files = "--plot a.png --film a.tif --csv a.csv --save a.json"
    code, out, _ = command(f"swim worm --width 0.2 --amplitude 0.5 --tol 1e-2 --json {files}")
    assert (code, json.loads(out)["order"]) == (0, None)
    assert command("swim a.json --tol 1e-2 --json")[1] == out
    filmed = am.read_outlines("a.tif")
    assert (len(filmed.frames), filmed.diameter) == (65, pytest.approx(120, rel=0.01))
