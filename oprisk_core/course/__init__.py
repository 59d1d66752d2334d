"""Exercises and what-if panels."""
