"""The cost of the plan's times. A move shifts the units after it, so this is no part of a unit's own score.

Each unit knows how far it can shift at no change in cost, and is walked again only beyond that.
"""

from typing import Any

from hotroll.islands import tuning
from hotroll.islands.jit.chance import chance
from hotroll.islands.jit.decorators import inlined, kernel
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import layout
from hotroll.islands.rolling.fines import entry_cost, excess
from hotroll.islands.rolling.layout import Work
from hotroll.islands.rolling.plant.layout import HOUR


@inlined
def judge_times(w: Work, slab: int, start: int) -> tuple[int, int, int]:
    """What a slab that starts then costs, and its excess for being early and for being late."""
    plant, times, typical = w.plant, w.plant.times[slab], w.plant.facts[0].typical_time
    cost, early, late, end = 0, 0, 0, start + times.duration
    if start < times.ready:
        rule = w.prices[layout.NOT_AVAILABLE]
        cost, early = rule.soft, rule.hard * excess(start, times.ready, NO_LIMIT, typical)
    if end > times.due:
        for d in range(plant.facts[0].deadlines):
            due, deadline = plant.dues[slab][d], plant.deadlines[d]
            if end <= due.worked:
                continue
            if deadline.flat:
                cost += deadline.soft
            elif deadline.hard:
                late += excess(end, -NO_LIMIT, due.worked, typical)
            else:
                pause = due.pause
                while plant.pauses[pause].worked < end:
                    pause += 1
                cost += entry_cost(deadline, end + plant.pauses[pause].paused - due.wall, HOUR)
    return cost, early, late


@inlined
def fined(w: Work, cost: int, early: int, late: int) -> int:
    return cost + early * w.prices[layout.NOT_AVAILABLE].weight + late * w.prices[layout.DEADLINE].weight


@inlined
def time_price(w: Work, slab: int, count: int, start: int) -> tuple[int, int]:
    """The price of rolling so many slabs of a chain from `start`, and when they end."""
    price = 0
    for _ in range(count):
        times = w.plant.times[slab]
        if (start < times.ready) | (start + times.duration > times.due):
            price += fined(w, *judge_times(w, slab, start))
        start, slab = start + times.duration, w.slabs[slab].next
    return price, start


@inlined
def line_of(w: Work, s: int) -> Any:
    return w.plant.lines[w.slots[s].number - w.plant.facts[0].first_number]


@inlined
def line_price(w: Work, line: Any) -> int:
    return fined(w, line.cost, line.early, line.late)


@inlined
def _blocks(w: Work, line: Any) -> int:
    """A unit that the chain does not have is one block."""
    return w.units[w.slots[line.slot].shown].size if line.slot >= 0 else min(line.count, 1)


@inlined
def _block(w: Work, line: Any, i: int) -> tuple[int, int]:
    if line.slot < 0:
        return line.head, line.count
    block = w.rows[w.slots[line.slot].shown][i]
    return block.head, block.count


@kernel
def _walk(w: Work, line: Any, begin: int) -> tuple[int, int]:
    """What a line's price gains if it begins then, as drafted, and how long it lasts."""
    change, now, blocks = -line_price(w, line), begin, _blocks(w, line)
    for i in range(1, blocks + 1):
        head, count = _block(w, line, i)
        price, now = time_price(w, head, count, now)
        change += price
    return change, now - begin + w.plant.facts[0].roll_change * (blocks > 0)


@inlined
def _leeway(w: Work, slab: int, start: int) -> tuple[int, int]:
    """How much sooner and later a slab could start at the same cost."""
    plant, times = w.plant, w.plant.times[slab]
    end = start + times.duration
    if start < times.ready:
        return 0, 0
    if end <= times.due:
        return start - times.ready, times.due - end
    sooner, later = start - times.ready, NO_LIMIT
    for d in range(plant.facts[0].deadlines):
        left = plant.dues[slab][d].worked - end
        if left >= 0:
            later = min(later, left)
        elif plant.deadlines[d].flat:
            sooner = min(sooner, -left - 1)
        else:
            return 0, 0
    return sooner, later


@kernel
def retime(w: Work, line: Any) -> None:
    """Work out all that a line keeps, from its `begin`."""
    plant, facts, state = w.plant, w.plant.facts[0], w.state[0]
    cost, early, late, sooner, later, now, blocks = 0, 0, 0, NO_LIMIT, NO_LIMIT, line.begin, _blocks(w, line)
    for i in range(1, blocks + 1):
        (head, count), before = _block(w, line, i), fined(w, cost, early, late)
        slab = head
        for _ in range(count):
            (own, too_soon, too_late), (back, on) = judge_times(w, slab, now), _leeway(w, slab, now)
            cost, early, late = cost + own, early + too_soon, late + too_late
            sooner, later, plant.times[slab].offset = min(sooner, back), min(later, on), now - line.begin
            now, slab = now + plant.times[slab].duration, w.slabs[slab].next
        plant.times[head].owed = fined(w, cost, early, late) - before
    state.cost, facts.time_cost = state.cost + cost - line.cost, facts.time_cost + cost - line.cost
    state.excess += early + late - line.early - line.late
    facts.early, facts.late = facts.early + early - line.early, facts.late + late - line.late
    line.cost, line.early, line.late = cost, early, late
    line.earliest, line.latest = line.begin - sooner, line.begin + later
    line.duration = now - line.begin + facts.roll_change * (blocks > 0)


@inlined
def _is_drafted(w: Work, line: Any) -> bool:
    return line.slot >= 0 and w.slots[line.slot].shown != w.slots[line.slot].live


@inlined
def _drafted_span(w: Work) -> tuple[int, int]:
    facts = w.plant.facts[0]
    first, last = facts.lines, -1
    for t in range(w.state[0].touched):
        place = w.slots[w.touched[t]].number - facts.first_number
        first, last = min(first, place), max(last, place)
    return first, last


@inlined
def time_change(w: Work, room: int) -> int:
    """What the drafts add to the price of the times; once that is seen to exceed `room`, anything that does."""
    plant, facts, state = w.plant, w.plant.facts[0], w.state[0]
    hope = 0  # the most that the lines still to be walked can save
    for t in range(state.touched):
        hope += line_price(w, line_of(w, w.touched[t]))
    # Units that merely shift seldom gain, so mostly a move must pay without them.
    trusting = facts.early + facts.late > 0 or chance(state, tuning.SHIFTS_GAIN)
    others = (fined(w, facts.time_cost, facts.early, facts.late) - hope) * trusting
    (first, last), change, shift, end = _drafted_span(w), 0, 0, facts.lines
    if -hope - others > room:
        return room + 1
    shifted = 0
    for place in range(first, facts.lines):
        line = plant.lines[place]
        line.shift = 0
        if place > last and shift == 0:
            end = place
            break
        if _is_drafted(w, line):
            added, duration = _walk(w, line, line.begin + shift)
            change, hope, shift = change + added, hope - line_price(w, line), shift + duration - line.duration
            if change - hope - others > room:
                return room + 1
        elif shift and line.count and facts.rigid:
            return room + 1
        elif not line.earliest <= line.begin + shift <= line.latest:
            line.shift, shifted = shift, shifted + line_price(w, line)
    for place in range(first, end):
        line = plant.lines[place]
        if line.shift:
            if change - shifted * trusting > room:
                return room + 1
            change, shifted = change + _walk(w, line, line.begin + line.shift)[0], shifted - line_price(w, line)
    return change


@inlined
def accept_times(w: Work) -> None:
    """After the drafts have been made live."""
    plant, (first, last) = w.plant, _drafted_span(w)
    for t in range(w.state[0].touched):
        line_of(w, w.touched[t]).latest = -NO_LIMIT
    now = plant.lines[first].begin if last >= 0 else 0
    for place in range(first, plant.facts[0].lines):
        line = plant.lines[place]
        if place > last and line.begin == now:
            break
        line.begin = now
        if not line.earliest <= now <= line.latest:
            retime(w, line)
        now += line.duration
