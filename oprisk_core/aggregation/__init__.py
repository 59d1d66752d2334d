"""The annual loss: exactly by FFT, by simulation, and by the single-loss approximation."""

from oprisk_core.aggregation.annual_loss import independent_sum
from oprisk_core.aggregation.simulation import order_statistic_band, simulate
from oprisk_core.aggregation.single_loss import single_loss_approximation

__all__ = ["independent_sum", "order_statistic_band", "simulate", "single_loss_approximation"]
