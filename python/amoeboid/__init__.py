"""How a cell or micro-robot swims by changing shape in 2D Stokes flow."""

import lazy_loader
import numpy  # noqa: F401

from ._core import version as __version__  # noqa: F401

# __init__.pyi lists the public names. Each loads its module on first use.
__getattr__, _, __all__ = lazy_loader.attach_stub(__name__, __file__)
__all__ = sorted([*__all__, "__version__"])
__dir__ = __all__.copy
