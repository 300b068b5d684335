
// Drawing. Its work is linear in what is on the screen, and it paints at most once for each column of pixels.

// A palette that colour-blind readers can tell apart.
const COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9"];

function colour(index) {
  return COLOURS[index % COLOURS.length];
}

// Clears a canvas, and draws the grid and the selected interval behind what follows.
function begin(canvas, selection) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = width * devicePixelRatio;
  canvas.height = height * devicePixelRatio;
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.font = "11px ui-monospace, monospace";
  if (selection) {
    const [left, right] = extent(selection.interval, width);
    pen.fillStyle = "#fdeeb5";
    pen.fillRect(left, 0, right - left, height);
  }
  pen.fillStyle = "#e2e5ea";
  for (const mark of view.marks(width)) pen.fillRect(Math.round(view.x(mark.time, width)), 0, 1, height);
  return { pen, width, height };
}

// The columns of pixels that an interval covers: at least two, so that it can be seen.
function extent([first, last], width) {
  const left = Math.round(view.x(first, width));
  const right = Math.max(Math.round(view.x(last + 1, width)), left + 2);
  return [Math.min(Math.max(left, 0), width), Math.min(Math.max(right, 0), width)];
}

function drawAxis(canvas) {
  const { pen, width } = begin(canvas, null);
  pen.fillStyle = "#5b6472";
  for (const mark of view.marks(width)) {
    const x = view.x(mark.time, width) + 4;
    if (x + pen.measureText(mark.name).width <= width) pen.fillText(mark.name, x, 16);
  }
}

function drawBars(canvas, facts, fill, selection) {
  const { pen, width, height } = begin(canvas, selection);
  // How many more intervals begin than end at each column.
  const steps = new Int32Array(width + 1);
  for (const fact of facts) {
    for (const interval of fact.intervals) {
      if (interval[1] + 1 <= view.start || interval[0] >= view.end) continue;
      const [left, right] = extent(interval, width);
      steps[Math.min(left, width - 1)] += 1;
      steps[right] -= 1;
    }
  }
  pen.fillStyle = fill;
  let open = 0;
  let from = 0;
  steps.forEach((step, x) => {
    if (open === 0) from = x;
    open += step;
    if (open === 0 && x > from) pen.fillRect(from, 5, x - from, height - 10);
  });
  if (selection && facts.includes(selection.fact)) {
    const [left, right] = extent(selection.interval, width);
    if (left < right) pen.strokeRect(left - 0.5, 4.5, right - left + 1, height - 9);
  }
}

// The position of the first number that is at least `bound`.
function search(ascending, bound) {
  let low = 0;
  let high = ascending.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (ascending[middle] < bound) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The longest step between two readings that a line may bridge. Where most time points have several, none is.
function longestBridge(times) {
  const steps = Float64Array.from(times.slice(1), (time, before) => time - times[before]).sort();
  return 3 * (steps[(steps.length - 1) >> 1] ?? 0);
}

// The readings on the screen and one on either side, as the range of values in each column of pixels.
function columnsOf({ times, values, bridge }, width) {
  const columns = [];
  const end = Math.min(search(times, view.end) + 1, times.length);
  for (let at = Math.max(search(times, view.start) - 1, 0); at < end; at += 1) {
    const x = Math.round(view.x(times[at] + 0.5, width));
    const value = values[at];
    const last = columns.at(-1);
    const step = times[at] - times[at - 1];
    const isJoined = step > 0 && step <= bridge;
    if (last?.x === x && bridge > 0) {
      last.low = Math.min(last.low, value);
      last.high = Math.max(last.high, value);
      last.exit = value;
    } else {
      columns.push({ x, low: value, high: value, entry: value, exit: value, isJoined });
    }
  }
  return columns;
}

function drawPlot(canvas, allSeries, selection) {
  const { pen, width, height } = begin(canvas, selection);
  const drawn = allSeries.map((series) => ({ series, columns: columnsOf(series, width) }));
  const columns = drawn.flatMap((one) => one.columns);
  if (columns.length === 0) return;
  const low = columns.reduce((least, column) => Math.min(least, column.low), Infinity);
  const high = columns.reduce((most, column) => Math.max(most, column.high), -Infinity);
  const y = (value) => 16 + (height - 32) * (high > low ? (high - value) / (high - low) : 0.5);

  for (const { series, columns } of drawn) {
    pen.strokeStyle = pen.fillStyle = series.colour;
    const radius = series.bridge === 0 || columns.length < width / 8 ? 1.5 : 0.5;
    pen.beginPath();
    for (const { x, low, high, entry, exit, isJoined } of columns) {
      if (isJoined) pen.lineTo(x + 0.5, y(entry));
      pen.moveTo(x + 0.5, y(exit));
      pen.fillRect(x + 0.5 - radius, y(high) - radius, 2 * radius, y(low) - y(high) + 2 * radius);
    }
    pen.stroke();
  }
  pen.fillStyle = "#5b6472";
  pen.fillText(String(Number(high.toPrecision(7))), 4, 12);
  pen.fillText(String(Number(low.toPrecision(7))), 4, height - 4);
}
