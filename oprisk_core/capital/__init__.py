"""From cells to a total: dependence, allocation and the Basel formulas."""
