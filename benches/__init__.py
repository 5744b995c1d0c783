"""The benchmarks, with a folder for each question. `python -m benches` lists them.

A folder's `__init__.py` asks its question, and names its functions as "module.function". Those in
`SECTIONS` return a report. Those in `TOOLS` prepare what the sections read, and run only if named.
A module is imported only when it runs, so a section needs no other section's packages.
"""
