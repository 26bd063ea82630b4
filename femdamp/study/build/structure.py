"""A study's structure as matrices, whether it came as a frame or as matrices."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy import sparse

from femdamp.arrays import Floats, Indices, Sparse
from femdamp.dynamics.factors.factorise import factorise
from femdamp.dynamics.modes import ModalAnalysis
from femdamp.errors import InputError
from femdamp.fem.dofmap import DofMap
from femdamp.formats.units import METRES, NEWTONS, deck_units
from femdamp.results.design_record import Lines
from femdamp.results.modal_record import Model
from femdamp.structure.axes import member_vectors, normalised
from femdamp.structure.frame import Frame
from femdamp.structure.wireframe import Label
from femdamp.study.build.matrix_structure import matrix_model
from femdamp.study.build.selector import Selector
from femdamp.study.schema.model import StructureTable
from femdamp.study.schema.study_file import Tables, missing
from femdamp.study.schema.validation import within
from femdamp.study.schema.values import AXES, Vector
from femdamp.study.sources import Sources

_MODULI = (1e9, 7e11)  # Pa: from below masonry and timber to above carbon fibre


@dataclass(frozen=True, eq=False)
class Structure:
    """Matrices without a table of dofs are *plain*: row i is taken for a node at z = i that moves along x."""

    analysis: ModalAnalysis
    dof_map: DofMap
    selector: Selector
    frame: Frame | None
    plain: bool
    masses: Floats  # (3,): the total along each axis
    ground_load: Callable[[Vector], Floats]  # −M r for a ground acceleration along a direction
    length_unit: str | None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    ground_notes: tuple[str, ...] = ()  # these two matter only under ground motion
    ground_warnings: tuple[str, ...] = ()
    turning_load: Floats | None = None  # see ``Assembly``
    force_unit: str | None = None

    @property
    def node_ids(self) -> tuple[Label, ...]:
        return self.selector.wireframe.node_ids

    @property
    def points(self) -> Floats:
        return self.selector.wireframe.points

    @property
    def vertical(self) -> str:
        """The name of the axis that points up."""
        return "xyz"[self.selector.wireframe.up]

    @cached_property
    def model(self) -> Model:
        points = self.points if self.selector.located else None
        outline = self.selector.wireframe if self.selector.located and not self.frame else None
        return Model(self.analysis.dofs, self.node_ids, points, self.frame, float(self.masses.max()), outline)

    def direction(self, given: Vector | None) -> Vector:
        """The direction of something at one node, or of a drift."""
        if self.plain and given is not None:
            raise InputError(
                "`direction` does not apply to matrices, whose nodes are rows",
                "Remove it, or give [structure] a table of `dofs`",
            )
        if self.plain:
            return AXES["x"]
        if given is None:
            raise InputError("`direction` is missing", 'Give "x", "y", "z" or a vector')
        return given

    def stretch(self, ends: Indices, given: Vector | None) -> tuple[Sparse, Lines]:
        """The columns (dofs, k) of pairs (k, 2) that are all of one node or all of two, and where they lie."""
        lengths = np.full(len(ends), np.nan)
        located, single = self.selector.located, ends[0, 1] < 0
        direction = None if given is None and located and not single else self.direction(given)
        if single and direction:
            columns = self.dof_map.at_nodes(ends[:, 0], direction)
        else:
            columns = self.dof_map.between(ends, direction)
        vectors = member_vectors(self.points, ends)
        if located and not single:
            lengths = np.linalg.norm(vectors, axis=1)
        directions = normalised(vectors) if direction is None else np.tile(direction, (len(ends), 1))
        return columns, Lines(ends, directions * (not self.plain), lengths)

    def stretches(self, ends: Indices, given: list[Vector | None]) -> tuple[Sparse, Lines]:
        """As ``stretch``, for any mixture of pairs, each with its own direction."""
        batches: dict[tuple[bool, Vector | None], list[int]] = {}
        for position, key in enumerate(zip((ends[:, 1] < 0).tolist(), given, strict=True)):
            batches.setdefault(key, []).append(position)
        parts = [self.stretch(ends[positions], direction) for (_, direction), positions in batches.items()]
        if len(parts) == 1:
            return parts[0]
        if not parts:
            return sparse.csc_array((self.analysis.dofs, 0)), Lines(ends, np.empty((0, 3)), np.empty(0))
        order = np.argsort(np.concatenate(list(batches.values())))
        columns = sparse.hstack([columns for columns, _ in parts], format="csc")
        return columns[:, order], Lines.joined([lines for _, lines in parts]).take(order)


def build_structure(tables: Tables, sources: Sources) -> Structure:
    table = tables.structure
    if table is None:
        raise missing("[structure]", "`mesh`, `nodes` and `members`, `deck`, or `mass` and `stiffness`")
    with within("structure"):
        return _of_matrices(table, sources) if table.has_matrices else _of_frame(table, tables, sources)


def _of_frame(table: StructureTable, tables: Tables, sources: Sources) -> Structure:
    from femdamp.fem.assembly import assemble
    from femdamp.structure.diagnostics import diagnose
    from femdamp.study.build.frame.framing import build_frame
    from femdamp.study.build.frame.near_misses import near_miss_warnings

    frame, selector = build_frame(table, tables, sources)
    assembly = assemble(frame, _static_solver)
    warnings = (*frame.warnings, *diagnose(frame).warnings, *near_miss_warnings(tables, selector))
    warnings += _unit_warnings(table, frame)
    warnings += (*assembly.warnings, *(f"Left out of the model: {part}" for part in frame.skipped))
    notes = dict.fromkeys((*frame.wireframe.notes, *assembly.notes, *_inner_notes(selector)))
    return Structure(
        analysis=ModalAnalysis(assembly.mass, assembly.stiffness, assembly.dof_map.nodes),
        dof_map=assembly.dof_map,
        selector=selector,
        frame=frame,
        plain=False,
        masses=frame.node_masses.sum(axis=0),
        ground_load=assembly.ground_load,
        length_unit=table.length_unit,
        force_unit=table.force_unit,
        notes=tuple(note for note in notes if note not in warnings),
        warnings=warnings,
        turning_load=assembly.turning_load,
    )


def _static_solver(stiffness: Sparse) -> Callable[[Floats], Floats]:
    factor = factorise(stiffness)
    return lambda load: factor.backward(factor.forward(load[:, None]))[:, 0]


def _unit_warnings(table: StructureTable, frame: Frame) -> tuple[str, ...]:
    """A wrong ``force_unit`` changes no result, but would mislabel every force."""
    stated, (force, length) = table.force_unit, deck_units(frame.units)
    if stated and force and stated != force:
        raise InputError(f'force_unit is "{stated}", but the deck is in {force}', "Remove force_unit")
    length = length or table.length_unit
    if force or not (stated and length and len(frame.member_section)):
        return ()
    modulus = frame.sections[np.bincount(frame.member_section).argmax()].material.E
    pascals = modulus * NEWTONS[stated] / METRES[length] ** 2
    if _MODULI[0] <= pascals <= _MODULI[1]:
        return ()
    return (
        f"In {stated} and {length}, E = {modulus:g} is {pascals / 1e9:.3g} GPa, which no building material has. "
        "Check `force_unit` and `length_unit`: they label every figure.",
    )


def _inner_notes(selector: Selector) -> tuple[str, ...]:
    if not (added := len(selector.wireframe.points) - len(selector.uncut.points)):
        return ()
    return (
        f"`subdivide` added {added:,} nodes. Supports, masses, loads, responses and candidates stay on the "
        "model's own nodes, unless their selection has `inner = true` or matches only added ones."
        + " On shells, a node between supported corners is supported too."
        * bool(len(selector.uncut.faces)),
    )


def _of_matrices(table: StructureTable, sources: Sources) -> Structure:
    model, located = matrix_model(table, sources)
    return Structure(
        analysis=ModalAnalysis(model.mass, model.stiffness),
        dof_map=DofMap(model.wireframe, model.expansion),
        selector=Selector(model.wireframe, model.wireframe, sources, located),
        frame=None,
        plain=table.source == "mass" and table.dofs is None,
        masses=model.masses,
        ground_load=partial(np.dot, model.ground_load),
        length_unit=table.length_unit,
        force_unit=table.force_unit,
        notes=model.notes,
        warnings=model.warnings,
        ground_notes=model.ground_notes,
        ground_warnings=model.ground_warnings,
    )
