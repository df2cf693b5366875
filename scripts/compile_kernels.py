"""Compile the numerical kernels and make the demo, so that the first start need not."""

import tempfile
from pathlib import Path

import roadpart

if __name__ == "__main__":
    print("Compiling roadpart's kernels. This takes half a minute, once.", flush=True)
    town = roadpart.demo_town()
    roadpart.cluster(town, "frechet", k=2, connected=True)
    with tempfile.TemporaryDirectory() as folder:
        roadpart.cluster(town).save(Path(folder, "report.html"))
