"""Undetected track is remembered as occupied, until there is evidence that it is not (rule 13).

While a route holds such track, its locks keep others off. This is what is left when they go.
"""

from collections import defaultdict
from itertools import pairwise

from controller.logic import bits
from controller.logic.direction import outbound
from controller.logic.life_cycles import ARRIVED, ENTERED, FREE, HELD, RELEASING, SET
from controller.logic.moves import MoveBits
from controller.logic.progress import has_not_turned
from controller.logic.rulebook import Rulebook, When
from controller.logic.track import becomes_occupied
from controller.program.expr import Bit, Expr, Term, all_of, any_of, no, none_of
from controller.station.plan import Port


def write_memory(rules: Rulebook) -> None:
    if not all(rules.plan.sections.values()):
        _Memory(rules).write()


class _Memory:
    """A section without detection is one element, and has that element's name."""

    def __init__(self, rules: Rulebook) -> None:
        self._rules, self._stretches = rules, rules.stretches
        self._crossing: dict[str, list[Expr]] = defaultdict(list)
        self._left_in: dict[str, list[Expr]] = defaultdict(list)
        self._runs_into: dict[Port, list[Expr]] = defaultdict(list)
        self._seen_coming: dict[Port, list[Expr]] = defaultdict(list)
        self._emptied: dict[str, list[Expr]] = defaultdict(list)
        self._passed: dict[Port, list[Expr]] = defaultdict(list)

    def write(self) -> None:
        rules = self._rules
        for each in rules.all_moves():
            self._note_departure(each)
            if each.has_gaps:
                self._note_way(each)
        for start, moves in rules.moves_at.items():
            self._note_drawing_up(start, moves)
        for way in self._stretches.ways_in.values():
            for behind, port in pairwise(way):
                if not self._stretches.is_detected(port):
                    comes_in = all_of(self._has_train(behind), no(outbound(rules, behind)))
                    self._note_running(behind, port, comes_in)
        for section, detected in rules.plan.sections.items():
            if not detected:
                self._write_section(section)

    def _note_drawing_up(self, start: Port, moves: list[MoveBits]) -> None:
        """A train that has seen a signal open may draw up to it over the plain track behind, even
        from the points on which its head stands."""
        seen_open = any_of(
            *(all_of(m.awaits_train, any_of(m.is_(SET, HELD), bits.opened(*m.key))) for m in moves)
        )
        for port, behind in pairwise(self._stretches.run_up(start, from_points=True)):
            if not self._stretches.is_detected(port):
                # A train that comes by a route is remembered by that route.
                routed = (each.holds(port.element) for each in self._rules.moves_over.get(port, ()))
                other = none_of(*routed, self._passes_by(behind))
                draws_up = all_of(seen_open, other, self._has_train(behind))
                self._note_running(behind, port, draws_up)

    def _passes_by(self, port: Port) -> Expr:
        """A route holds the section of these points for a way that does not use this port."""
        rules, section = self._rules, self._stretches.section(port)
        elements = sorted(self._stretches.elements_of[section])
        exits = [at for element in elements for at in rules.plan.ports(element)]
        ends = {port, rules.plan.links[port]}
        return any_of(
            *(
                each.holds(section)
                for at in exits
                for each in rules.moves_over.get(at, ())
                if ends.isdisjoint((each.move.start, *each.move.path))
            )
        )

    def _note_running(self, behind: Port, port: Port, comes: Expr) -> None:
        self._runs_into[port].append(comes)
        if self._stretches.is_detected(behind):
            self._seen_coming[port].append(comes)

    def _has_train(self, port: Port) -> Expr:
        section = self._stretches.section(port)
        if not self._stretches.is_detected(port):
            return bits.remembered(section)
        # A train can run right through while the section cannot be read.
        lost = all_of(bits.was_empty(section), no(bits.track_read(section)))
        return any_of(bits.occupied(section), lost)

    def _write_section(self, section: str) -> None:
        rules = self._rules
        locked, asked = bits.section_locked(section), bits.ask_clear(section)
        says = f"section {section} is locked by"
        unlocked = Term("clear-unlocked", 13, no(locked), says, blame=locked)
        causes = [e for side in "ab" for e in self._runs_into.get(Port(section, side), ())]
        says = "a train beside it may still run into it, or a route has yet to see one leave it"
        lasts = Term("clear-lasts", 10, none_of(*causes, *self._crossing[section]), says)
        accepted = bits.clear_accepted(section)
        rules.requests.append(asked)
        rules.conditions[accepted] = all_of(no(bits.RESTART), unlocked, lasts)
        rules.let(When.REQUEST, accepted, all_of(asked, rules.conditions[accepted]))
        emptied = any_of(accepted, all_of(any_of(*self._emptied[section]), self._alone(section)))

        def remember(bit: Bit, comes: list[Expr], goes: Expr) -> Bit:
            forgotten = Term("seen-to-leave", 13, goes)
            rules.retained.append(rules.latch(bit, any_of(*comes), no(forgotten)))
            return bit

        memories = [remember(bits.left_in(section), self._left_in[section], emptied)]
        for port in (Port(section, "a"), Port(section, "b")):
            if comes := self._runs_into.get(port):
                # Or the train that leaves would hide, for one scan, the next that is running in.
                is_last = none_of(*self._seen_coming[port])
                goes = all_of(any_of(emptied, *self._passed[port]), is_last)
                memories.append(remember(bits.run_into(*port), comes, goes))
        rules.let(When.READ, bits.remembered(section), any_of(*memories, *self._crossing[section]))

    def _alone(self, section: str) -> Expr:
        """Where there is shunting, a train that is seen to go may have left vehicles behind."""
        if not (moves := self._rules.shunted_into.get(section)):
            return True
        shunted, left_in = bits.shunted(section), bits.left_in(section)
        held = any_of(*(each.holds(section) for each in moves))
        in_use = any_of(left_in, bits.remembered(section), held)
        in_use = all_of(in_use, no(bits.clear_accepted(section)))
        comes = any_of(*(all_of(m.is_(SET), m.is_shunt or m.on_sight) for m in moves))
        self._rules.let(When.LOCK, shunted, any_of(comes, all_of(shunted, in_use)))
        self._rules.retained.append(shunted)
        return Term("nothing-shunted", 14, no(shunted))

    def _note_way(self, each: MoveBits) -> None:
        """Which of its undetected steps hold its train, and which still do when it lets go."""
        rules, key, steps = self._rules, each.key, each.move.steps
        gate = each.gate
        opened = any_of(each.is_(SET), bits.opened(*key))
        comes = any_of(each.is_(HELD), all_of(opened, gate is None or no(bits.clear(gate))))
        may_be_in = rules.latch(bits.may_be_in(*key), comes, no(each.is_(FREE)))

        lost = all_of(opened, gate is None or no(bits.track_read(gate)))
        rules.latch(bits.unwatched(*key), lost, no(each.is_(FREE)))

        released = all_of(each.is_(FREE), bits.release_timer(*key), may_be_in)
        ends = [released, all_of(each.is_(ARRIVED), no(bits.gone_through(*key)))]
        if rules.station.timers.gap is not None:
            ends.append(all_of(each.is_(FREE), bits.hidden_timer(*key), may_be_in))
        lost_track = all_of(each.is_(RELEASING, HELD), may_be_in)
        passed = self._stretches.must_leave(each.route, each.move)
        for index, step in enumerate(steps):
            if step.detected:
                continue
            before = each.seen_before(index)
            head_near = each.inside if before is None else each.reached(before)
            self._crossing[step.section].append(
                all_of(any_of(head_near, lost_track), each.locks[index])
            )
            if index >= passed:
                was_near = not before or head_near
                # A detector that has failed behind it can make it seem to have gone back.
                stays = any_of(*ends, all_of(each.is_(FREE), bits.back_timer(*key), was_near))
            else:
                stays = all_of(released, no(Term("seen-across", 13, _is_across(each, index))))
            self._left_in[step.section].append(all_of(each.locks[index], stays))

    def _note_departure(self, each: MoveBits) -> None:
        """A train that is seen to go takes the memory of its berth with it."""
        rules, key, stretches = self._rules, each.key, self._stretches
        entered, start = each.is_(ENTERED), each.move.start
        goes, gone = bits.draws_clear(*key), bits.drawn_clear(*key)
        evidence = all_of(entered, no(gone), Term("out-of-berth", 13, self._is_out(each)))
        if not (each.detected or stretches.is_detected(start)):
            # With no detector at all, the signaller's release is the only word of it.
            evidence = any_of(evidence, all_of(bits.release_timer(*key), bits.expected(*key)))
        rules.let(When.CHECK, goes, evidence)
        rules.latch(gone, goes, entered)

        run_up = stretches.run_up(start)
        unseen = [port for port in run_up if not stretches.is_detected(port)]
        alone: Expr = True
        if unseen and stretches.comes_from_outside(run_up[-1]) and run_up[-1] not in unseen:
            comes_in = becomes_occupied(stretches.section(run_up[-1]))
            alone = Term(
                "not-followed", 13, no(rules.latch(bits.followed(*key), comes_in, entered))
            )
        berth = stretches.berth(start)
        for port in unseen:
            if port in berth:
                self._emptied[port.element].append(all_of(goes, alone))
                # No other train may come in before then, or the memory of that one would go too.
                self._crossing[port.element].append(all_of(entered, no(gone)))
            elif stretches.comes_from_outside(run_up[-1]):
                # On any other line, a route may have put a second train in front of it.
                self._passed[port].append(all_of(goes, alone))

    def _is_out(self, each: MoveBits) -> Expr:
        key, gap = each.key, self._rules.station.timers.gap
        if each.berth:
            # An empty berth is not enough, for the train may have left it the other way.
            ahead = not each.detected or bits.in_sight(*key)
            return all_of(ahead, bits.berth_left(*key), bits.clear(each.berth))
        signs: list[Expr] = [each.has_gaps and bits.gone_through(*key)]
        if each.detected:
            first = each.detected[0]
            signs.append(each.locks[first] != each.locks[-1] and no(each.locks[first]))
            if each.detected == (len(each.locks) - 1,):
                out = all_of(bits.ran_on(*key), bits.clear(each.section(first)))
                signs.append(all_of(out, has_not_turned(self._rules, each)))
        if gap is not None:
            # One section that fails would look like a train, so two are asked for if there are two.
            seen = all_of(*map(each.reached, each.detected[:2]))
            leaving = all_of(each.is_(ENTERED), seen, not each.detected or bits.in_sight(*key))
            signs.append(self._rules.timer(When.WATCH, bits.gap_timer(*key, "0"), leaving, gap))
        return any_of(*signs)


def _is_across(each: MoveBits, index: int) -> Expr:
    """The tail was seen to run into this gap, and the head to come out. The signaller's release
    then stands in for `timers.gap`."""
    before, after = each.seen_before(index), each.seen_after(index)
    tail_in: Expr = each.berth is None or bits.berth_left(*each.key)
    if before is not None:
        left = all_of(each.reached(before), bits.clear(each.section(before)))
        tail_in = any_of(no(each.locks[before]), left)
    return all_of(tail_in, after is None or each.reached(after))
