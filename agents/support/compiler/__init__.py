"""All that touches Numba's internals. The rest of the project uses `agents.support.compiled`."""
