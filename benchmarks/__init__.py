"""Scripts that measure the project itself, each run as `python -m benchmarks.NAME`. Nothing imports them."""
