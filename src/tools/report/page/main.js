
// The page. Only the rows in sight are elements, and users' text is only ever set as `textContent`.

const ROW_HEIGHT = 24;
// A predicate with more facts than this starts as one row.
const MOST_UNFOLDED = 8;
// How far a click may miss a bar, and a drag must go, in pixels.
const SLACK = 4;

const byId = (id) => document.getElementById(id);
let rows = [];
let selection = null;
let dragStart = null;

function element(tag, className = "", text = "") {
  return Object.assign(document.createElement(tag), { className, textContent: text });
}

function counted(number, noun) {
  return `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
}

function applyFilter() {
  const words = byId("filter").value.toLowerCase().split(/\s+/).filter(Boolean);
  const matches = (text) => words.every((word) => text.toLowerCase().includes(word));
  for (const group of report.groups) {
    group.shown = group.facts.filter((fact) => matches(fact.text));
    group.isHidden = words.length > 0 && group.shown.length === 0;
    group.isOpen = words.length > 0 || group.facts.length <= MOST_UNFOLDED;
  }
  for (const plot of report.plots) {
    const named = plot.series.filter((series) => words.some((word) => series.label.toLowerCase().includes(word)));
    plot.shown = named.length > 0 ? named : plot.series;
    for (const series of plot.series) series.legend.style.display = plot.shown.includes(series) ? "" : "none";
  }
  const facts = report.groups.flatMap((group) => group.shown);
  const intervals = facts.reduce((sum, fact) => sum + fact.intervals.length, 0);
  byId("summary").textContent = `${counted(facts.length, "fact")}, ${counted(intervals, "interval")}`;
  byId("answers").scrollTop = 0;
  listRows();
}

function listRows() {
  rows = report.groups.filter((group) => !group.isHidden).flatMap((group) => {
    const isOwnRow = group.shown.length === 1 && group.shown[0].text === group.name;
    const members = isOwnRow || !group.isOpen ? [] : group.shown;
    return [{ group, facts: group.shown, isHeading: !isOwnRow }].concat(members.map((fact) => ({ group, facts: [fact] })));
  });
  byId("rows").style.height = `${rows.length * ROW_HEIGHT}px`;
  draw();
}

function labelOf({ group, facts, isHeading }) {
  if (!isHeading) {
    const label = element("span", facts[0].text === group.name ? "label whole" : "label", facts[0].text.replace(/(_:[a-z0-9]{5})[a-z0-9]{15}/g, "$1…"));
    label.title = facts[0].text;
    return label;
  }
  const button = element("button", "label", `${group.name} (${facts.length.toLocaleString("en")})`);
  button.ariaExpanded = group.isOpen;
  button.addEventListener("click", () => {
    group.isOpen = !group.isOpen;
    listRows();
  });
  return button;
}

function drawRows() {
  const first = Math.floor(byId("answers").scrollTop / ROW_HEIGHT);
  const inSight = rows.slice(first, first + Math.ceil(innerHeight / 2 / ROW_HEIGHT));
  const lines = inSight.map((row, offset) => {
    const line = element("div", "row");
    line.style.top = `${(first + offset) * ROW_HEIGHT}px`;
    line.append(labelOf(row), Object.assign(element("canvas"), { row }));
    return line;
  });
  byId("rows").replaceChildren(...lines);
  for (const { lastChild: canvas } of lines) drawBars(canvas, canvas.row.facts, canvas.row.group.colour, selection);
}

function draw() {
  byId("range").textContent = view.name();
  drawAxis(byId("axis"));
  drawRows();
  for (const plot of report.plots) drawPlot(plot.canvas, plot.shown, selection);
}

// Of the intervals under the pointer, the one that begins nearest to it.
function intervalAt(facts, x) {
  const width = byId("axis").clientWidth;
  let best = null;
  for (const fact of facts) {
    for (const interval of fact.intervals) {
      const left = view.x(interval[0], width);
      const miss = Math.max(left - x, x - view.x(interval[1] + 1, width), 0);
      const lead = Math.abs(x - left);
      if (miss <= SLACK && (!best || miss < best.miss || (miss === best.miss && lead < best.lead))) {
        best = { fact, interval, miss, lead };
      }
    }
  }
  return best;
}

function select(found) {
  if (!found) return;
  selection = found;
  const [first, last, proof] = found.interval;
  const when = first === last ? `at ${timeName(first)}` : `from ${timeName(first)} to ${timeName(last)}`;
  const quoted = (word) => `'${word.replaceAll("'", "'\\''")}'`;
  const command = `elarsc explain ${quoted(report.program)} ${quoted(`@${timeName(first)} ${found.fact.text}`)}`;
  byId("selected").textContent = `${found.fact.text} holds ${when}`;
  byId("proof").textContent = proof ?? `This proof is not in the report. With the same data and options, this prints it:\n\n${command}`;
}

const pointerX = (event) => event.clientX - byId("axis").getBoundingClientRect().left;
const timeAt = (x) => view.time(x, byId("axis").clientWidth);

function listen() {
  byId("filter").addEventListener("input", applyFilter);
  byId("answers").addEventListener("scroll", drawRows);
  addEventListener("resize", draw);
  const moves = {
    "zoom-in": () => view.zoom(0.5),
    "zoom-out": () => view.zoom(2),
    "zoom-all": () => view.show(report.first, report.last + 1),
    earlier: () => view.pan(-0.5),
    later: () => view.pan(0.5),
  };
  for (const [id, move] of Object.entries(moves)) {
    byId(id).addEventListener("click", () => {
      move();
      draw();
    });
  }
  byId("chart").addEventListener("wheel", onWheel, { passive: false });
  byId("chart").addEventListener("pointerdown", (event) => {
    if (event.button === 0 && event.target.tagName === "CANVAS") dragStart = { x: pointerX(event), row: event.target.row };
  });
  addEventListener("pointermove", onDrag);
  addEventListener("pointerup", onRelease);
  addEventListener("pointercancel", endDrag);
}

// A plain turn of the wheel still scrolls. A pinch arrives as one with Ctrl.
function onWheel(event) {
  if (event.ctrlKey || event.metaKey) view.zoom(Math.exp(event.deltaY / 200), timeAt(pointerX(event)));
  else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.pan(event.deltaX / byId("axis").clientWidth);
  else return;
  event.preventDefault();
  draw();
}

function onDrag(event) {
  if (!dragStart) return;
  const brush = byId("brush");
  brush.hidden = false;
  brush.style.left = `${byId("axis").offsetLeft + Math.min(dragStart.x, pointerX(event))}px`;
  brush.style.width = `${Math.abs(pointerX(event) - dragStart.x)}px`;
}

function onRelease(event) {
  if (!dragStart) return;
  const [left, right] = [dragStart.x, pointerX(event)].sort((a, b) => a - b);
  if (right - left > SLACK) view.show(timeAt(left), timeAt(right));
  else if (dragStart.row) select(intervalAt(dragStart.row.facts, dragStart.x));
  endDrag();
  draw();
}

function endDrag() {
  dragStart = null;
  byId("brush").hidden = true;
}

function addPlot(plot) {
  const label = element("div", "label");
  label.append(element("b", "", plot.title));
  plot.series.forEach((series, index) => {
    series.colour = colour(index);
    series.bridge = longestBridge(series.times);
    series.legend = label.appendChild(element("span", "", series.label && `━ ${series.label}`));
    series.legend.style.color = series.colour;
  });
  plot.canvas = element("canvas");
  byId("plots").appendChild(element("div", "row plot")).append(label, plot.canvas);
}

document.title = byId("program").textContent = report.program;
byId("notes").append(...report.notes.map((note) => element("li", "", note)));
report.groups.forEach((group, index) => (group.colour = colour(index)));
report.plots.forEach(addPlot);
listen();
applyFilter();
