"""What tests and benchmarks share: made-up stations, traffic and trials. It is not installed."""
