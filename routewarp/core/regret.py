"""The choice by regret: of the candidates for insertion, the one that would lose most by waiting."""

from typing import NamedTuple

from routewarp.core.instance import Instance
from routewarp.core.lanes import Table, Team, formula, sheet, team_least
from routewarp.core.limits import NO_MOVE

NOBODY = -1
REGRET_BITS = 44  # Holds the sum of 2**14 differences of values.
NO_KEY = NO_MOVE << 32


class Regret(NamedTuple):
    pending: Table  # [solution, candidate]: a node, or 0 for none.
    candidates: int
    options: int  # Of each candidate.
    k: int


class Choosing(NamedTuple):
    regret: Regret
    values: Table  # A sheet for each solution: [candidate, option]. NO_MOVE is no option.
    chosen: Table  # In its top row, by solution.


@formula
def next_option(values: Table, candidate: int, options: int, after: int) -> int:
    """The least key of value and option that is above `after`."""
    least = NO_KEY
    for option in range(options):
        key = (values[candidate, option] << 32) + option
        least = min(least, key if key > after else NO_KEY)
    return least


@formula
def most_urgent(team: Team, regret: Regret, values: Table, solution: int) -> int:
    """Regret is what the k cheapest options cost above the cheapest, summed, so k = 1 is cheapest insertion.

    Candidates with fewer than k options go first, the fewest first. Ties go to the lower cost, then the lower index.
    """
    urgency, tie = NO_KEY, NO_KEY
    for candidate in range(team.thread, regret.candidates, team.threads):
        if regret.pending[solution, candidate] == 0:
            continue
        key = next_option(values, candidate, regret.options, -NO_KEY)
        cheapest, options, loss = key >> 32, 0, 0
        while key >> 32 != NO_MOVE:
            options, loss = options + 1, loss + (key >> 32) - cheapest
            key = next_option(values, candidate, regret.options, key) if options < regret.k else NO_KEY
        own_urgency, own_tie = (options << REGRET_BITS) - loss, (cheapest << 32) + candidate
        if options > 0 and (own_urgency < urgency or (own_urgency == urgency and own_tie < tie)):
            urgency, tie = own_urgency, own_tie
    least = team_least(team, urgency)
    tie = team_least(team, tie if urgency == least else NO_KEY)
    return NOBODY if tie == NO_KEY else tie & 0xFFFFFFFF


@formula
def choose_candidate(team: Team, instance: Instance, job: Choosing, solution: int) -> None:
    """Program: one solution's choice, for a method that prices the options in a way of its own."""
    candidate = most_urgent(team, job.regret, sheet(job.values, solution), solution)
    if team.thread == 0:
        job.chosen[0, solution] = candidate
