"""The version number of jettyfem."""

__version__ = "0.3.0"
