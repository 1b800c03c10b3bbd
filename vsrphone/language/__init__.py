"""Each language: its spelling, numbers, times and pronunciations."""
