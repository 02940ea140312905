"""Design, evaluate and play personal sound zones: libsoundzone with NumPy arrays."""
from ._library import BadInput, Error, Failed, SceneWarning, version as __version__
from .client import Client
from .player import Player, render
from .scene import Scene

__all__ = ["BadInput", "Client", "Error", "Failed", "Player", "Scene", "SceneWarning",
           "__version__", "render"]
