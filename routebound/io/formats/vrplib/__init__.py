"""VRPLIB instances: the standard layout, Vigo's, and PyVRP's sections for time and fleets.

The vrplib package reads neither Vigo's layout nor lower case, and its errors name no line.
"""

from routebound.io.formats.vrplib.file import is_vrplib
from routebound.io.formats.vrplib.reading import read_vrplib
from routebound.io.formats.vrplib.writing import write_vrplib

__all__ = ["is_vrplib", "read_vrplib", "write_vrplib"]
