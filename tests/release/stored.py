"""Where each release's records are, and the plain form in which they state what an instance means."""

import dataclasses
import json
from collections.abc import Mapping
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).resolve().parents[1] / "fixtures" / "release"
RELEASES = sorted((path.name for path in FOLDER.glob("*.*/")), key=lambda name: tuple(map(int, name.split("."))))


def recorded(release, name):
    return json.loads((FOLDER / release / f"{name}.json").read_text(encoding="utf-8"))


def plain(value):
    """As lists, mappings and numbers. An instance or a vehicle is the mapping of its fields."""
    if dataclasses.is_dataclass(value):
        return {field.name: plain(getattr(value, field.name)) for field in dataclasses.fields(value)}
    if isinstance(value, Mapping):
        return {key: plain(each) for key, each in value.items()}
    if isinstance(value, tuple | list):
        return [plain(each) for each in value]
    return np.asarray(value).tolist()
