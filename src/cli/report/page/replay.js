// Steps forwards and back through a stretch of the run.
/* exported startReplay */

const AREAS = ["registers", "heap", "stack", "trail"];
/** How many steps the log shows before the current one, and lines of code around it. */
const LOG_STEPS = 4;
const CODE_LINES = 22;
const PLAY_MILLISECONDS = 250;

/**
 * The rows of an area after a step.
 * @param {number} position
 * @param {number} area
 */
function rowsAt(position, area) {
  const state = data.replay.steps[position]?.state;
  return state ? data.replay.panels[state[area]] : [];
}

/**
 * @param {number} position
 * @param {number} area
 */
function drawArea(position, area) {
  const before = new Set(rowsAt(position - 1, area));
  const rows = rowsAt(position, area).map((row) => {
    const [place, word, meaning, isHeading] = data.replay.rows[row];
    const classes = (isHeading ? ".frame" : "") + (position > 0 && !before.has(row) ? ".changed" : "");
    const cells = [element("b", place), element("span", word), element("span.meaning", meaning)];
    const line = element(`div.cell${classes}`, ...cells);
    line.title = `${place}: ${word} ${meaning}`;
    return line;
  });
  fill(byId(AREAS[area]), rows.length > 0 ? rows : [element("p.note", "empty")]);
}

/** @param {Step} step */
function drawRunning(step) {
  const lines = findPredicate(data.chosen, step.predicate)?.code?.lines ?? [];
  const current = step.index === null ? -1 : lines.findIndex((line) => line[1] === step.index);
  const start = Math.max(0, Math.min(current - CODE_LINES / 2, lines.length - CODE_LINES));
  const rows = lines.slice(start, start + CODE_LINES).map((line, offset) =>
    element(`div.line${start + offset === current ? ".current" : ""}`, codeText(line)));
  const where = {
    aip: "The AIP is in code that is not listed here.",
    host: "The host is working.",
    transfer: "Control changes sides.",
    gc: "The collector is working.",
  };
  byId("running-title").textContent = step.predicate;
  fill(byId("running"), current >= 0 ? rows : [element("p.note", where[step.kind])]);
}

/** @param {number} position */
function drawStep(position) {
  const steps = data.replay.steps;
  const entries = [];
  for (let at = position - LOG_STEPS; at <= position; at++) {
    const step = steps[at];
    entries.push(!step ? element("div.entry") : element(
      `div.entry${at === position ? ".current" : ""}`,
      element("span.value", grouped(step.number)),
      element("span", element(`i.${step.kind}`), step.predicate),
      element("span.text", step.text),
      element("span.value", counted(step.cycles, "cycle")),
      element("span.changes", step.changes.join(",  ")),
    ));
  }
  fill(byId("log"), entries);
  const step = steps[position];
  byId("clock").textContent = `step ${grouped(step.number)}, cycle ${grouped(step.total)}`;
  drawRunning(step);
  AREAS.forEach((_, area) => drawArea(position, area));
}

function startReplay() {
  const last = data.replay.steps.length - 1;
  byId("player").hidden = last < 0;
  byId("replay-about").textContent = last < 0
    ? "No step was recorded. Try another --predicate, --skip or --steps."
    : `${counted(last + 1, "step")}, ${data.builds[data.chosen].name}, with what each changed ` +
      "marked. The newest cells are on top. The arrow keys step too.";
  if (last < 0) return;

  const slider = /** @type {HTMLInputElement} */ (byId("position"));
  slider.max = String(last);
  let timer = 0;
  const pause = () => {
    clearInterval(timer);
    timer = 0;
    byId("play").textContent = "Play";
  };
  const goTo = (/** @type {number} */ position) => {
    slider.value = String(position);
    drawStep(slider.valueAsNumber);
    if (slider.valueAsNumber === last) pause();
  };
  /** @type {[string, string, () => number][]} */
  const moves = [
    ["to-start", "Home", () => 0],
    ["back", "ArrowLeft", () => slider.valueAsNumber - 1],
    ["forward", "ArrowRight", () => slider.valueAsNumber + 1],
    ["to-end", "End", () => last],
  ];
  for (const [id, , target] of moves) {
    byId(id).onclick = () => {
      pause();
      goTo(target());
    };
  }
  byId("player").onkeydown = (event) => {
    const move = moves.find(([, key]) => key === event.key);
    if (!move) return;
    event.preventDefault();
    byId(move[0]).click();
  };
  byId("play").onclick = () => {
    if (timer) return pause();
    timer = setInterval(() => goTo(slider.valueAsNumber + 1), PLAY_MILLISECONDS);
    byId("play").textContent = "Pause";
  };
  slider.oninput = () => goTo(slider.valueAsNumber);
  goTo(Math.max(0, data.replay.steps.findIndex((step) => step.kind === "aip")));
}
