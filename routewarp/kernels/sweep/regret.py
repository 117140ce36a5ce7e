"""The choice by regret: of the candidates for insertion, the one that would lose most by waiting."""

from typing import NamedTuple

from routewarp.kernels.formulas.instance import Instance
from routewarp.kernels.formulas.limits import NO_MOVE
from routewarp.kernels.language.keys import NO_KEY, index_in, key_of, value_in
from routewarp.kernels.language.lanes import Team, formula, program, team_least
from routewarp.kernels.language.numbers import int64
from routewarp.kernels.language.tables import Table, layer

NOBODY = -1
REGRET_BITS = 44  # Holds the sum of 2**14 differences of values.


class Regret(NamedTuple):
    pending: Table  # [solution, candidate]: a node, or 0 for none.
    candidates: int
    options: int  # Of each candidate.
    k: int


class Choosing(NamedTuple):
    regret: Regret
    values: Table  # A layer for each solution: [candidate, option]. NO_MOVE is no option.
    chosen: Table  # In its top row, by solution.


@formula
def next_option(values: Table, candidate: int, options: int, after: int) -> int:
    """The least key of value and option that is above `after`."""
    least = NO_KEY
    for option in range(options):
        key = key_of(values[candidate, option], option)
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
        cheapest, options, loss = value_in(key), 0, int64(0)
        while value_in(key) != NO_MOVE:
            options, loss = options + 1, loss + (value_in(key)) - cheapest
            key = next_option(values, candidate, regret.options, key) if options < regret.k else NO_KEY
        own_urgency, own_tie = (int64(options) << REGRET_BITS) - loss, key_of(cheapest, candidate)
        if options > 0 and (own_urgency < urgency or (own_urgency == urgency and own_tie < tie)):
            urgency, tie = own_urgency, own_tie
    least = team_least(team, urgency)
    tie = team_least(team, tie if urgency == least else NO_KEY)
    return NOBODY if tie == NO_KEY else index_in(tie)


@program
def choose_candidate(team: Team, instance: Instance, job: Choosing, solution: int) -> None:
    """One solution's choice, for a method that prices the options in a way of its own."""
    candidate = most_urgent(team, job.regret, layer(job.values, solution), solution)
    if team.thread == 0:
        job.chosen[0, solution] = candidate
