"""Petroleum cuts as components, and the quality of a gas as a task."""

import eoskit
from eoskit_petroleum.cuts import PetroleumCuts
from eoskit_petroleum.quality import GasQuality


@eoskit.hookimpl
def eoskit_component_sources() -> list[type[eoskit.ComponentSource]]:
    return [PetroleumCuts]


@eoskit.hookimpl
def eoskit_tasks() -> list[type[eoskit.Task]]:
    return [GasQuality]
