from .boundaries import Boundary as Boundary
from .boundaries import Chamber as Chamber
from .boundaries import Channel as Channel
from .boundaries import Wall as Wall
from .members import Swimmer as Swimmer
from .run import SceneRun as SceneRun
from .run import summary as summary
from .scene import Scene as Scene
