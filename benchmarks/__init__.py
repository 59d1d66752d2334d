"""Side-by-side timings and calibration studies. Run ``python -m benchmarks``."""
