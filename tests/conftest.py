from hypothesis import HealthCheck, settings

# Seeded, so that a failure comes back; no deadline, so that a busy machine is no failure.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
