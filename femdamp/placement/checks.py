"""How far the figures behind J can be trusted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from femdamp.arrays import Flags, Floats

MOST_ERROR = 0.01  # of a figure that counts as verified
_NAMED = 8  # numbers in a warning
# What each kind of figure is called, and what its members are numbered as.
_WORDS = {
    "responses": ("The {} with dampers", "response"),
    "responses_bare": ("The {} without dampers", "response"),
    "demands": ("The force, stroke or velocity", "damper"),
    "loss": ("J after the loss", "damper"),
    "complex_modes": ("The frequency or damping ratio with dampers", "mode"),
    "even": ("J of the even spread", ""),
    "responses_even": ("The {} under the even spread", "response"),
}


@dataclass(frozen=True)
class Check:
    """The verification of one kind of figure."""

    figure: str  # objective, or a key of _WORDS
    error: float  # the largest relative estimate
    verified: bool
    how: str
    doubtful: tuple[int, ...] = ()  # the positions of the responses, dampers or modes that are not verified

    @classmethod
    def of(cls, figure: str, errors: Floats, how: str) -> Self:
        doubtful = tuple(np.flatnonzero(~(errors <= MOST_ERROR)).tolist())
        return cls(figure, float(errors.max(initial=0.0)), not doubtful, how, doubtful)


def doubts(checks: Sequence[Check], measure: str = "RMS") -> tuple[str, ...]:
    """A warning for each kind of figure that is not verified. J has a warning of its own."""
    return tuple(_doubt(check, measure) for check in checks if not check.verified and check.figure in _WORDS)


def zeros(still: Flags, outputs: int) -> tuple[str, ...]:
    """A note on the outputs, and then the dampers, whose figures were too small to resolve."""
    kinds = zip(("response", "damper"), np.split(still, [outputs]), strict=True)
    named = [f"{kind} {_numbered(np.flatnonzero(each).tolist())}" for kind, each in kinds if each.any()]
    reason = (
        "slow loads do not move them, and what the basis shows is noise below a thousandth of the largest"
    )
    return (f"Figures of {' and '.join(named)} are given as 0: {reason}.",) if named else ()


def _numbered(positions: Sequence[int]) -> str:
    numbers, more = ", ".join(str(position + 1) for position in positions[:_NAMED]), len(positions) - _NAMED
    return numbers + (f" and {more} more" if more > 0 else "")


def _doubt(check: Check, measure: str) -> str:
    name, member = _WORDS[check.figure]
    name = name.format(measure)
    if member:
        name += f" of {member} {_numbered(check.doubtful)}"
    amount = f"up to {check.error:.0%}" if check.error < 1 else "as much as its own size"
    return f"{name} is not verified to {MOST_ERROR:.0%}: it may be off by {amount}."
