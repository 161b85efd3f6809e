"""`amoeboid swim`."""



from .. import strokes
from .._swimming.swim import swim
from .output import JsonFlag, print_json

EXAMPLES = "amoeboid swim barry --plot swim.png"


def command(
    source: str,
    as_json: JsonFlag = False,
) -> None:
    """Swim a stroke."""
    run = swim(strokes.barry())
    print_json(run.to_dict()) if as_json else print(run)
