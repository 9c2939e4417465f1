"""`check`: validate a station, and a rig against it."""

import typer

from autocombinator.cli.common import OptionalRig, StationArgument, warn


def register(app: typer.Typer) -> None:
    @app.command()
    def check(
        station: StationArgument,
        rig: OptionalRig = None,
    ) -> None:
        """Check a station file, and a rig file against it."""
        from autocombinator.files.station import load_station

        found = load_station(station)
        plan = found.plan
        groups = sum(route.is_group for route in found.routes.values())
        devices = sum(device.kind == "device" for device in plan.devices.values())
        contents = _counts(
            section=len(plan.sections),
            point=len(plan.devices) - devices,
            device=devices,
            signal=len(plan.signals),
            group=groups,
            route=len(found.routes) - groups,
        )
        print(f"{found.name}: {contents}")
        warnings = [f"{text}. This is unsafe: see 'prove'" for text in found.omissions]
        warnings += found.warnings
        warn(warnings)

        if rig is not None:
            from autocombinator.files.rig import load_rig, rig_warnings

            wired = load_rig(rig, found)
            sizes = _counts(
                module=len(wired.devices), input=len(wired.inputs), output=len(wired.outputs)
            )
            print(f"Rig: {sizes}")
            of_rig = rig_warnings(wired, found)
            warn(of_rig)
            warnings += of_rig
        print(f"No errors, {_counts(warning=len(warnings)) or 'no warnings'}")


def _counts(**numbers: int) -> str:
    return ", ".join(f"{n:,} {noun}{'s' * (n > 1)}" for noun, n in numbers.items() if n)
