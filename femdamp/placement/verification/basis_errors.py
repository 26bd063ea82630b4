"""The error that a basis leaves in each figure, judged by what became of them all as it grew.

The factors were chosen on 2000 random frames, where no figure that passed was off by more than 0.8 of its limit.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from femdamp.arrays import Flags, Floats
from femdamp.dynamics.spectra.spectrum import UnitWhite
from femdamp.placement.verification.figures import Figures, spectra_of
from femdamp.placement.verification.verifier import MARGIN, Verifier

_FASTEST = 0.3  # no error is believed to have fallen below this share of itself from one basis to the next
_STALLED = 0.4  # a drift in the same direction that has not fallen to this share of the last
_CREEP = 1.5  # counts so many times
_UNSETTLED = 2.5  # likewise a figure's share in a band, times the typical change of all figures there,
_OWN = 3.0  # which counts for no more than so many times its own: some figures hardly depend on the basis
_DURATION = 20.0  # s: for comparing peak factors, whose errors hardly depend on it


@dataclass(frozen=True, eq=False)
class Step:
    """From one basis to the next. Errors are relative, and are those of the members and then of J."""

    fine: Figures
    change: Floats  # with a margin. Each band of frequencies counts apart, lest errors cancel
    drift: Floats  # likewise, but signed, and of the figure as a whole
    shares: Floats  # (bands, figures): of each figure's variance
    unrest: Floats  # (bands, figures): the change of each band over its own size
    moving: Flags  # (figures,): the others are noise

    @classmethod
    def between(cls, verifier: Verifier, coarse: Figures, fine: Figures, moving: Flags) -> Self:
        before, after = (_banded(verifier, each) for each in (coarse, fine))
        values = [np.append(each.responses, each.demands) for each in (coarse, fine)]
        bounded = ~np.isinf(values).all(axis=0)
        differences, totals = np.abs(after - before) * bounded, after.sum(axis=0) + 1e-300
        change = _by_member(fine, MARGIN * differences.sum(axis=0) / (2 * totals))
        if UnitWhite() not in verifier.system.spectra:  # or else peaks mean nothing
            change[fine.outputs :] = np.maximum(change[fine.outputs :], _peak_changes(coarse, fine))
        old, new = (
            np.nan_to_num(np.r_[each.responses, each.demands[0, 0], each.verified.value], posinf=0)
            for each in (coarse, fine)
        )
        moving = np.append(
            moving[: fine.outputs], np.broadcast_to(moving[fine.outputs :], fine.demands.shape)
        )
        return cls(
            fine,
            change=np.append(change, fine.verified.error - fine.verified.floor),
            drift=MARGIN * (new - old) / (np.maximum(new, old) + 1e-300),
            shares=after / totals * bounded,
            unrest=differences / (np.maximum(before, after) + 1e-300),
            moving=moving,
        )

    @property
    def errors(self) -> Floats:
        """From this step alone, where another would cost too much."""
        return np.maximum(self.change, self._unsettled(self.unrest))

    def errors_after(self, earlier: Self | None) -> Floats:
        """One step alone proves little: small bases can agree by luck, or creep one way for long."""
        if earlier is None:
            return np.full(len(self.change), np.inf)
        creeping = self.drift * earlier.drift > _STALLED * earlier.drift**2
        unsettled = self._unsettled(np.maximum(self.unrest, earlier.unrest))
        lasting = np.append(_FASTEST * earlier.change[:-1], earlier.change[-1])  # J must have stayed twice
        return np.max([self.change, lasting, _CREEP * creeping * np.abs(self.drift), unsettled], axis=0)

    def _unsettled(self, unrest: Floats) -> Floats:
        """In a band that it does not resolve, a basis can hold a false resonance through several steps.

        The figure that has it then changes little, but the others show that the band has not settled.
        """
        typical = np.sqrt(unrest**2 @ self.moving / max(self.moving.sum(), 1))
        doubts = np.minimum(typical[:, None], _OWN * unrest) * self.shares / 2
        return np.append(_by_member(self.fine, _UNSETTLED * doubts.sum(axis=0)), 0.0)


def _banded(verifier: Verifier, figures: Figures) -> Floats:
    """The variances (bands, figures) of the outputs, and then of the demands in their own order."""
    demands = [part for each in figures.rms.responses for part in spectra_of(each)[1:]]
    return verifier.banded(figures.rms, np.hstack([figures.nominal.spectra, *demands]))


def _by_member(figures: Figures, errors: Floats) -> Floats:
    """A damper's error is the largest of all its figures."""
    outputs, demands = np.split(errors, [figures.outputs])
    return np.append(outputs, demands.reshape(figures.demands.shape).max(axis=(0, 1)))


def _peak_changes(coarse: Figures, fine: Figures) -> Floats:
    old, new = (
        np.nan_to_num(each.demands * each.peak_factors(_DURATION), posinf=0) for each in (coarse, fine)
    )
    return np.max(np.abs(old - new) / (new + 1e-300), axis=(0, 1))
