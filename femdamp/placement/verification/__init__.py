"""Figures on the full model, each with an estimate of its error."""
