"""One run, here or in another process.

A run travels as a study that has read all its files, so a worker needs none. A factorisation cannot travel,
and the modes are held in its coordinates: a worker finds those of a structure once, and keeps them for its
next runs.
"""

import io
import pickle
import threading
from dataclasses import dataclass
from typing import Any

import cloudpickle

from femdamp.analyses.optimize import optimize
from femdamp.arrays import Indices, Sparse
from femdamp.dynamics.modes import ModalAnalysis
from femdamp.errors import InputError
from femdamp.results.json_document import result_document
from femdamp.results.sweep_record import Document
from femdamp.study.built_study import BuiltStudy
from femdamp.version import __version__

Answer = tuple[int, Document | str]  # the position of a run, and its result or its error

_latest: dict[str, ModalAnalysis] = {}  # of one structure, since runs come sorted by structure
_one_at_a_time = threading.Lock()  # a worker may have several threads, and an analysis serves only one


@dataclass(frozen=True, eq=False)
class Run:
    position: int
    study: BuiltStudy
    structure: str  # the digest of its structure

    def perform(self) -> Answer:
        try:
            with self.study.naming_errors():
                design = optimize(self.study)
            if not design.finished:
                raise KeyboardInterrupt
            return self.position, result_document(design)
        except Exception as error:
            return self.position, worded(error)

    def packed(self) -> tuple[int, str, bytes]:
        """The arguments of ``perform_packed``."""
        parcel = io.BytesIO()
        _Packer(parcel, self).dump(self)
        return self.position, __version__, parcel.getvalue()


def perform_packed(position: int, version: str, parcel: bytes) -> Answer:
    if version != __version__:
        return position, f"The worker has femdamp {__version__}. Install {version} there."
    with _one_at_a_time:
        run: Run = pickle.loads(parcel)
        return run.perform()


def worded(error: BaseException) -> str:
    """Whatever ends one run must not end the others."""
    return str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"


class _Packer(cloudpickle.Pickler):
    def __init__(self, file: io.BytesIO, run: Run) -> None:
        super().__init__(file)
        self._run = run

    def reducer_override(self, value: Any) -> Any:
        if value is self._run.study:  # with all that it has read, which a plain pickle leaves behind
            return object.__new__, (type(value),), vars(value)
        if value is self._run.study.structure.analysis:
            return _shared_analysis, (self._run.structure, value.mass, value.stiffness, value.nodes)
        return super().reducer_override(value)


def _shared_analysis(structure: str, mass: Sparse, stiffness: Sparse, nodes: Indices | None) -> ModalAnalysis:
    if structure not in _latest:
        _latest.clear()
        _latest[structure] = ModalAnalysis(mass, stiffness, nodes)
    return _latest[structure]
