"""Free text: n-gram language models, and the lexicon of their words."""
