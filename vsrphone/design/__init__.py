"""What a designer writes: entries in the phrase language, screens, and the file that holds them."""
