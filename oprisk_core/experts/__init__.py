"""Eliciting and pooling opinions."""
