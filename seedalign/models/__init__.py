"""Markov and hidden Markov models of alignments."""
