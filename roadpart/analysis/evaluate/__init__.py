"""How good and how sure clusters are, and which alpha and k to choose."""
