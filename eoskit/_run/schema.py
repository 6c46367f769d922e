"""A JSON Schema of configs for editors, with the keys of the installed plugins."""

from collections.abc import Iterable, Mapping
from typing import Any

from eoskit._assembly.registry import Registry
from eoskit._batches.tasks import KINDS
from eoskit._compiler.solver import Solver
from eoskit._config import units
from eoskit._config.base import Table
from eoskit._config.model import ComponentConfig, ModelConfig, ReferenceConfig
from eoskit._config.run import RunConfig, StatesConfig, TaskConfig
from eoskit._config.tables import FORMATS, PLOT_FORMATS, InputConfig, OutputConfig, WorkersConfig
from eoskit._contracts.models import TaskKind
from eoskit._contracts.parameters import Parameter, TextFile
from eoskit._tables.table_file import TableFile

Schema = dict[str, Any]

_TEXT: Schema = {"type": "string"}
_VALUE: Schema = {"type": ["number", "string"]}
_KINDS: dict[type, Schema] = {
    float: _VALUE,
    int: {"type": "integer"},
    bool: {"type": "boolean"},
    str: _TEXT,
    dict: {"type": "object"},
    TextFile: _TEXT,
}
_DESCRIPTIONS = {
    "eos": "The equation of state.",
    "components": "Names, aliases or CAS numbers, a named blend, or tables with constants.",
    "interactions": "The mixing rule's parameters for each pair.",
    "reference": "The reference state of h and s.",
    "solvers": "By job, the solvers that replace the default ones.",
    "z": 'Mole fractions as a list or by name. Texts such as "50 mass %" work too.',
    "input": "A CSV, TSV or xlsx table, relative to the config.",
    "normalise": 'Scales a composition that sums to near 1 or 100; with "amounts", any.',
    "basis": "Of the output, and of a specification without a unit.",
    "scheduler": "The address of a Dask scheduler.",
    "kind": "What the task computes.",
}


def _object(properties: Mapping[str, Schema], required: Iterable[str] = ()) -> Schema:
    return {
        "type": "object",
        "properties": dict(properties),
        "required": list(required),
        "additionalProperties": False,
    }


def _one_or_more(item: Schema) -> Schema:
    return {"anyOf": [item, {"type": "array", "items": item}]}


_GRID = {
    "anyOf": [
        _one_or_more(_VALUE),
        _object({"from": _VALUE, "to": _VALUE, "points": _KINDS[int], "step": _VALUE}, ["from", "to"]),
    ]
}


def _keys(table: type[Table], **known: Schema) -> Schema:
    """Its own fields, so that no key is missed. A run checks the values that are not `known`."""
    fields = {field.alias or name: field for name, field in table.model_fields.items()}
    described = {key: {"description": text} for key, text in _DESCRIPTIONS.items()}
    properties = {key: known.get(key, {}) | described.get(key, {}) for key in fields}
    return _object(properties, [key for key, field in fields.items() if field.is_required()])


def _extended(schema: Schema, more: Mapping[str, Schema]) -> Schema:
    return schema | {"properties": schema["properties"] | dict(more)}


def _of_kind(kind: type) -> Schema:
    if kind is TableFile:
        return {"anyOf": [_TEXT, _keys(InputConfig, decimal={"enum": [".", ","]})]}
    return _GRID if kind is list else _KINDS.get(kind, {})


def _declared(parameters: Mapping[str, Parameter]) -> dict[str, Schema]:
    return {
        key: ({"enum": list(p.choices)} if p.choices else _of_kind(p.kind))
        | {"description": f"{p.doc} [{p.unit}]" if p.unit else p.doc}
        for key, p in parameters.items()
    }


def _choice(classes: list[Any]) -> Schema:
    tables = [_object({"name": {"const": cls.name}} | _declared(cls.options), ["name"]) for cls in classes]
    return {"anyOf": [{"enum": [cls.name for cls in classes]}, *tables]}


def _model(registry: Registry) -> Schema:
    def of_kind(kind: str) -> list[Any]:
        return [offer.cls for offer in registry.offers if offer.kind == kind]

    def every(attribute: str) -> dict[str, Schema]:
        return _declared(
            {k: p for offer in registry.offers for k, p in getattr(offer.cls, attribute, {}).items()}
        )

    component = _extended(
        _keys(ComponentConfig, name=_TEXT, Tc=_VALUE, Pc=_VALUE, M=_VALUE), every("component_parameters")
    )
    with_fractions = {"type": "object", "not": {"required": ["name"]}}
    # A pair's numbers may be functions of T too.
    pair = {key: {"description": own["description"]} for key, own in every("pair_parameters").items()}
    jobs = {offer.cls.job: offer.kind for offer in registry.offers if issubclass(offer.cls, Solver)}
    return _keys(
        ModelConfig,
        eos=_choice(of_kind("equation of state")),
        transport=_choice(of_kind("transport model")),
        mixing_rule=_choice(of_kind("mixing rule")),
        components={"anyOf": [_one_or_more({"anyOf": [_TEXT, component]}), with_fractions]},
        interactions=_one_or_more(_object({"pair": {"type": "array", "items": _TEXT}} | pair, ["pair"])),
        solvers=_object({job: _choice(of_kind(kind)) for job, kind in jobs.items()}),
        reference={"anyOf": [_TEXT, _keys(ReferenceConfig)]},
    )


def config_schema(registry: Registry) -> Schema:
    system = {"enum": list(units.SYSTEMS)}
    output = _keys(
        OutputConfig,
        format={"enum": list(FORMATS)},
        plots={"enum": list(PLOT_FORMATS)},
        units={"anyOf": [system, _object(dict.fromkeys(units.QUANTITIES, _TEXT) | {"system": system})]},
        columns=_one_or_more(_TEXT),
    )
    known: dict[str, Any] = dict.fromkeys(units.SPECIFICATIONS, _GRID) | {
        "input": _of_kind(TableFile),
        "basis": {"enum": ["molar", "mass"]},
        "phase": {"enum": ["vapour", "liquid"]},
    }
    of_states: Schema = _keys(StatesConfig, **known)["properties"]
    kinds = dict.fromkeys(KINDS, of_states)
    kinds |= {
        offer.cls.name: _declared(offer.cls.options)
        | (
            {"normalise": of_states["normalise"]}
            if TaskKind.COMPOSITION in offer.cls.options.values()
            else {}
        )
        for offer in registry.offers
        if offer.kind == "task kind"
    }
    changes, shared = {"$ref": "#/definitions/model"}, {"$ref": "#/definitions/output"}
    task = _keys(TaskConfig, name=_TEXT, kind={"enum": list(kinds)}, model=changes, output=shared)
    by_kind = [
        {"if": {"properties": {"kind": {"const": kind}}}, "then": _extended(task, own)}
        for kind, own in kinds.items()
    ]
    whole = _keys(
        RunConfig,
        model={"allOf": [changes], "required": ["eos", "components"]},
        tasks={"type": "array", "items": task | {"additionalProperties": True, "allOf": by_kind}},
        output=shared,
        workers=_keys(WorkersConfig, threads=_KINDS[int], scheduler=_TEXT, patience={"type": "number"}),
    )
    definitions = {"model": _model(registry) | {"required": []}, "output": output}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "eoskit config",
        **whole,
        "definitions": definitions,
    }
