// The page: a summary if there are several inputs, and a view of each.

const reports = JSON.parse(document.getElementById("data").textContent);
const VERDICTS = { violation: "FAIL", error: "ERROR", unknown: "UNKNOWN", linearizable: "PASS" };
let keys = {};

function button(id, text, title, onclick) {
  return element("button", { id, title, onclick }, text);
}

function verdictBadge(report) {
  return element("span", { className: `verdict ${report.verdict}` }, VERDICTS[report.verdict]);
}

function topBar(...items) {
  const theme = document.documentElement.dataset;
  const flip = () => { theme.theme = theme.theme === "dark" ? "light" : "dark"; };
  return element("div", { className: "top" }, ...items, button("theme", "Light / dark", "Switch the colours", flip));
}

function summaryView() {
  const rank = (report) => Object.keys(VERDICTS).indexOf(report.verdict);
  const rows = [...reports.entries()].sort((a, b) => rank(a[1]) - rank(b[1])).map(([i, report]) =>
    element("tr", {}, element("td", {}, verdictBadge(report)),
      element("td", {}, element("a", { href: `#${i}` }, report.name)), element("td", {}, report.headline)));
  const passed = reports.filter((report) => report.verdict === "linearizable").length;
  return [topBar("linpoint"), element("h1", {}, `${passed} of ${reports.length} are linearizable`),
    element("table", { id: "summary" }, ...rows)];
}

function traceView(trace) {
  const items = trace.map((line, i) => {
    const switched = i === 0 || trace[i - 1].thread !== line.thread;
    const classes = [line.step ? "step" : "call", switched && "switch", line.mark && "marked"];
    const item = element("li", { className: classes.filter(Boolean).join(" ") },
      line.step ? line.text : `thread ${line.thread}: ${line.text}`,
      line.mark && element("span", { className: "mark" }, line.mark),
      line.location && element("span", { className: "source" }, `${line.location}  ${line.code}`));
    item.dataset.id = line.id;
    return item;
  });
  return element("section", {}, element("h2", {}, "How the threads interleaved, from top to bottom"),
    element("ol", { className: "trace", id: "trace" }, ...items));
}

/** A whole program has no calls to draw, so each thread's steps get a column. */
function lanesView(trace) {
  const threads = [...new Set(trace.map((line) => line.thread))].sort((a, b) => a - b);
  const cell = (line) => element("td", { className: [line.step ? "step" : "call", line.mark && "marked"].filter(Boolean).join(" ") },
    line.text, line.mark && element("span", { className: "mark" }, line.mark),
    line.location && element("span", { className: "source" }, `${line.location}  ${line.code}`));
  const rows = trace.map((line) => element("tr", {}, ...threads.map((thread) => thread === line.thread ? cell(line) : element("td", {}))));
  return element("section", {}, element("h2", {}, "The steps that led there, from top to bottom"),
    element("div", { className: "columns" }, element("table", { className: "trace", id: "trace" },
      element("tr", {}, ...threads.map((thread) => element("th", {}, `thread ${thread}`))), ...rows)));
}

function describe(op, rows) {
  const role = op.culprit ? "It fits in no order." : op.witness ? "It is part of the proof." :
    op.failed ? "The file says that it did not happen." : "";
  const facts = [rows[op.row], `stamps ${op.stamps}`, op.line].filter(Boolean).join(", ");
  return [element("code", {}, label(op)), ` on ${facts}. ${op.waiting ? "It waits for ever. " : op.pending ? "It never returned. " : ""}${role}`];
}

/** Steps through the legal order. For a violation, the last step is the one that does not fit. */
class Stepper {
  constructor(report, timeline) {
    this.report = report;
    this.timeline = timeline;
    this.stops = [...timeline.steps, ...timeline.operations.filter((op) => op.culprit)];
    this.root = element("div", { className: "box", id: "state", ariaLive: "polite", hidden: !this.stops.length });
  }

  start() {
    if (this.stops.length) this.go(this.stops.at(-1).culprit ? this.stops.length - 1 : 0, false);
  }

  go(index, scroll = true) {
    this.index = Math.max(0, Math.min(this.stops.length - 1, index));
    const op = this.stops[this.index];
    if (!op) return;
    const { finalState, witnessOnly, oneKey } = this.report.timeline;
    const noun = this.report.stateNoun;
    const state = (text) => element("code", {}, text || "not described");
    this.root.classList.toggle("stuck", Boolean(op.culprit));
    this.root.replaceChildren(...(op.culprit
      ? [element("b", {}, "Nothing fits here. "), `After a legal order of ${witnessOnly ? "the rest of the proof" : `the other operations ${oneKey ? "on this key " : ""}so far`}, the ${noun} is `,
        state(finalState), ". Neither there nor in any other order can ", element("code", {}, label(op)), " happen."]
      : [`Step ${(op.place + 1).toLocaleString("en")}: after `, element("code", {}, label(op)), `, the ${noun} is `, state(op.state), "."]));
    this.timeline.highlight(op, scroll);
    for (const item of document.querySelectorAll("#trace li")) item.classList.toggle("current", item.dataset.id === `${op.id}`);
  }
}

function legend(operations) {
  const entry = (flag, text) => operations.some((op) => op[flag]) && element("span", { className: `bar ${flag}` }, text);
  return element("div", { className: "legend faint" }, entry("witness", "part of the proof"), entry("culprit", "fits nowhere"),
    entry("failed", "marked :fail"), element("span", {}, element("span", { className: "point" }), "takes effect here, in one legal order"));
}

function timelineView(report) {
  const data = report.timeline;
  const details = element("div", { className: "box", id: "details" }, element("span", { className: "faint" }, "Point at an operation, or tab to it, for its details."));
  const timeline = new Timeline(data, {
    onShow: (op) => details.replaceChildren(...describe(op, data.rows)),
    onChoose: (op) => stepper.stops.includes(op) && stepper.go(stepper.stops.indexOf(op), false),
  });
  const stepper = new Stepper(report, timeline);
  const filter = element("input", { id: "filter", type: "search", placeholder: "Filter by key or value", ariaLabel: "Filter by key or value" });
  filter.oninput = () => timeline.filter(filter.value.trim());
  keys = {
    "+": () => timeline.zoomBy(1.4), "=": () => timeline.zoomBy(1.4), "-": () => timeline.zoomBy(1 / 1.4),
    0: () => { timeline.reset(); stepper.start(); },
    p: () => stepper.go(stepper.index - 1), n: () => stepper.go(stepper.index + 1), "/": () => filter.focus(),
    ArrowLeft: () => timeline.root.scrollBy(-80, 0), ArrowRight: () => timeline.root.scrollBy(80, 0),
  };
  const number = (n) => n.toLocaleString("en");
  const omitted = data.shown < data.total && element("p", { className: "faint", id: "omitted" },
    `This shows ${number(data.shown)} of ${number(data.total)} operations: ${report.verdict === "violation" ? "the proof and its neighbours" : "the first"}. ` +
    `The other ${number(data.total - data.shown)} are left out.`);
  return element("section", {}, element("h2", {}, "Each call from invoke to response; time runs to the right"),
    element("div", { className: "controls" }, button("previous", "◀ Step", "Key: p", keys.p), button("next", "Step ▶", "Key: n", keys.n),
      button("zoom-out", "−", "Zoom out. Key: -", keys["-"]), button("zoom-in", "+", "Zoom in. Key: +", keys["+"]),
      button("reset", "Reset", "Key: 0", keys[0]), filter),
    timeline.root, legend(data.operations), stepper.root, details, omitted,
    element("p", { className: "faint" }, "Drag or use ← → to pan, Ctrl+wheel or + − to zoom, n and p to step, / to filter, 0 to reset."));
}

function sourceView(file, open) {
  const rows = file.lines.map((line, i) => {
    const skipped = i > 0 && file.lines[i - 1].line + 1 !== line.line;
    return element("div", { className: ["row", line.state, skipped && "skipped"].filter(Boolean).join(" ") },
      element("span", { className: "number" }, `${line.line}`), element("code", {}, line.code),
      line.note && element("span", { className: "note" }, line.note));
  });
  const missed = file.missed > 0 && ` ${file.missed} ${file.missed === 1 ? "line has" : "lines have"} code that never ran`;
  return element("details", { open }, element("summary", {}, element("code", {}, file.path), missed && element("span", { className: "faint" }, missed)),
    element("div", { className: "listing" }, ...rows));
}

function reachedView({ summary, files, cut }) {
  const entry = (state, text) => element("span", { className: `row ${state}` }, text);
  return element("section", { id: "reached" }, element("h2", {}, "What the schedules reached"), element("p", {}, summary),
    element("div", { className: "legend faint" }, entry("overlapped", "ran during another call"), entry("alone", "ran only alone"), entry("never", "never ran")),
    ...files.map((file) => sourceView(file, file.missed > 0 || files.length <= 3)),
    cut && element("p", { className: "faint" }, "Some source is left out to keep this page small. --json lists every line that never ran."));
}

function reportView(report) {
  const traced = report.trace?.length > 0;
  const sentences = [...report.reasons, ...report.warnings.map((warning) => `Warning: ${warning}`)];
  return [
    topBar(reports.length > 1 && element("a", { href: "#", id: "back" }, "All inputs"), verdictBadge(report), element("code", {}, report.name)),
    element("h1", {}, report.headline),
    element("ul", { id: "reasons" }, ...sentences.map((sentence) => element("li", {}, sentence))),
    traced && "output" in report ? lanesView(report.trace)
      : element("div", { className: traced ? "panes traced" : "panes" }, report.timeline && timelineView(report), traced && traceView(report.trace)),
    element("details", { id: "output", hidden: !report.output, open: true }, element("summary", {}, "Its output"), element("pre", { className: "box" }, report.output)),
    element("p", { className: "faint" }, report.statistics),
    element("p", { className: "faint", hidden: !report.command }, "Run it again: ", element("code", {}, report.command)),
    ...(report.reached ? [reachedView(report.reached)] : []),
  ];
}

function show() {
  const report = reports.length === 1 ? reports[0] : reports[location.hash.slice(1) || -1];
  keys = {};
  document.title = report ? `${VERDICTS[report.verdict]} ${report.name}` : "linpoint report";
  document.getElementById("app").replaceChildren(...(report ? reportView(report) : summaryView()));
  keys[0]?.();
}

document.onkeydown = (event) => {
  if (event.target.tagName === "INPUT" || event.ctrlKey || event.metaKey || event.altKey || !keys[event.key]) return;
  event.preventDefault();
  keys[event.key]();
};
document.documentElement.dataset.theme = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
window.onhashchange = show;
show();
