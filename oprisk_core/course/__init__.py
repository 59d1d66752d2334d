"""Exercises and what-if panels."""

from oprisk_core.course.exercises import check
from oprisk_core.course.panel import Control, Panel

__all__ = ["Control", "Panel", "check"]
