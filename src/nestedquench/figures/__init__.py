"""Datasets in, matplotlib figures out. Nothing here solves anything."""
