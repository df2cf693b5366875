"""Publish a known town in a random layout, and judge what the reader makes of it.

A seed draws a `layout`, and a `known_town` with as much detail as that layout shows. `shapes`
arranges its counts, `tables` words them (with `words` and `times`), and `files` writes them. The
`judge` loads the files with no flags and compares the result with the known town.

Only the judge imports roadpart, so the truth owes nothing to the code under test. `read_back`
checks the generator itself: it reads the files with code of its own, and must be judged right.
"""
