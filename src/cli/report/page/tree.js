// The picture of a predicate's index tree.
/* exported drawTree */

const MAX_HEAD_CHARACTERS = 34;

/**
 * @param {IndexNode} node
 * @returns {boolean} Whether the run may have passed through a node.
 */
function wasReached(node) {
  if (node.kind === "chain") return node.nodes.some(wasReached);
  return "count" in node && node.count > 0;
}

/**
 * @param {Predicate} predicate
 * @param {number} position
 * @param {number} count
 */
function clauseNode(predicate, position, count) {
  const source = predicate.clauses.find((clause) => clause.position === position)?.source ?? null;
  const text = source === null ? "" : data.sources[source].text;
  const head = text.split(/\s*(?::-|-->)/)[0].replace(/\s+/g, " ").replace(/\.$/, "");
  const node = element(
    `div.node.clause${count > 0 ? "" : ".cold"}`,
    element("b", String(position + 1)),
    head.length > MAX_HEAD_CHARACTERS ? `${head.slice(0, MAX_HEAD_CHARACTERS)}…` : head,
    count > 0 && element("small", `${grouped(count)}×`),
  );
  node.title = text;
  return node;
}

/**
 * A button that stands for a part of the tree that the run never reached.
 * @param {Predicate} predicate
 * @param {IndexNode & {kind: "switch"}} node
 */
function folded(predicate, node) {
  const button = element("button.node.cold", node.test, element("small", "never reached ▸"));
  button.onclick = () => button.replaceWith(treeNode(predicate, node));
  return button;
}

/**
 * @param {Predicate} predicate
 * @param {IndexNode} node
 * @returns {HTMLElement}
 */
function treeNode(predicate, node) {
  switch (node.kind) {
    case "fail":
      return element("div.node.fail", "fail");
    case "more":
      return element("div.node.fail", "…");
    case "clause":
      return clauseNode(predicate, node.position, node.count);
    case "chain": {
      const how = node.has_choice ? "in turn, with a choice point" : "in turn, by their tests";
      const nodes = node.nodes.map((part) => treeNode(predicate, part));
      return element(`div.chain${node.has_choice ? ".choice" : ""}`, element("small", how), ...nodes);
    }
    case "switch": {
      const test = element(
        `div.node.switch${node.count > 0 ? "" : ".cold"}`,
        ...node.loads.map((load) => element("small.load", load)),
        node.test,
        node.count > 0 && element("small", `${grouped(node.count)}×`),
      );
      const branches = node.branches.map(([answer, child]) => element(
        `div.branch${wasReached(child) ? ".taken" : ""}`,
        element("span.answer", answer),
        node.count > 0 && child.kind === "switch" && child.count === 0
          ? folded(predicate, child)
          : treeNode(predicate, child),
      ));
      return element("div.fork", test, element("div.branches", ...branches));
    }
  }
}

function drawTree() {
  const compiled = data.builds[view.level].predicates.filter((predicate) => predicate.code);
  const menu = /** @type {HTMLSelectElement} */ (element("select"));
  menu.setAttribute("aria-label", "Predicate");
  fill(menu, compiled.map(({ name }) => new Option(name, name))).onchange =
    () => select({ predicate: menu.value });
  menu.value = view.predicate;
  fill(byId("index-controls"), [menu, levelPicker("level")]);

  const predicate = findPredicate(view.level, view.predicate);
  const code = predicate?.code;
  const root = code && element(
    "div.branch.root.taken",
    element("span.answer", predicate.name),
    treeNode(predicate, code.tree),
  );
  fill(byId("tree"), [root ?? element("p.note", `${view.predicate} has no compiled index.`)]);
  fill(byId("index-notes"), [...new Set(code?.notes)].map((note) => element("li", note)));
}
