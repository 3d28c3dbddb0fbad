// The score above the plan, and the column beside it: the chosen slabs, their best places, and the breaches.

const MOST_BREACHES = 100;
const MOST_NAMED = 30;
const IN_THE_TITLE = /^unit \d+[,:] |\w+\[\d+\] "[^"]*": /g; // the unit, and a named entry

let detailsOpen = false;
let breachList = { key: "" };

// The checker words its findings in English; in Chinese they are put together from its figures.
function breachLines(breach) {
  const title = [breach.unit !== null && placeName(breach.unit), breach.name || ruleName(breach.rule)];
  const ids = breach.ends.join(" → ");
  const isTime = ["deadline", "not_available"].includes(breach.rule);
  const figures =
    breach.rule === "each_slab_once"
      ? say("slab_count", breach.value)
      : isTime
        ? say("hours_missed", number(breach.value, 1))
        : breach.value !== null &&
          breach.rule !== "triple_change" &&
          say("value_and_limit", breach.value, breach.limit);
  const detail =
    language === "en" ? breach.message.replace(IN_THE_TITLE, "") : [ids, figures].filter(Boolean).join("：");
  return [title.filter(Boolean).join(" · "), detail];
}

function difference(now, then, tag = "small") {
  const by = Math.round(1000 * (now - then)) / 1000;
  return make(`${tag}.${by > 0 ? "hard" : by < 0 ? "good" : "soft"}`, {}, signed(by));
}

// What a move would do to the plan as it is now.
function outcome(verdict) {
  const more = verdict.hard - state.plan.verdict.hard;
  const hard = more !== 0 && make(more > 0 ? "b.hard" : "b.good", {}, say("more_hard", signed(more)));
  return [difference(verdict.objective, state.plan.verdict.objective, "b"), hard];
}

function drawScore() {
  const { verdict, figures, parts } = state.plan;
  if (!units().length) {
    at("score").replaceChildren(
      make("span.idle", { id: "verdict" }, say("no_plan")),
      say("slab_count", state.plan.yard.length),
    );
    return;
  }
  const figure = (word, text, more = {}, ...after) =>
    make("span", more, make("span.soft", {}, say(word)), make("b", { id: `score-${word}` }, text), ...after);
  const moving = (word, key, more) =>
    figure(
      word,
      number(verdict[key]),
      more,
      before && before[key] !== verdict[key] && difference(verdict[key], before[key]),
    );
  const share = (word) => figures[word] !== null && figure(word, `${number(figures[word], 1)}%`);
  const title = Object.entries(parts)
    .map(([part, points]) => `${say(`part_${part}`)}: ${number(points)}`)
    .join("\n");
  at("score").replaceChildren(
    ...[
      make(
        verdict.feasible ? "span" : "span.bad",
        { id: "verdict" },
        verdict.feasible ? say("feasible") : say("infeasible", verdict.hard),
      ),
      moving("objective", "objective", { title }),
      moving("penalty", "penalty"),
      moving("priced_breaches", "priced"),
      figure("units", units().length),
      figure("tonnes", number(figures.tonnes, 0)),
      share("on_time"),
      share("charged_hot"),
      figures.end && figure("ends", dayAndTime(figures.end)),
    ].filter(Boolean),
  );
}

function chosenSection() {
  const slabs = view.chosen;
  if (!slabs.length) return make("section", {}, make("p.soft", {}, say(units().length ? "choose_hint" : "no_units")));
  const [place, row] = homes.get(slabs.at(-1));
  const km = number(slabs.reduce((sum, slab) => sum + pool.columns.length_m[slab], 0) / 1000, 1);
  const cells = Object.entries(pool.columns).filter(([, values]) => cellText(values[slabs[0]]) !== "");
  const details =
    slabs.length === 1 &&
    make(
      "details",
      { open: detailsOpen, ontoggle: (event) => (detailsOpen = event.target.open) },
      make("summary", {}, say("all_columns")),
      make(
        "dl",
        {},
        ...cells.flatMap(([name, values]) => [
          make("dt", {}, columnName(name)),
          make("dd", {}, cellText(values[slabs[0]])),
        ]),
      ),
    );
  const action = (id, word, work, hint = "") =>
    button(say(word), () => act(work).then(focusList), { id, title: say(hint) });
  return make(
    "section",
    {},
    make("h3", {}, slabs.length > 1 ? say("chosen_many", slabs.length, km) : idOf(slabs[0])),
    make(
      "div.bar",
      {},
      action("places", "best_places", seekPlaces),
      action("lock", areLocked(slabs) ? "unlock" : "lock", toggleLock, "lock_hint"),
      place !== YARD && action("to-yard", "to_yard", () => moveSlabs(view.chosen, YARD)),
      place !== YARD && action("keep", row < unitAt(place).kept ? "release" : "keep_to_here", toggleKeep, "keep_hint"),
    ),
    details,
  );
}

function placesSection() {
  if (!view.places) return null;
  const items =
    view.places === "seeking"
      ? [make("p.soft", {}, say("seeking"))]
      : view.places.map((place, i) => {
          const [cost, hard] = outcome(place);
          const name = `${i + 1}. ${place.unit === null ? say("yard") : say("place", place.unit, place.position)}`;
          const onclick = () => act(() => takePlace(i));
          return make("button.item.place", { onclick }, make("span", {}, cost), name, hard && make("div", {}, hard));
        });
  const title = make("div.bar", {}, make("h3.grow", {}, say("best_places")), make("span.soft", {}, say("objective")));
  return make("section", {}, title, ...items, !items.length && make("p.soft", {}, say("no_places")));
}

function showBreach(breach) {
  const slabs = breach.rows.map((row) => slabsAt(breach.unit)[row]);
  if (slabs.length) reveal(slabs);
  else if (breach.unit !== null || breach.rule === "each_slab_once") showPlace(breach.unit ?? YARD);
}

// Hard ones come first, and among each kind those of the unit at hand.
function breachSection() {
  const { breaches } = state.plan;
  const rank = (breach) => 2 * !breach.hard + (breach.unit !== view.panes[view.active]);
  const items = breaches
    .toSorted((a, b) => rank(a) - rank(b))
    .slice(0, MOST_BREACHES)
    .map((breach) => {
      const [title, detail] = breachLines(breach);
      return make(
        `button.item.breach.${breach.hard ? "hard" : "priced"}`,
        { onclick: () => showBreach(breach) },
        !breach.hard && make("span.priced", {}, signed(breach.cost)),
        make("b", {}, title),
        make("div", {}, detail),
      );
    });
  return make(
    "section",
    {},
    make("h3", {}, breaches.length ? say("breaches", breaches.length) : say("no_breaches")),
    ...items,
    breaches.length > items.length && make("p.soft", {}, say("more", breaches.length - items.length)),
  );
}

// Choosing slabs does not change it, and it may be long.
function keptBreachSection() {
  const key = `${state.revision} ${language} ${view.panes[view.active]}`;
  if (breachList.key !== key) breachList = { key, node: breachSection() };
  return breachList.node;
}

function changesSection() {
  const { moved, new: added, gone, rolled_units: rolled } = state.plan;
  const counts = [Object.keys(moved).length, added.length, gone.length];
  const names = gone.slice(0, MOST_NAMED).join(", ") + (gone.length > MOST_NAMED ? " …" : "");
  return (
    (counts.some(Boolean) || rolled > 0) &&
    make(
      "section",
      {},
      make("h3", {}, say("changes")),
      make("p", {}, say("changes_counts", ...counts)),
      names && make("p.soft", {}, say("gone", names)),
      rolled > 0 && make("p.soft", {}, say("rolled_units", rolled)),
    )
  );
}

function drawSide() {
  const texts = (title, lines) =>
    lines.length > 0 && make("section", {}, make("h3", {}, title), ...lines.map((line) => make("p", {}, line)));
  const sections = [
    chosenSection(),
    placesSection(),
    texts(say(state.plan.verdict.feasible ? "remarks" : "advice"), state.advice),
    changesSection(),
    state.is_run && texts(say("warnings_title", state.warnings.length), state.warnings), // an export's are under Columns
    units().length > 0 && keptBreachSection(),
  ];
  fill(at("side"), sections.filter(Boolean));
}

at("find").onkeydown = (event) => {
  if (event.key === "Escape") focusList();
  const wanted = at("find").value.trim().toLowerCase();
  if (event.key !== "Enter" || !wanted) return;
  event.preventDefault();
  const found = [...homes.keys()].filter((slab) => idOf(slab).toLowerCase().includes(wanted));
  const next =
    found.find((slab) => idOf(slab).toLowerCase() === wanted) ?? found[(found.indexOf(view.cursor) + 1) % found.length];
  if (next === undefined) return toast(say("not_found", at("find").value), true);
  reveal([next]);
  if (found.length > 1 && idOf(next).toLowerCase() !== wanted) at("find").focus(); // Enter goes on to the next
};
