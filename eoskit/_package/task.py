"""What a plugin's kind of task implements."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

from eoskit._batches.output_units import OutputUnits
from eoskit._contracts.models import TaskKind
from eoskit._package.front import PropertyPackage
from eoskit._results.task import Result


class Task(TaskKind, ABC):
    """A kind of [[tasks]] entry, whose keys are its `options`. `PropertyPackage.run` runs one too."""

    #: Those that the user wants, from `run` on: for round isolines, and for the numbers in notes.
    output_units = OutputUnits({})

    def __init__(self, package: PropertyPackage, settings: Mapping[str, Any]) -> None:
        super().__init__(settings)
        self.package = package

    def check(self) -> None:
        """Raise an error for settings that do not fit the package. It runs before any task does."""

    @abstractmethod
    def run(self) -> Result: ...

    def packages_used(self) -> Sequence[PropertyPackage]:
        """Each that it computes with, for the record of a run."""
        return [self.package]
