"""The prover and the PLC export, both read from the logic."""
