"""Every number by which files are judged, each with its name and its reason.

A share runs from 0 to 1. Sizes that only trade speed for memory stay beside their code, and hard
limits on input are in `roadpart.limits`.
"""
