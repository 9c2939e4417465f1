"""The scan loop, the signaller's desk and the journal."""
