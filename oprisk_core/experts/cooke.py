"""Cooke's classical model: weigh experts by how they do on questions with known answers.

Each expert gives a few quantiles for every seed question. *Calibration* is the p-value of the
claim that the true values fall between those quantiles as often as they should. *Information*
is how much tighter the expert's distribution is than a uniform one over the question's range.
The method is from Cooke (1991); Peters and Hübner (2009) outline it in section 1.4.1.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from oprisk_core.checks import Values, numbers


@dataclass(frozen=True)
class Score:
    """Calibration and information: of each expert, or of their pool."""

    calibration: np.ndarray
    information: np.ndarray

    @property
    def combined(self) -> np.ndarray:
        return self.calibration * self.information


@dataclass(frozen=True)
class SeedPanel:
    """Experts' answers to seed questions. For a logarithmic scale, pass logarithms.

    Parameters
    ----------
    quantiles
        An array of experts by questions by levels.
    truths
        The known answer to each question.
    levels
        The probabilities of the quantiles.
    overshoot
        A question's range covers all answers and the truth, plus this share at each end.

    Examples
    --------
    >>> panel = SeedPanel([[[0, 5, 10]] * 4, [[1, 2, 3]] * 4], truths=[4, 6, 3.5, 7])
    >>> panel.optimal_weights()[0].round(3)
    array([0.998, 0.002])
    """

    quantiles: Values
    truths: Values
    levels: ArrayLike = (0.05, 0.5, 0.95)
    overshoot: float = 0.1

    def __post_init__(self) -> None:
        quantiles = np.asarray(numbers("quantiles", self.quantiles))
        numbers("truths", self.truths), numbers("overshoot", self.overshoot, above=0)
        if np.any(np.diff(self._chances) <= 0):
            raise ValueError("levels must rise, between 0 and 1")
        if quantiles.shape[1:] != (np.size(self.truths), np.size(self.levels)):
            raise ValueError("quantiles must be an array of experts by truths by levels")
        if np.any(np.diff(quantiles) <= 0):
            raise ValueError("quantiles must rise with their level")

    @property
    def _chances(self) -> np.ndarray:
        return np.concatenate([[0.0], self.levels, [1.0]])

    def _with_ends(self, quantiles: ArrayLike) -> np.ndarray:
        """The quantiles between the two ends of each question's range."""
        low = np.minimum(np.min(self.quantiles, axis=(0, 2)), self.truths)[:, None]
        high = np.maximum(np.max(self.quantiles, axis=(0, 2)), self.truths)[:, None]
        margin, zeros = (
            self.overshoot * (high - low),
            np.zeros_like(quantiles, dtype=float)[..., :1],
        )
        return np.concatenate([zeros + low - margin, quantiles, zeros + high + margin], axis=-1)

    def _score(self, quantiles: ArrayLike) -> Score:
        expected = np.diff(self._chances)
        bins = np.sum(np.asarray(self.truths)[:, None] > quantiles, axis=-1)
        observed = np.mean(bins[..., None] == np.arange(len(expected)), axis=-2)
        surprise = 2 * np.size(self.truths) * special.rel_entr(observed, expected).sum(axis=-1)
        widths = np.diff(self._with_ends(quantiles))
        uniform = widths / widths.sum(axis=-1, keepdims=True)
        information = special.rel_entr(expected, uniform).sum(axis=-1).mean(axis=-1)
        return Score(special.chdtrc(len(expected) - 1, np.maximum(surprise, 0)), information)

    def scores(self) -> Score:
        """Each expert's scores."""
        return self._score(self.quantiles)

    def pooled_score(self, weights: ArrayLike) -> Score:
        """The scores of the linear pool with these weights, as if it were one more expert."""
        pooled = []
        for answers in self._with_ends(self.quantiles).swapaxes(0, 1):
            points = np.unique(answers)
            cdfs = [np.interp(points, answer, self._chances) for answer in answers]
            cdf = np.average(cdfs, axis=0, weights=np.asarray(weights))
            pooled.append(np.interp(self._chances[1:-1], cdf, points))
        return self._score(np.array(pooled))

    def optimal_weights(self) -> tuple[np.ndarray, float]:
        """Global weights, and the cut-off on calibration under which the pool scores best."""
        scores = self.scores()
        if not scores.combined.any():
            raise ValueError("every expert's calibration is zero, so none can be given weight")
        cutoffs = np.unique(scores.calibration[scores.combined > 0])
        candidates = [scores.combined * (scores.calibration >= cutoff) for cutoff in cutoffs]
        best = np.argmax([self.pooled_score(weights).combined for weights in candidates])
        return candidates[best] / candidates[best].sum(), float(cutoffs[best])
