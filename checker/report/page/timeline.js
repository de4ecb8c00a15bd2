// The timeline: a lane for each thread and a bar for each operation.
// Distances show only the order of events. They are stretched so that the bars that matter fit their text.
"use strict";

const NAME_WIDTH = 100;
const LETTER_WIDTH = 7.9;
const FEW = 24; // Up to so many operations, all have room for their text.

/** Children that are strings become text, never markup. */
function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child) => child !== null && child !== undefined && child !== false));
  return made;
}

function label(op) {
  return op.failed ? `${op.call} :fail` : `#${op.id} ${op.call}`;
}

function isEvidence(op) {
  return Boolean(op.witness || op.failed);
}

/** The x of each event at a zoom of 1. */
function eventPositions(operations) {
  const labelAll = operations.length <= FEW || !operations.some(isEvidence);
  const ending = new Map(operations.map((op) => [op.end, op]));
  const gaps = new Set(operations.filter((op) => op.skipped).map((op) => op.start));
  const xs = [8];
  for (let event = 1; event < 2 * operations.length; event++) {
    const op = ending.get(event);
    const fits = op && (labelAll || isEvidence(op)) ? xs[op.start] + LETTER_WIDTH * label(op).length + 12 : 0;
    xs.push(Math.max(xs[event - 1] + (gaps.has(event) ? 40 : operations.length <= 20 ? 10 : 5), fits));
  }
  return xs;
}

/** Each step's point lies just after the latest invoke so far, which is inside its own bar. */
function pointPositions(steps, xs) {
  const groups = new Map();
  let latest = 0;
  for (const op of steps) {
    latest = Math.max(latest, op.start);
    groups.set(latest, [...(groups.get(latest) ?? []), op]);
  }
  const points = new Map();
  for (const [event, group] of groups) {
    group.forEach((op, i) => points.set(op, xs[event] + ((xs[event + 1] - xs[event]) * (i + 1)) / (group.length + 1)));
  }
  return points;
}

class Timeline {
  constructor(data, { onShow, onChoose }) {
    this.operations = data.operations;
    this.steps = data.operations.filter((op) => "place" in op).sort((a, b) => a.place - b.place);
    this.xs = eventPositions(data.operations);
    this.points = pointPositions(this.steps, this.xs);
    this.zoom = 1;
    this.parts = new Map();

    const lanes = data.rows.map((name) =>
      element("div", { className: "lane" }, element("div", { className: "lane-name", title: name }, name)));
    for (const op of data.operations) {
      const flags = ["witness", "culprit", "pending", "failed"].filter((flag) => op[flag]);
      const bar = element("button", { className: ["bar", ...flags].join(" "), title: label(op) }, label(op));
      bar.onmouseenter = bar.onfocus = () => onShow(op);
      bar.onclick = () => onChoose(op);
      const point = this.points.has(op) ? element("span", { className: "point" }) : null;
      const gap = op.skipped ? element("div", { className: "gap" }, `${op.skipped.toLocaleString("en")} left out`) : null;
      lanes[op.row].append(...[bar, point].filter(Boolean));
      this.parts.set(op, { bar, point, gap });
    }
    // The lanes with evidence come first, so that it is all in view.
    const first = new Set(data.operations.filter(isEvidence).map((op) => lanes[op.row]));
    const gaps = [...this.parts.values()].map((part) => part.gap);
    this.lanes = element("div", { className: "lanes" }, ...lanes.filter((lane) => first.has(lane)),
      ...lanes.filter((lane) => !first.has(lane)), ...gaps);
    this.root = element("div", { className: "scroller", id: "timeline", tabIndex: 0, ariaLabel: "Timeline" }, this.lanes);
    this.listenToPointer();
    this.place();
  }

  place() {
    const x = (position) => `${NAME_WIDTH + position * this.zoom}px`;
    for (const [op, { bar, point, gap }] of this.parts) {
      bar.style.left = x(this.xs[op.start]);
      const width = (this.xs[op.end] - this.xs[op.start]) * this.zoom;
      bar.style.width = `${Math.max(3, width)}px`;
      bar.classList.toggle("narrow", width < 40);
      if (point) point.style.left = x(this.points.get(op));
      if (gap) gap.style.left = x(this.xs[op.start] - 8);
    }
    this.lanes.style.width = x(this.xs.at(-1) + 8);
  }

  /** Keeps still what lies `anchor` pixels from the left edge. */
  zoomBy(factor, anchor = this.root.clientWidth / 2) {
    const fixed = (this.root.scrollLeft + anchor - NAME_WIDTH) / this.zoom;
    this.zoom = Math.min(30, Math.max(0.005, this.zoom * factor));
    this.place();
    this.root.scrollLeft = fixed * this.zoom + NAME_WIDTH - anchor;
  }

  /** Brings the evidence into view, or the start if there is none. */
  reset() {
    const evidence = this.operations.filter(isEvidence);
    const from = evidence.length ? Math.min(...evidence.map((op) => this.xs[op.start])) : 0;
    const to = evidence.length ? Math.max(...evidence.map((op) => this.xs[op.end])) : 0;
    const room = this.root.clientWidth - NAME_WIDTH - 30;
    const most = evidence.length && this.operations.length > FEW ? 2.5 : 1; // Room for the neighbours' text.
    this.zoom = Math.max(0.6, Math.min(most, room / (to - from + 1)));
    this.place();
    this.root.scrollTo(evidence.length ? to * this.zoom - room + Math.max(0, room - (to - from) * this.zoom) / 2 : 0, 0);
  }

  /** A whole key or value matches; failing that, any text of a call. */
  filter(text) {
    const exact = (op) => op.values.includes(text) || op.values.includes(JSON.stringify(text));
    const matches = this.operations.some(exact) ? exact : (op) => label(op).includes(text);
    for (const [op, { bar, point }] of this.parts) {
      for (const part of [bar, point]) part?.classList.toggle("dim", text !== "" && !matches(op));
    }
  }

  highlight(chosen, scroll) {
    for (const [op, { bar }] of this.parts) bar.classList.toggle("current", op === chosen);
    if (scroll) this.parts.get(chosen).bar.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  listenToPointer() {
    this.root.onpointermove = (event) => {
      if (event.buttons === 1 && event.pointerType === "mouse") this.root.scrollBy(-event.movementX, -event.movementY);
    };
    this.root.addEventListener("wheel", (event) => {
      if (!event.ctrlKey) return;
      event.preventDefault();
      this.zoomBy(event.deltaY < 0 ? 1.2 : 1 / 1.2, event.clientX - this.root.getBoundingClientRect().left);
    }, { passive: false });
  }
}
