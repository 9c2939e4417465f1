"""Where each piece of a plan lies on the drawing."""

from autocombinator.panel.diagram import automatic, given
from autocombinator.panel.diagram.geometry import Layout
from controller.station.plan import Plan


def lay_out(plan: Plan) -> Layout:
    return automatic.lay_out(plan) if given.unplaced(plan) else given.lay_out(plan)
