"""The rolling kernels, as an island and the coordinator use them."""

from copy import copy
from functools import partial

import numpy as np

from hotroll.islands import tuning
from hotroll.islands.antibody import Antibody, Ints
from hotroll.islands.engine import Chain
from hotroll.islands.jit.records import NO_LIMIT
from hotroll.islands.rolling import chain, layout
from hotroll.islands.rolling.encode import PoolArrays
from hotroll.islands.rolling.first_plan import opening_count, scheduled_units
from hotroll.islands.rolling.layout import BREACH, NEAR, Tables, Work
from hotroll.islands.rolling.mutation import MOST_LOOSE
from hotroll.islands.rolling.plant.layout import Plant
from hotroll.islands.rolling.plant.setting import Setting, dearest_entry, for_chain, without_whole
from hotroll.islands.rolling.steps import tabulate


class RollingChain(Chain):
    patience = tuning.ROLLING.patience

    @property
    def fines(self) -> np.ndarray:
        return self.work.prices["weight"][layout.FINE_ORDER].astype(np.float64)


class RollingEngine:
    tuned, molten = tuning.ROLLING, 0.0

    def __init__(self, arrays: PoolArrays, count: int | None, kept: int) -> None:
        self._arrays, self._count, self._kept = arrays, count, kept
        self.size, self.labels = len(arrays.slabs), arrays.slabs["kind"]
        self.breach, self.bulk = BREACH, max(len(arrays.tables.kinds) * 3, self.size) // 2
        self.bulk *= tuning.WINDOWS_BULK if arrays.in_time else 1
        self.divisible = count is not None or not arrays.tables.limits["numbered"][0]
        facts = arrays.plant.facts[0] if arrays.plant else None
        self.timed = facts is not None and bool(facts["timed"])
        self.coupled = facts is not None and (self.timed or bool(facts["totals"] > facts["first_plan_total"]))
        self._setting: Setting | None = None
        tables = arrays.tables
        kinds = len(tables.kinds)
        side = kinds if tables.limits["dense"][0] else 0
        self._codes, self._steps = np.zeros((side, side), np.uint16), np.zeros(layout.CODES, np.int64)
        self.near = np.repeat(np.arange(kinds, dtype=np.int32)[:, None], NEAR, axis=1)
        distances = np.full((kinds, NEAR), NO_LIMIT)
        ends = (tables.jumps[centre - reach : centre + reach + 1].max() for centre, reach in tables.axes.tolist())
        steepest = int(sum(ends) + tables.transitions.max(initial=0) + tables.gauges["breach"][-1].sum())
        steepest >>= layout.STEP_BITS
        tables = tables._replace(limits=tables.limits.copy())
        hashed = np.zeros(layout.CODES, np.uint16)
        tabulate(tables, self._codes, self._steps, hashed, self.near, distances, steepest // 30 + 1)
        usual = distances[1:, 1:5]
        usual = usual[(usual > 1) & (usual < NO_LIMIT)]
        self.scale = float(np.median(usual)) if len(usual) else 1000.0

        limits = tables.limits.copy()
        bribe = int(max(limits["change_penalty"][0], arrays.prices["soft"].max(), tables.kinds["skip"].max()))
        bribe = max(bribe, dearest_entry(arrays.plant)) if arrays.plant else bribe
        dearest = steepest + 3 * bribe
        limits["lightest"], limits["heaviest"] = self.scale / BREACH / 4 + 1, min(10 * (dearest + self.scale), 1 << 32)
        self.hot, self.cold = self.scale * self.tuned.hot, self.scale * self.tuned.cold
        limits["hot"], limits["cold"] = self.hot + 1, self.cold
        self._tables = tables._replace(limits=limits)
        self.first_fines = np.full(layout.RULE_COUNT, 2 * self.scale + bribe / BREACH)

    def load_kernels(self) -> None:
        self.open(Antibody.of([[]]), np.zeros(1, np.int32), self.first_fines, 0).anneal(0, 1.0)

    def within(self, plan: Antibody, rivals: int = 1) -> "RollingEngine":
        if not self.coupled:
            return self
        engine = copy(self)
        # Parts that can only trade time among their own units add up exactly if they leave the others' alone.
        elastic = self._count is None or (self._tables.kinds["skip"][1:] >= 0).any()
        engine._setting = Setting(plan, rivals, rigid=rivals > 1 and not elastic)
        return engine

    def build(self, start: Antibody | None, seed: int, varied: bool = False) -> Antibody:
        """Insert the missing slabs: those due first, and among them the widest."""
        arrays = self._arrays
        units, yard = (start.units(), start.yard) if start else ([], np.arange(self.size, dtype=np.int32))
        count = opening_count(arrays, units, yard, self._kept) if self._count is None else self._count
        units, yard = units[:count], np.concatenate([yard, *units[count:]])
        kinds = arrays.slabs["kind"][yard]
        widths = self._tables.kinds["width"] * np.random.default_rng(seed).uniform(1 - 0.1 * varied, 1, len(self.near))
        yard = yard[np.lexsort((kinds, -widths[kinds], self._tables.kinds["latest"][kinds]))]
        fines = (tuning.VARIED_FINES if varied else tuning.BUILD_FINES) * self.first_fines
        tables = self._tables_with("fixed")  # or no slab would pay for opening a unit
        if self.timed and arrays.plant:
            loads, yard = scheduled_units(arrays, units, yard, count)
            alone = without_whole(arrays.plant)
            for load in loads:
                slot = np.array([len(units)], np.int32)
                units.append(self._load(Antibody.of([[]], load), slot, fines, seed, tables, alone).current().genes)
        draft = Antibody.of(units + [yard[:0]] * (count - len(units)), yard)
        return self.score(self._load(draft, draft.slots, fines, seed, tables).current(), draft.slots)

    def split(self, antibody: Antibody) -> Antibody:
        while True:
            cuts = self._load(antibody, antibody.slots, self.first_fines, 0, self._tables_with("cutting")).work.cuts
            places = (np.cumsum(antibody.sizes) - antibody.sizes + cuts)[cuts > 0]
            # Where slabs have windows, a new unit delays those after it, so not every cut need be a gain.
            trials = (antibody.cut(some) for some in [places, *places[::-1, None][: tuning.SINGLE_CUTS]] if len(some))
            better = next(
                (cut for cut in (self.score(each, each.slots) for each in trials) if cut.rank < antibody.rank), None
            )
            if better is None:
                return antibody
            antibody = better

    def score(self, antibody: Antibody, slots: Ints) -> Antibody:
        return self.open(antibody, slots, self.first_fines, 0).current()

    def unit_scores(self, antibody: Antibody, slots: Ints) -> np.ndarray:
        work = self.open(antibody, slots, self.first_fines, 0).work
        units = work.units[work.slots["live"]]
        scores = np.column_stack([units["cost"], units["excess"]])
        if self.timed:
            lines = work.plant.lines[slots]
            scores += np.column_stack([lines["cost"], lines["early"] + lines["late"]])
        return scores

    def troubles(self, plan: Antibody) -> np.ndarray:
        return self._load(plan, plan.slots, self.first_fines, 0, self._tables_with("blaming")).work.troubles

    def sketch(self, antibody: Antibody, count: int, random: np.random.Generator) -> np.ndarray:
        """Units are close in time where slabs have windows, else by their slabs; a few large parts do best mixed."""
        slots = len(antibody.sizes)
        if self._arrays.in_time:  # on a clock, only consecutive units can trade time
            turned = (np.arange(slots)[:, None] + random.integers(slots)) % slots
            return turned if self.timed else turned + random.normal(0, 1, (slots, 1))
        kinds = self._tables.kinds[self._arrays.slabs["kind"][antibody.genes]]
        traits = np.column_stack([kinds[name] for name in ("width", "thickness", "hardness", "finishing")])
        means = antibody.means(traits)
        points = (means - means.mean(axis=0)) / (means.std(axis=0) + 1e-9)
        return points + random.normal(0, tuning.MIXING / count, points.shape)

    def open(self, antibody: Antibody, slots: Ints, fines: np.ndarray, seed: int) -> Chain:
        return self._load(antibody, slots, fines, seed, self._tables)

    def _tables_with(self, switch: str) -> Tables:
        limits = self._tables.limits.copy()
        limits[switch] = True
        return self._tables._replace(limits=limits)

    def _load(
        self,
        antibody: Antibody,
        numbers: Ints,
        fines: np.ndarray,
        seed: int,
        tables: Tables,
        plant: Plant | None = None,
    ) -> Chain:
        arrays, slots, count = self._arrays, len(antibody.sizes), len(antibody.genes)
        plant, slabs = plant or arrays.plant, arrays.slabs.copy()
        kinds, loose = len(self.near), MOST_LOOSE
        room = min(count, max(256, 2 * int(antibody.sizes.max(initial=0)), 4 * count // max(1, slots))) + 5
        state, prices = np.zeros(1, layout.STATE), arrays.prices.copy()
        state["slots"], state["slabs"], state["room"], state["seed"] = slots, count, room, seed
        prices["weight"][layout.FINE_ORDER] = np.minimum(fines, tables.limits["heaviest"])
        state["heat"] = 1  # for inserting what is missing
        places, yard = np.zeros(slots, layout.SLOT), np.zeros(kinds, layout.BLOCK)
        places["number"], yard["kind"], yard["home"] = numbers + self._kept + 1, np.arange(kinds), layout.YARD
        work = partial(
            Work,
            *tables,
            codes=self._codes,
            steps=self._steps,
            all_near=self.near,
            near=np.empty_like(self.near),
            plant=plant and for_chain(plant, slabs, numbers, self._kept + 1, self._setting),
            prices=prices,
            step_prices=np.zeros(1 << layout.STEP_BITS, np.int64),
            state=state,
            slabs=slabs,
            homes=np.empty(len(arrays.slabs), np.int32),
            members=np.empty(count, np.int32),
            firsts=np.empty(kinds + 1, np.int32),
            slots=places,
            units=np.zeros(2 * slots + 1, layout.UNIT),
            rows=np.empty((2 * slots + 1, room + 3), layout.BLOCK),
            yard=yard,
            cuts=np.empty(slots, np.int64),
            troubles=np.zeros(count * tables.limits["blaming"][0], np.int64),
            touched=np.empty(slots, np.int32),
            loose=np.empty(loose, layout.BLOCK),
            taken=np.empty(loose, layout.BLOCK),
            returned=np.empty(loose, layout.BLOCK),
            options=np.empty(tuning.PLACES_SCORED, layout.OPTION),
        )
        return RollingChain(antibody, work, chain.load, chain.anneal)
