"""Engineering calculators and the lever-locking analyser."""
