"""Plausible floating car data for any town, from seeded trips routed over its streets."""

from roadpart.traffic.simulator.closure import simulate_closure
from roadpart.traffic.simulator.run import simulate

__all__ = ["simulate", "simulate_closure"]
