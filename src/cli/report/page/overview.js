// The headline figures, the bars of the passes, the call tree and the advice.
/* exported drawHeader, drawPasses, drawProfile */

/** @type {[Side, string][]} */
const SIDES = [["aip", "AIP"], ["host", "host"], ["transfer", "transfer"], ["gc", "collector"]];
const PATH_HEIGHT = 24;
const MAX_PATH_DEPTH = 24;

function drawHeader() {
  const files = data.files.join(", ");
  const goals = data.goals.length > 0 && element("code", `?- ${data.goals.join(", ")}`);
  document.title = `${files} - aipl report`;
  fill(byId("title"), [files, goals]);

  const build = data.builds[data.chosen];
  const gain = data.passes[0].cycles.total / Math.max(build.cycles.total, 1);
  const figures = [
    [grouped(build.cycles.total), `cycles, ${build.name}`],
    ...(data.passes.length > 1 ? [[`${gain.toFixed(gain < 10 ? 2 : 1)}×`, "as fast as -O0"]] : []),
    [grouped(build.inferences), "inferences"],
    [grouped(build.choicepoints), "choice points"],
    [grouped(build.transfers), "transfers"],
    [grouped(build.code.bytes), "bytes of code"],
  ];
  fill(byId("figures"), figures.map(([value, name]) => element("div", element("b", value), name)));

  byId("warning").hidden = data.warning === null;
  byId("warning").textContent = data.warning;
  const prices = data.prices.map(([name, value]) => `${name} ${value}`).join(", ");
  fill(byId("model"), [
    element("p", `Made by aipl ${data.version}. Counts are exact for this cost model: ${prices}.`),
    element("p", "The host's costs are assumptions, and caches are not modelled."),
  ]);
}

/**
 * A bar with its value and its change from the row above.
 * @param {[string, number][]} parts The class and the size of each segment.
 * @param {number | undefined} above
 * @param {number} most
 */
function passBar(parts, above, most) {
  const value = parts.reduce((sum, [, part]) => sum + part, 0);
  const segments = parts.filter(([, part]) => part > 0).map(([name, part]) => {
    const segment = sized(element(`span.${name}`), part, most);
    segment.title = `${name}: ${grouped(part)}`;
    return segment;
  });
  const saved = (above ?? value) - value;
  const outline = saved > 0 && sized(element("span.saved"), saved, most);
  const change = saved === 0
    ? element("span.change", above === undefined ? "" : "same")
    : element(
      `span.change.${saved > 0 ? "better" : "worse"}`,
      (saved > 0 ? "−" : "+") + percent(Math.abs(saved), above ?? 0),
    );
  return [element("span.bar", ...segments, outline), element("span.value", grouped(value)), change];
}

function drawPasses() {
  fill(byId("sides"), SIDES.map(([side, name]) => element("span", element(`i.${side}`), name)));
  /** @type {[string, (row: Stats) => [string, number][]][]} */
  const columns = [
    ["All cycles", (row) => SIDES.map(([side]) => [side, row.cycles[side]])],
    ["AIP cycles alone", (row) => [["aip", row.cycles.aip]]],
    ["Bytes of code", (row) => [["bytes", row.code.bytes]]],
  ];
  const totals = columns.map(([, parts]) =>
    data.passes.map((row) => parts(row).reduce((sum, [, part]) => sum + part, 0)));
  const rows = data.passes.flatMap((row, position) => [
    element("span.pass", row.name),
    ...columns.flatMap(([, parts], column) =>
      passBar(parts(row), totals[column][position - 1], Math.max(...totals[column]))),
  ]);
  const titles = columns.map(([title]) => element("h3", title));
  fill(byId("pass-bars"), [element("span"), ...titles, ...rows]);
}

/** @param {Build} build */
function drawPaths(build) {
  const total = build.cycles.total;
  const order = build.paths.map((path, position) => ({ ...path, position, depth: 0, start: 0 }));
  /** @type {(typeof order)[]} */
  const children = order.map(() => []);
  order.slice(1).forEach((path) => children[path.parent].push(path));
  for (const parent of order) {
    let start = parent.start;
    for (const child of children[parent.position].sort((a, b) => b.cycles - a.cycles)) {
      Object.assign(child, { start, depth: parent.depth + 1 });
      start += child.cycles;
    }
  }
  const shown = order.filter((path) => path.depth < MAX_PATH_DEPTH);
  const boxes = shown.map((path) => {
    const share = percent(path.cycles, total);
    const box = sized(element(`button.path.${path.kind}`), path.cycles, total);
    if (path.cycles > total / 50) fill(box, [path.name, element("small", share)]);
    box.style.left = `${(100 * path.start) / total}%`;
    box.style.top = `${path.depth * PATH_HEIGHT}px`;
    box.title = `${path.name} (${path.kind}): ${grouped(path.cycles)} cycles, ${share}`;
    box.onclick = () => showCode(path.name);
    return box;
  });
  const depth = shown.reduce((most, path) => Math.max(most, path.depth), 0);
  fill(byId("paths"), boxes).style.height = `${(depth + 1) * PATH_HEIGHT}px`;
}

/** @param {string} predicate */
function showCode(predicate) {
  select({ predicate });
  byId("code").scrollIntoView();
}

function drawProfile() {
  const build = data.builds[view.level];
  fill(byId("profile-level"), [levelPicker("level")]);
  drawPaths(build);
  fill(byId("advice"), build.advice.map(({ predicate, cycles, text }) => {
    const share = element("button", percent(cycles, build.cycles.total));
    share.title = `Show ${predicate}`;
    share.onclick = () => showCode(predicate);
    return element("li", share, element("span", text));
  }));
}
