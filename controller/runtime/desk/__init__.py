"""The signaller's requests, on their way to the logic. Nothing here is trusted with safety."""
