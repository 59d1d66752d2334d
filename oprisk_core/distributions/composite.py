"""Severities built from other severities."""

from dataclasses import dataclass

import numpy as np

from oprisk_core.checks import Values, numbers
from oprisk_core.distributions.adapter import as_severity
from oprisk_core.distributions.base import Severity
from oprisk_core.distributions.severity import GPD


@dataclass(frozen=True)
class Truncated(Severity):
    """A severity given that the loss reaches ``threshold``: P(X > x) / P(X > threshold).

    Examples
    --------
    >>> print(f"{Truncated(GPD(xi=0, beta=5), threshold=20).mean():.1f}")
    25.0
    """

    severity: Severity
    threshold: Values

    def __post_init__(self) -> None:
        self._store(
            severity=as_severity(self.severity),
            threshold=numbers("threshold", self.threshold, at_least=0),
        )
        if np.any(self.severity.logsf(self.threshold) == -np.inf):
            raise ValueError("threshold is above every loss that the severity can produce")

    def logsf(self, x: Values) -> Values:
        inner = self.severity
        return inner.logsf(np.maximum(x, self.threshold)) - inner.logsf(self.threshold)

    def logpdf(self, x: Values) -> Values:
        inside = self.severity.logpdf(x) - self.severity.logsf(self.threshold)
        return np.where(np.less(x, self.threshold), -np.inf, inside)[()]

    def inverse_logsf(self, log_probability: Values) -> Values:
        amount = self.severity.inverse_logsf(log_probability + self.severity.logsf(self.threshold))
        return np.maximum(amount, self.threshold)

    def mean_above(self, above: Values) -> Values:
        return self.severity.mean_above(np.maximum(above, self.threshold))

    def limited_moments(self, x: Values, above: Values = None) -> tuple[Values, Values]:
        start = self.threshold if above is None else np.maximum(above, self.threshold)
        return self.severity.limited_moments(x, start)


@dataclass(frozen=True)
class Spliced(Severity):
    """A body up to ``tail.threshold``; the body's mass above it follows the tail instead.

    This is equation 5.9 of Dahlberg (2015). The density usually jumps at the threshold.

    Examples
    --------
    >>> from oprisk_core import Lognormal
    >>> severity = Spliced(Lognormal(9, 2), GPD(xi=0.9, beta=1e6, threshold=1e5))
    >>> print(f"{severity.sf(1e5):.4f}")
    0.1045
    """

    body: Severity
    tail: GPD | Truncated

    def __post_init__(self) -> None:
        if not isinstance(self.tail, GPD | Truncated):
            raise ValueError("tail must be a GPD or a Truncated severity, which have a threshold")
        numbers("tail.threshold", self.tail.threshold, above=0)
        self._store(body=as_severity(self.body, "body"))

    def logsf(self, x: Values) -> Values:
        return self.body.logsf(np.minimum(x, self.tail.threshold)) + self.tail.logsf(x)

    def logpdf(self, x: Values) -> Values:
        tau = self.tail.threshold
        in_tail = self.body.logsf(tau) + self.tail.logpdf(x)
        return np.where(np.greater(x, tau), in_tail, self.body.logpdf(x))[()]

    def inverse_logsf(self, log_probability: Values) -> Values:
        log_share = self.body.logsf(self.tail.threshold)
        in_tail = self.tail.inverse_logsf(np.minimum(log_probability - log_share, 0.0))
        in_body = self.body.inverse_logsf(np.maximum(log_probability, log_share))
        return np.asarray(np.where(log_probability < log_share, in_tail, in_body))[()]

    def _tail_share(self, above: Values) -> tuple[Values, Values]:
        """P(X > tau | X > above), and the point from which the body is conditioned."""
        tau = self.tail.threshold
        if above is None:
            return self.body.sf(tau), None
        start = np.minimum(above, tau)
        return np.exp(self.body.logsf(tau) - self.body.logsf(start)), start

    def mean_above(self, above: Values) -> Values:
        tau, (share, start) = self.tail.threshold, self._tail_share(above)
        excess = np.where(share > 0, self.tail.mean_above(above) - tau, 0.0)
        return self.body.limited_moments(tau, start)[0] + share * excess

    def limited_moments(self, x: Values, above: Values = None) -> tuple[Values, Values]:
        tau, (share, start) = self.tail.threshold, self._tail_share(above)
        body = self.body.limited_moments(np.minimum(x, tau), start)
        tail = self.tail.limited_moments(np.maximum(x, tau), above)
        share = share * (x > tau)  # or the tail's rounding error would swamp a tiny x
        return body[0] + share * (tail[0] - tau), body[1] + share * (tail[1] - tau * tau)
