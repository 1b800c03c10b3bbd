"""What the numba kernels share: their decorators, their cache, records and integer arithmetic."""
