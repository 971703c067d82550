// The data, what is selected, and helpers that build elements. Text only ever becomes text nodes.
/* exported data, view, byId, element, fill, grouped, percent, counted, sized, warmed, levelPicker,
   findPredicate, codeText */

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

/** @type {ReportData} */
const data = JSON.parse(byId("data").textContent ?? "");

/**
 * The selected predicate, the level that is shown, the level that it is compared with, and the
 * cycles by which predicates are ranked.
 * @type {{predicate: string, level: number, base: number, ranking: "cycles" | "inclusive"}}
 */
const view = { predicate: "", level: data.chosen, base: 0, ranking: "cycles" };

/** @typedef {Node | string | null | false} Child */

/**
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
function fill(parent, children) {
  parent.replaceChildren();
  for (const child of children) {
    if (child) parent.append(child);
  }
  return parent;
}

/**
 * @param {string} description A tag and its classes, as in "div.card.wide".
 * @param {Child[]} children
 */
function element(description, ...children) {
  const [tag, ...classes] = description.split(".");
  const made = document.createElement(tag);
  made.className = classes.join(" ");
  return fill(made, children);
}

const numbers = new Intl.NumberFormat("en-US");

/** @param {number} number */
function grouped(number) {
  return numbers.format(number);
}

/**
 * @param {number} part
 * @param {number} whole
 */
function percent(part, whole) {
  return `${((100 * part) / Math.max(whole, 1)).toFixed(1)}%`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${grouped(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * Makes an element as wide as a part of a whole.
 * @param {HTMLElement} bar
 * @param {number} part
 * @param {number} whole
 */
function sized(bar, part, whole) {
  bar.style.width = `${(100 * part) / Math.max(whole, 1)}%`;
  return bar;
}

/**
 * Colours an element by its cycles. The square root keeps the lukewarm apart from the cold.
 * @param {HTMLElement} line
 * @param {number} cycles
 * @param {number} most
 */
function warmed(line, cycles, most) {
  line.style.setProperty("--heat", Math.sqrt(cycles / Math.max(most, 1)).toFixed(3));
  return line;
}

/**
 * Buttons that choose one of the builds.
 * @param {"level" | "base"} which
 */
function levelPicker(which) {
  const buttons = data.builds.map((build, position) => {
    const button = element("button", build.name);
    button.setAttribute("aria-pressed", String(position === view[which]));
    button.onclick = () => select({ [which]: position });
    return button;
  });
  return element(`span.picker.${which}`, ...buttons);
}

/**
 * @param {number} level
 * @param {string} name
 */
function findPredicate(level, name) {
  return data.builds[level].predicates.find((predicate) => predicate.name === name);
}

/**
 * A line of a listing, with its mnemonic set apart.
 * @param {CodeLine} line
 */
function codeText([text, index]) {
  if (index === null) return element("span.text.label", text);
  const end = (text + " ").indexOf(" ");
  return element("span.text", "  ", element("b", text.slice(0, end)), text.slice(end));
}
