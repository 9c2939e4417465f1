"""The view is kept up to date piece by piece. It must equal one that is read afresh."""

import random

from tests.controller.logic.box import Box, bundled


def test_the_kept_view_is_never_stale():
    station, dice = bundled("junction", timers={"release": 3}), random.Random(4)
    box, plan = Box(station), station.plan
    afresh, seen = box.controller._reader, set()
    for _ in range(400):
        route, section = dice.choice(list(station.routes)), dice.choice(list(plan.sections))
        box.ask(f"{dice.choice(['set', 'set', 'cancel', 'cancel', 'release', 'queue'])} {route}")
        box.ask(f"{dice.choice(['block', *['unblock'] * 20])} {section}")
        box.field(dice.choice([f"force {section}.clear false", "unforce", "unforce"]))
        box.run(dice.choice([0.1, 0.5, 2]))
        view, now = box.controller.view(), round(box.now * 1000)
        assert view.signals == {name: afresh.signal(name) for name in plan.signals}
        assert view.devices == {name: afresh.device(name) for name in plan.devices}
        assert view.sections == {name: afresh.section(name) for name in plan.sections}
        for name, shown in view.routes.items():
            assert shown == afresh.route(name, now, shown.queued, shown.automatic)
            seen.add(shown.state)
    assert seen >= {"setting", "set", "stopped", "cancelled", "releasing"}
