"""The export to IEC 61131-3 Structured Text. `export.structured_text` is the way in."""
