"""Chains of steps and cycles, for any model."""

import eoskit
from eoskit_process.task import Process


@eoskit.hookimpl
def eoskit_tasks() -> list[type[eoskit.Task]]:
    return [Process]
