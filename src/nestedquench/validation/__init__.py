"""Stored results against values that their solver never sees."""
