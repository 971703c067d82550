// Uses the report as a reader would, and leaves the outcome in the page's title.
try {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const text = (selector) => document.querySelector(selector).textContent;
  const click = (selector, label) =>
    all(selector).find((button) => button.textContent.startsWith(label)).click();
  const expect = (holds, what) => {
    if (!holds) throw new Error(what);
  };

  const widths = all("#pass-bars .bar .bytes").map((bar) => bar.offsetWidth);
  expect(widths.length === 12 && widths[1] < widths[0], "regalloc has a shorter bar of code");

  click("#predicates button", "'<\/script><b>'/2");
  expect(text("#code-title h3") === "'<\/script><b>'/2", "a name stays text");
  expect(text("#listing").includes("/* <!" + "--<script> */"), "source stays text");
  expect(all("img").length === 0 && all("script").length === 3, "no element is smuggled in");

  const place = (name) => all("#predicates .name").findIndex((it) => it.textContent === name);
  expect(place("main/0") > place("safe/3"), "main/0 has few cycles of its own");
  click("#ranking button", "With callees");
  expect(place("main/0") < place("safe/3"), "main/0 ranks above its callees");

  click("#predicates button", "safe/3");
  const colours = new Set(all("#listing .line").map((it) => getComputedStyle(it).backgroundColor));
  expect(colours.size > 3, "code is coloured by cycles");
  expect(text("#listing").includes("Q =\\= Other + Distance"), "the source is shown");
  const marks = () => all("#listing .mark").filter((mark) => mark.textContent).length;
  expect(marks() > 0, "two levels differ");
  click("#listing .base button", "-O3");
  expect(marks() === 0, "a level does not differ from itself");

  click("#index-controls button", "-O1");
  expect(text("#tree .switch").includes("A3"), "safe/3 is indexed on its third argument");
  expect(all("#tree .clause").length >= 2, "the tree leads to the clauses");

  const state = () => text("#log") + text(".panels");
  const first = state();
  for (let step = 0; step < 6; step++) click(".transport button", "Step");
  expect(state() !== first && all("#heap .cell").length > 0, "stepping shows the machine");
  for (let step = 0; step < 6; step++) {
    document.querySelector("#player").dispatchEvent(new KeyboardEvent("keydown", { key: "ArrowLeft" }));
  }
  expect(state() === first, "stepping back returns to the same state");
  click(".transport button", "Last");
  expect(text("#clock").startsWith("step 60,"), "the replay ends at its bound");
  document.title = "passed";
} catch (error) {
  document.title = `failed: ${error.message}`;
}
