"""Writes tests/fixtures/release. Only a release may: run this file with its package first on the path."""

import dataclasses
import json
from pathlib import Path

import numpy as np
from instances import INSTANCES, LAYOUTS
from surface import surface

import routebound as rb

FOLDER = Path(__file__).resolve().parents[1] / "fixtures" / "release"


def _model(instance, formulation):
    import pyomo.environ as pyo

    components = rb.models.build(instance, formulation).component_objects((pyo.Var, pyo.Constraint, pyo.Param))
    return {component.name: len(component) for component in components}


def main():
    FOLDER.mkdir(exist_ok=True)
    meanings = {}
    for name, unnamed in INSTANCES.items():
        instance = unnamed.replace(name=name)
        for layout in LAYOUTS:
            rb.write(instance, FOLDER / f"{name}{layout}")
        result = rb.solve(instance, "exact", time_limit=600, parameters={"formulation": "strong"})
        assert result.status == "optimal"
        result.write(FOLDER / f"{name}.result.json")
        fields = {
            field.name: np.asarray(getattr(instance, field.name)).tolist() for field in dataclasses.fields(instance)
        }
        meanings[name] = {"fields": fields, "models": {each: _model(instance, each) for each in ("strong", "paper")}}
    for name, content in (("meanings", meanings), ("surface", surface())):
        sections = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
        (FOLDER / f"{name}.json").write_text("{\n" + ",\n".join(sections) + "\n}\n")


if __name__ == "__main__":
    main()
