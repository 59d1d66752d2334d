"""The annual loss: exactly by FFT, by simulation, and by the single-loss approximation."""
