// Settling which column of an export is which. A source is what would stand under [columns] in the rules.

const ENCODINGS = ["utf-8", "gb18030", "big5", "shift_jis", "cp1250", "cp1251", "cp1252"];

const spelledOut = (source) => (typeof source === "string" ? { header: source } : { ...source });
const columnName = (name) => (WORDS[`column_${name}`] ? say(`column_${name}`) : name);

// The choice in the list stands for the source's first key, and its header if it has one.
function sourceKey(source) {
  const key = ["header", "from_weight", "value", "row_number"].find((each) => each in source);
  return key ? `${key}:${key === "header" || key === "from_weight" ? source[key] : ""}` : "";
}

function sourceOf(key) {
  const [kind, header] = [key.split(":")[0], key.slice(key.indexOf(":") + 1)];
  return kind ? { [kind]: { value: 1, row_number: true }[kind] ?? header } : {};
}

function sourceOptions(field, headers) {
  const group = (label, kind, names) =>
    names.length
      ? [
          make(
            "optgroup",
            { label: say(label) },
            ...options(names.map((name) => [`${kind}:${name}`, kind === "header" ? name : say("weighed", name)])),
          ),
        ]
      : [];
  const names = headers.map((header) => header.name);
  return [
    ...options([["", say("none")]]),
    ...group("likely", "header", field.candidates),
    ...group(
      "others",
      "header",
      names.filter((name) => !field.candidates.includes(name)),
    ),
    ...(field.name === "length_m" ? group("from_weight", "from_weight", names) : []),
    ...options([field.name === "slab_id" ? ["row_number:", say("row_number")] : ["value:", say("same_value")]]),
  ];
}

function fieldRow(field, headers, changes) {
  const row = make(field.doubtful ? "tr.doubtful" : "tr");
  let source = spelledOut(field.source);
  const keep = () => {
    const keys = Object.keys(source);
    changes[field.name] = !keys.length ? null : keys.join() === "header" ? source.header : source;
  };
  const amount = (holder, key) => {
    const input = make("input", { value: holder[key] });
    input.oninput = () => {
      holder[key] = input.value.trim() && Number.isFinite(Number(input.value)) ? Number(input.value) : input.value;
      keep();
    };
    return input;
  };
  const draw = () => {
    const header = headers.find((each) => each.name === (source.header ?? source.from_weight));
    const list = choice(sourceOptions(field, headers), sourceKey(source), (key) => {
      source = sourceOf(key);
      const grades = field.name === "hardness" && headers.find((each) => each.name === source.header)?.words;
      if (grades) source.map = Object.fromEntries(grades.map((grade) => [grade, 1]));
      keep();
      draw();
      row.querySelector("select").focus();
    });
    const measures = "from_weight" in source ? ["t", "kg", "lb"] : header && !source.map ? field.units : [];
    const pairs = [...new Set([...measures, source.unit].filter(Boolean))].map((unit) => [unit, unit]);
    const measure =
      pairs.length > 0 &&
      choice(options([["", say("as_headed")], ...pairs]), source.unit ?? "", (unit) => {
        if (unit) source.unit = unit;
        else delete source.unit;
        keep();
      });
    const map =
      source.map && Object.keys(source.map).map((key) => make("label", {}, `${key} `, amount(source.map, key)));
    Object.assign(list, { id: `column-${field.name}`, ariaLabel: columnName(field.name) });
    row.replaceChildren(
      make("td", {}, make(field.required ? "b" : "span", {}, columnName(field.name))),
      make("td", {}, list, measure, "value" in source && amount(source, "value"), map && make("div.map", {}, ...map)),
      make("td.soft", {}, header?.samples.join(" · ")),
    );
  };
  if (field.doubtful) keep();
  draw();
  return row;
}

function formatBar(found) {
  const format = Object.fromEntries(["sheet", "encoding", "decimal"].map((key) => [key, found.format[key] ?? ""]));
  const list = (key, values) => {
    const pairs = [["", say("automatic")], ...values.map((value) => [value, value])];
    const set = (value) => act(() => change("set_format", { ...format, [key]: value }));
    return make("label", {}, `${say(key)} `, choice(options(pairs), format[key], set));
  };
  return [found.sheets.length ? list("sheet", found.sheets) : list("encoding", ENCODINGS), list("decimal", [".", ","])];
}

async function drawColumns() {
  const [found, changes] = [await ask("columns"), {}];
  const confirm = () =>
    act(async () => {
      if (Object.keys(changes).length) await change("set_columns", { columns: changes });
      if (!state.trouble) showOpened();
    });
  const head = make(
    "tr",
    {},
    ...["hotroll_needs", "your_column", "first_values"].map((key) => make("th", {}, say(key))),
  );
  const doubt = found.fields.some((field) => field.doubtful) ? say("columns_doubt") : "";
  const paragraphs = (kind, texts) => texts.filter(Boolean).map((text) => make(`p.message.${kind}`, {}, text));
  // The list takes the place of the message's advice on what to paste.
  const trouble = state.trouble.split("\nCheck these lines")[0];
  at("page-columns").replaceChildren(
    make(
      "div.card",
      {},
      make(
        "div.bar",
        {},
        make("h2", {}, say("columns_title")),
        make("span.grow", {}, doubt),
        button(say("confirm"), confirm, { id: "confirm", className: "primary", disabled: !found.fields.length }),
      ),
      make("table", {}, head, ...found.fields.map((field) => fieldRow(field, found.headers, changes))),
    ),
    make(
      "div.card",
      {},
      make("h2", {}, say("how_read")),
      ...formatBar(found),
      ...paragraphs("hard", [trouble, ...state.warnings]),
      ...paragraphs("soft", state.notes),
    ),
  );
}
