"""Graphs, weights, and the readers of their files and of formulas.

Each reader tells its format from the content.

A large file of plain numbers takes the same path as any other, but only its top is split into
lines here and the core scans the rest. If anything goes wrong, it is read again in full.
"""
