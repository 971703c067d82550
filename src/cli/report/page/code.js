// The list of predicates, and one predicate's source beside its code at two levels.
/* exported drawPredicates, drawCode */

/** Longer stretches of code than this product of lengths are not aligned, only set side by side. */
const MAX_DIFFERENCE_WORK = 400_000;
const ENDS_A_RUN = /^(proceed|execute|fail|jump|trust |switch_on_term)/;
const PROLOG_TOKENS =
  /(%.*|\/\*[^]*?\*\/)|(0'(?:\\?.)|'(?:\\[^]|[^'\\])*'|"(?:\\[^]|[^"\\])*"|\b\d[\d.]*\b)|(\b[A-Z_]\w*)/;

function rankingPicker() {
  /** @type {[typeof view.ranking, string][]} */
  const rankings = [["cycles", "Own cycles"], ["inclusive", "With callees"]];
  const buttons = rankings.map(([ranking, title]) => {
    const button = element("button", title);
    button.setAttribute("aria-pressed", String(ranking === view.ranking));
    button.onclick = () => select({ ranking });
    return button;
  });
  return element("span.picker", ...buttons);
}

function drawPredicates() {
  fill(byId("ranking"), [rankingPicker()]);
  const build = data.builds[view.level];
  const wanted = /** @type {HTMLInputElement} */ (byId("filter")).value;
  const ranked = [...build.predicates].sort((a, b) => b[view.ranking] - a[view.ranking]);
  const most = ranked[0]?.[view.ranking] ?? 0;
  const rows = ranked.filter(({ name }) => name.includes(wanted)).map((predicate) => {
    const isUnfolded = predicate.calls > 0 && predicate.unfolded === predicate.calls;
    const share = predicate.calls + predicate.cycles === 0
      ? "not called"
      : isUnfolded ? "unfolded" : percent(predicate[view.ranking], build.cycles.total);
    const row = element(
      "button.predicate",
      element("span.name", predicate.name),
      element("small", share),
      sized(element(`i.${predicate.kind}`), predicate[view.ranking], most),
    );
    row.title = `${predicate.name} (${predicate.kind})`;
    row.setAttribute("aria-pressed", String(predicate.name === view.predicate));
    row.onclick = () => select({ predicate: predicate.name });
    return row;
  });
  const omitted = build.omitted > 0 && element("p.note", `${grouped(build.omitted)} more left out`);
  fill(byId("predicates"), [...rows, omitted]);
}

/** @param {string} text */
function highlighted(text) {
  const classes = ["", "comment", "constant", "variable"];
  const parts = text.split(PROLOG_TOKENS).map((part, position) => {
    const name = classes[position % classes.length];
    return part && name ? element(`span.${name}`, part) : part;
  });
  return fill(element("pre"), parts);
}

/**
 * Pairs the lines of two listings by their longest common subsequence. Label numbers do not count.
 * @param {CodeLine[]} left
 * @param {CodeLine[]} right
 * @returns {{left?: CodeLine, right?: CodeLine, differs: boolean}[]}
 */
function aligned(left, right) {
  const [a, b] = [left, right].map((lines) => lines.map(([text]) => text.replace(/\bL\d+/g, "L")));
  const isAffordable = a.length * b.length <= MAX_DIFFERENCE_WORK;
  const width = b.length + 1;
  const common = new Uint16Array(isAffordable ? (a.length + 1) * width : 0);
  for (let i = a.length - 1; isAffordable && i >= 0; i--) {
    for (let j = b.length - 1; j >= 0; j--) {
      const at = i * width + j;
      common[at] = a[i] === b[j]
        ? common[at + width + 1] + 1
        : Math.max(common[at + width], common[at + 1]);
    }
  }
  const pairs = [];
  for (let i = 0, j = 0; i < a.length || j < b.length;) {
    const at = i * width + j;
    const differs = a[i] !== b[j];
    // Two lines that are both unmatched share a row.
    const both = i < a.length && j < b.length && (!differs || common[at] === common[at + width + 1]);
    const takesLeft = j === b.length || (i < a.length && common[at + width] >= common[at + 1]);
    if (both) pairs.push({ left: left[i++], right: right[j++], differs });
    else pairs.push(takesLeft ? { left: left[i++], differs } : { right: right[j++], differs });
  }
  return pairs;
}

/**
 * @param {CodeLine | undefined} line
 * @param {string} mark
 * @param {number} most
 */
function codeCell(line, mark, most) {
  if (!line) return element("div.line.gap");
  const [text, index, , count, cycles] = line;
  const cell = element(
    `div.line${index !== null && count === 0 ? ".cold" : ""}`,
    element(`span.mark.${mark === "+" ? "added" : "removed"}`, index === null ? "" : mark),
    codeText(line),
    element("span.cycles", cycles > 0 && grouped(cycles)),
  );
  cell.title = index === null ? text : `${text}\n${counted(count, "execution")}`;
  return warmed(cell, cycles, most);
}

/**
 * The lines of a clause, or of the index. Stretches that never ran are set apart.
 * @param {Predicate | undefined} predicate
 * @param {number | null} clause
 */
function runsOf(predicate, clause) {
  /** @type {CodeLine[][]} */
  const runs = [];
  predicate?.code?.lines.forEach((line, position, lines) => {
    if (line[2] !== clause) return;
    const before = lines[position - 1];
    if (before?.[2] !== clause || (line[1] === null && ENDS_A_RUN.test(before[0]))) runs.push([]);
    runs[runs.length - 1].push(line);
  });
  const ran = runs.filter((run) => run.some((line) => line[3] > 0));
  const shown = predicate?.cycles === 0 ? runs : ran.length > 0 ? ran : runs.slice(0, 1);
  return { shown: shown.flat(), rest: runs.filter((run) => !shown.includes(run)).flat() };
}

/**
 * The code of one clause at the levels that are shown.
 * @param {(Predicate | undefined)[]} sides
 * @param {number | null} clause
 * @param {number} most
 */
function codeBlock(sides, clause, most) {
  const runs = sides.map((side) => runsOf(side, clause));
  const cells = (/** @type {"shown" | "rest"} */ part) => runs.length === 1
    ? runs[0][part].map((line) => codeCell(line, "", most))
    : aligned(runs[0][part], runs[1][part]).flatMap(({ left, right, differs }) => [
      codeCell(left, differs ? "−" : "", most),
      codeCell(right, differs ? "+" : "", most),
    ]);
  const block = fill(element("div.code"), cells("shown"));
  const hidden = runs.reduce((sum, run) => sum + run.rest.length, 0);
  if (hidden > 0) {
    const more = element("button.more", `Show ${counted(hidden, "more line")} that never ran`);
    more.onclick = () => more.replaceWith(...cells("rest"));
    block.append(more);
  }
  return block;
}

/**
 * @param {Clause} clause
 * @param {number} most
 */
function sourceCell(clause, most) {
  const source = clause.source === null ? null : data.sources[clause.source];
  const counts = [
    `${grouped(clause.tries)} tried`,
    counted(clause.cycles, "cycle"),
    ...(clause.builtins > 0 ? [`${grouped(clause.builtins)} in builtins`] : []),
  ];
  const title = source ? `Clause ${(clause.position ?? 0) + 1}` : "Asserted clauses";
  const place = source && source.place.replace(/.*[/\\]/, "");
  const cell = element(
    "div.source",
    element("div.place", element("b", title), place),
    source && highlighted(source.text),
    element("div.counts", counts.join(" · ")),
  );
  return warmed(cell, clause.cycles + clause.builtins, most);
}

/**
 * @param {"level" | "base"} which
 * @param {Predicate | undefined} predicate
 */
function columnTitle(which, predicate) {
  const size = predicate?.code ? `${grouped(predicate.code.size.bytes)} bytes, ` : "";
  const figures = predicate ? size + counted(predicate.cycles, "cycle") : "not used";
  return element("div", levelPicker(which), element("small", figures));
}

/** @param {Predicate} predicate */
function whyNoCode({ kind }) {
  if (kind === "builtin") return "A builtin: a routine of the AIP, or a function of the host.";
  if (kind === "unknown") return "Nothing defines this predicate.";
  if (kind === "system") return "These cycles belong to no predicate.";
  return "The host interprets this predicate, so it has no code.";
}

function drawCode() {
  const shown = findPredicate(view.level, view.predicate);
  if (!shown) {
    fill(byId("code-title"), [element("h3", view.predicate)]);
    fill(byId("listing"), [element("p.note", "It is not used at this level.")]);
    return;
  }
  const total = data.builds[view.level].cycles.total;
  const facts = [
    shown.kind,
    counted(shown.calls, "call") + (shown.unfolded > 0 ? `, ${grouped(shown.unfolded)} unfolded` : ""),
    `${percent(shown.inclusive, total)} with callees`,
    counted(shown.choicepoints, "choice point"),
    counted(shown.transfers, "transfer"),
  ];
  fill(byId("code-title"), [element("h3", shown.name), element("small", facts.join(" · "))]);

  const sides = data.builds.length > 1 ? [findPredicate(view.base, shown.name), shown] : [shown];
  const lines = sides.flatMap((side) => side?.code?.lines ?? []);
  const mostInLine = lines.reduce((most, line) => Math.max(most, line[4]), 0);
  const mostInClause = Math.max(0, ...shown.clauses.map((it) => it.cycles + it.builtins));
  const titles = sides.map((side, at) => columnTitle(at < sides.length - 1 ? "base" : "level", side));
  const rows = [element("div.row.top", element("div", "Source"), element("div.code", ...titles))];
  if (lines.some((line) => line[2] === null)) {
    const about = lines.some((line) => line[2] !== null)
      ? element("div.place", element("b", "Index"), "chooses the clauses to try")
      : element("div.place", element("b", "Code"), "that belongs to no one clause");
    rows.push(element("div.row", element("div.source", about), codeBlock(sides, null, mostInLine)));
  }
  for (const clause of shown.clauses) {
    const code = clause.position === null ? null : codeBlock(sides, clause.position, mostInLine);
    rows.push(element("div.row", sourceCell(clause, mostInClause), code));
  }
  const unlisted = shown.clause_count - shown.clauses.filter((it) => it.source !== null).length;
  const isCutShort = shown.code !== null && (unlisted > 0 || shown.code.is_cut_short);
  byId("listing").style.setProperty("--columns", String(sides.length));
  fill(byId("listing"), [
    ...rows,
    lines.length === 0 && element("p.note", whyNoCode(shown)),
    isCutShort && element("p.note", "The rest is left out here. --dump-wam prints all of it."),
  ]).scrollTop = 0;
}
