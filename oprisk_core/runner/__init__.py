"""Running notebooks headless."""
