"""From a design and a screen to what the search needs: stem trees, perhaps an automaton, and meanings."""
