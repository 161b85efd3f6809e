"""`amoeboid swim`."""

import importlib
from pathlib import Path
from typing import Annotated, Any

import typer

from .. import _plots
from .._base import InputError, checks
from .._base.files import PICTURE_SUFFIXES, TIFF_SUFFIXES
from .._base.threads import using_threads
from .._swimming.pictures import run_figure
from .._swimming.report import summary
from .._swimming.swim import swim
from . import surroundings
from .output import JsonFlag, ThreadsFlag, check_outputs, reporting
from .sources import CELLS, build_stroke, input_files, is_movie

EXAMPLES = """Examples:

amoeboid swim barry --plot swim.png

amoeboid swim barry --sides one --closed --cycles 30 --json

amoeboid swim barry --closed --wall 12 --plot wall.png

amoeboid swim purcell --amplitude 0.8 --animate purcell.gif

amoeboid swim RoiSet.zip --pixel-size 0.2 --frame-interval 2 --plot cell.png"""


def _cell(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Built-in swimmers", **more)


def _movie(help: str, *names: str, **more: Any) -> Any:
    return typer.Option(*names, help=help, rich_help_panel="Files of outlines", **more)


def _file(help: str) -> Any:
    return typer.Option(help=help, rich_help_panel="Files to write", metavar="FILE")


def command(
    context: typer.Context,
    source: Annotated[
        str,
        typer.Argument(
            help=f"{', '.join(CELLS)}; a saved stroke; or a file or folder of outlines."
        ),
    ],
    cycles: Annotated[int, typer.Option(help="Periods to swim.")] = 1,
    viscosity: Annotated[
        float, typer.Option(help="In Pa·s; water has 0.001. It scales the power alone.")
    ] = 1.0,
    membrane: Annotated[
        str | None,
        typer.Option(help="conformal, uniform or material.", show_default="the stroke's own"),
    ] = None,
    membrane_flow: Annotated[
        float | None,
        typer.Option(
            metavar="SPEED", help="Add a flow of the membrane from the front to the rear."
        ),
    ] = None,
    flow_direction: Annotated[
        float | None,
        typer.Option(metavar="ANGLE", help="Of that front, in radians from +x.", show_default="0"),
    ] = None,
    order: Annotated[
        int | None, typer.Option(help="Terms in the map: 30 for cells; from the data for outlines.")
    ] = None,
    tol: Annotated[
        float | None, typer.Option(help="Relative error allowed.", show_default="by the stroke")
    ] = None,
    threads: ThreadsFlag = None,
    as_json: JsonFlag = False,
    csv: Annotated[Path | None, _file("The time series, as a table.")] = None,
    plot: Annotated[
        Path | None, _file("The shapes along the path: .png, .pdf, .svg or .jpg.")
    ] = None,
    animate: Annotated[Path | None, _file("The flow around the moving cell: .gif.")] = None,
    film: Annotated[Path | None, _file("The run as a microscope's stack of masks: .tif.")] = None,
    save: Annotated[Path | None, _file("The stroke itself: .json.")] = None,
    wall: Annotated[
        float | None, surroundings.option("Start this high above the wall y = 0.", "HEIGHT")
    ] = None,
    channel_width: Annotated[
        float | None, surroundings.option("Swim in a channel along x.", "WIDTH")
    ] = None,
    chamber: Annotated[float | None, surroundings.option("Swim in a round one.", "RADIUS")] = None,
    offset: Annotated[
        float | None, surroundings.option("Start off the channel's or chamber's middle.", "Y")
    ] = None,
    heading: Annotated[
        float | None, surroundings.option("Start turned by this, in radians.", "ANGLE")
    ] = None,
    shear: Annotated[float | None, surroundings.option("Impose u = RATE · y.", "RATE")] = None,
    repulsion: Annotated[
        float | None, surroundings.option("Push off walls within this range.", "LENGTH")
    ] = None,
    length: Annotated[float | None, _cell("Of the body, in μm. Barry's is 22.")] = None,
    width: Annotated[float | None, _cell("Of the body, in μm. Barry's is 4.")] = None,
    height: Annotated[
        float | None, _cell("How far a protrusion grows, in μm. Barry's is 3.")
    ] = None,
    protrusion_width: Annotated[float | None, _cell("In μm. Barry's is 2.")] = None,
    period: Annotated[float | None, _cell("In s. Barry's is 90.")] = None,
    amplitude: Annotated[float | None, _cell("Of worm, purcell or pushmepullyou.")] = None,
    waves: Annotated[float | None, _cell("Along the worm.")] = None,
    radius: Annotated[
        float | None, _movie("Half the width of a midline's body; also the squirmer's.")
    ] = None,
    b1: Annotated[float | None, _cell("The squirmer's slip is b1 sin θ + b2 sin 2θ.")] = None,
    b2: Annotated[float | None, _cell("Below 0 it is a pusher, and above 0 a puller.")] = None,
    inflate: Annotated[
        float | None, _cell("The factor on a_1 that smooths the skeleton: 1.05.")
    ] = None,
    sides: Annotated[str | None, _cell("Where protrusions run: both, one or alternate.")] = None,
    grow: Annotated[
        bool | None,
        _cell("With --no-grow, protrusions keep their full height.", "--grow/--no-grow"),
    ] = None,
    closed: Annotated[
        bool | None,
        _cell("Protrusions sink back into the wall, so the stroke truly repeats.", "--closed"),
    ] = None,
    pixel_size: Annotated[float | None, _movie("In μm. It overrides the file's.")] = None,
    frame_interval: Annotated[float | None, _movie("In s. It overrides the file's.")] = None,
    cell: Annotated[str | None, _movie("Which cell; or all, for a table of every one.")] = None,
    mask_channel: Annotated[int | None, _movie("The channel of the masks, from 1.")] = None,
    frames: Annotated[
        str | None, _movie("By the file's own numbers, both included.", metavar="A:B")
    ] = None,
    skip_bad_frames: Annotated[
        bool | None, _movie("Go on without frames that are faulty.", "--skip-bad-frames")
    ] = None,
    smoothing: Annotated[
        float | None, _movie("A length, in μm or pixels. Chosen from the noise by default.")
    ] = None,
    time_smoothing: Annotated[
        float | None, _movie("A Gaussian's deviation, in the movie's time unit. Chosen by default.")
    ] = None,
    area: Annotated[str | None, _movie("measured, or constant to rescale every frame.")] = None,
) -> None:
    """Swim a cell, a saved stroke or a movie of outlines, and report how far it gets."""
    pictures = [(plot, PICTURE_SUFFIXES), (animate, (".gif",)), (film, TIFF_SUFFIXES)]
    check_outputs([(csv, ()), *pictures, (save, (".json",))], input_files(source))
    with reporting(context, as_json) as show, using_threads(threads):
        if membrane_flow is None and flow_direction is not None:
            raise InputError("--flow-direction needs --membrane-flow. Give both, or neither.")
        speed = checks.real(membrane_flow or 0, "membrane_flow")
        direction = checks.real(flow_direction or 0, "flow_direction")
        scenery = surroundings.wanted(context.params)
        if cell == "all" and is_movie(source):
            every_cell = importlib.import_module(".every_cell", __package__)  # It is slow to load.
            if every_cell.swim_every_cell(context):
                return None
        stroke = build_stroke(source, context.params)
        stroke = stroke.with_membrane_flow(speed, direction) if speed else stroke
        if scenery:
            return surroundings.swim_among(stroke, scenery, context.params, show)
        run = swim(stroke, cycles, membrane, viscosity, tol, progress=True)
        try:
            show(summary(run), run.to_dict())
        finally:  # A closed pipe must not cost the files.
            if save:
                stroke.save(save)
            if plot:
                _plots.save(run_figure(run), plot)
            if animate:
                run.animate(animate, progress=True)
            if csv:  # These two come last, since they refuse a run of too many cycles.
                run.to_csv(csv)
            if film:
                run.film(film)
