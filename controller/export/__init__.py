"""The export to IEC 61131-3 Structured Text. `structured_text` is the way in."""
