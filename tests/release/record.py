"""Records a release in a new folder of tests/fixtures/release, named after its version.

Run this file with the release's package first on the path.
"""

import json

import pyomo.environ as pyo
from instances import INSTANCES, KEPT_PERIODS, LAYOUTS
from stored import FOLDER, plain
from surface import surface

import routebound as rb


def _models(instance):
    """For each formulation that takes the instance, the size of each component."""
    models = {}
    for formulation in ("strong", "paper"):
        try:
            model = rb.models.build(instance, formulation)
        except rb.InputError:
            assert formulation == "paper"
            continue
        components = model.component_objects((pyo.Var, pyo.Constraint, pyo.Param))
        models[formulation] = {component.name: len(component) for component in components}
    return models


def _solved(instance, **options):
    result = rb.solve(instance, "exact", time_limit=600, parameters={"formulation": "strong"}, **options)
    assert result.status == "optimal", result
    return result


def _write_sections(content, path):
    sections = (f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items())
    path.write_text("{\n" + ",\n".join(sections) + "\n}\n")


def main():
    folder = FOLDER / rb.__version__.removesuffix(".0")
    # This fails for a release that is recorded already, whose files must not change.
    folder.mkdir()
    meanings = {}
    for name, unnamed in INSTANCES.items():
        instance = unnamed.replace(name=name)
        for layout in LAYOUTS:
            rb.write(instance, folder / f"{name}{layout}")
        result = _solved(instance)
        result.write(folder / f"{name}.result.json")
        if name in KEPT_PERIODS:
            kept = _solved(instance, initial=result, keep_periods=KEPT_PERIODS[name])
            kept.write(folder / f"{name}.kept.result.json")
        meanings[name] = {"fields": plain(instance), "models": _models(instance)}
    _write_sections(meanings, folder / "meanings.json")
    _write_sections(surface(), folder / "surface.json")


if __name__ == "__main__":
    main()
