"""The signaller's requests about the line to another station."""

from controller.program.reasons import Reason
from controller.runtime.block.ends import REQUESTS, BlockEnds
from controller.runtime.desk.advice import Advice
from controller.runtime.desk.jobs import Job
from controller.runtime.reports.state import Answer
from controller.runtime.requests import Request

_DONE = {
    "offer": "a train is offered at {}",
    "withdraw": "the offer at {} is withdrawn",
    "accept": "the train at {} is accepted",
    "arrived": "the train at {} is reported to have arrived",
    "reset": "line {} is reset at this end",
}


def work_block(request: Request, ends: BlockEnds, advice: Advice) -> Job:
    verb, (end,) = request.verb, request.words
    # It is made once only: by the next scan, the signaller's word might be about another train.
    before, reason = ends.state(end), ends.refusal(verb, end)
    yield REQUESTS[verb](end)
    if ends.has_done(verb, end) and (ends.state(end) != before or verb != "arrived"):
        return Answer(True, _DONE[verb].format(end))
    reason = ends.refusal(verb, end) or reason or "the line has just changed; try again"
    # With no term behind it, the reason is the state of the line.
    then = advice.on(reason) if isinstance(reason, Reason) else ends.next_step(end)
    return Answer(False, f"{verb} {end} refused: {reason}{then}", rule=18)
