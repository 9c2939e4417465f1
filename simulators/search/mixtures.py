"""Random trials, for the accident that takes several things to go wrong together."""

from collections.abc import Iterator
from random import Random

from controller.station.model import Route
from simulators.search.signaller import Journey, figure
from simulators.search.surroundings import Surroundings
from simulators.search.trial import (
    TRAINS,
    Step,
    Trial,
    ask,
    bring,
    do,
    halt,
    keep_throwing,
    pause,
    restart,
    start,
    until_near,
    until_on,
    until_set,
    until_still,
    want,
    weak_brake,
)


def mixtures(around: Surroundings, route: Route) -> Iterator[Trial]:
    """Without end, unless no train can be brought to the route."""
    random = Random(route.name)
    near = [j for r in around.neighbours(route) for m in r.moves for j in around.journeys(r, m)]
    own = [journey for journey in near if journey.routes[-1] == route.name]
    while own:
        journeys = [random.choice(own), *random.choices(near, k=3)]
        # The same routes several times, for it costs a few runs to cut a station down.
        for _ in range(4):
            yield _mixture(around, random, journeys)


def _mixture(around: Surroundings, random: Random, journeys: list[Journey]) -> Trial:
    choose, station = random.choice, around.station
    routes = tuple(name for journey in journeys for name in journey.routes)
    near = sorted({element for name in routes for element in around.near[name]})
    devices = [device for name in routes for device in station.routes[name].positions]
    unseen = [name for name in near if not around.plan.elements[name].detected]
    ends = around.ends_near(station.routes[journeys[0].routes[-1]])
    lengths = [("length", figure(around.ground.stock.length * times)) for times in (0.3, 3)]
    stocks = [(), (), weak_brake(around), *lengths]
    script: list[Step] = []
    started: list[tuple[str, Journey]] = []
    for _ in range(random.randint(3, 10)):
        if not started or (len(started) < len(TRAINS) and random.random() < 0.4):
            train = TRAINS[len(started)]
            journey = journeys[0] if random.random() < 0.4 else choose(journeys)
            started.append((train, journey))
            deeds = [[start(train, journey, *stock)] for stock in stocks]
            deeds += [[bring(train, journey, *choose(stocks))]]
            deeds += [[do("place", train, "on", choose(near), "facing", choose("ab"))]]
            deeds += [[do("send", train, "from", end)] for end in ends[:2]]
        else:
            train, journey = choose(started)
            name = journey.routes[-1]
            deeds = [
                [want(name)],
                [want(choose(routes))],
                [ask("cancel", name)],
                [ask("cancel", name), want(choose(routes))],
                [halt(train)],
                [halt(train), do("reverse", train), want(choose(routes))],
                [halt(train), ask("release", name)],
                [do("go", train)],
                [restart()],
            ]
            deeds += [[keep_throwing(choose(devices))]] * 2 if devices else []
            deeds += [[ask("clear", choose(unseen))]] if unseen else []
        on_the_way = until_on(train, choose(journey.move.path).element)
        near_signal = until_near(train, journey.move, random.uniform(0.3, 1.5))
        waits = [pause(choose((0, 0, 1, 3, 10, 30))), until_set(), until_still(), near_signal]
        script += [*choose(deeds), choose([*waits, on_the_way, on_the_way])]
    return Trial(script, routes)
