"""The papers' printed results, and our verdict on each."""

from oprisk_core.ledger.book import Ledger

__all__ = ["Ledger"]
