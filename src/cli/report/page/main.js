// Draws the page, and draws again what depends on the selection.
/* exported select */

/** @param {Partial<typeof view>} change */
function select(change) {
  Object.assign(view, change);
  drawProfile();
  drawPredicates();
  drawCode();
  drawTree();
}

drawHeader();
drawPasses();
startReplay();
byId("filter").oninput = drawPredicates;
{
  const predicates = data.builds[data.chosen].predicates;
  const dearest = predicates.find(({ kind }) => kind === "compiled") ?? predicates[0];
  select({ predicate: dearest?.name ?? "", base: data.chosen === 0 ? data.builds.length - 1 : 0 });
}
