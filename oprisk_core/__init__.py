"""Bayesian operational-risk models."""
