// Time points, their names, and the part of the timeline that is on the screen.

const report = JSON.parse(document.getElementById("data").textContent);

const SECOND = 1000;
const MINUTE = 60 * SECOND;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const ROUND_NUMBERS = Array.from({ length: 17 }, (_, power) => [1, 2, 5].map((digit) => digit * 10 ** power)).flat();
const ROUND_DURATIONS = [
  ...ROUND_NUMBERS.filter((number) => number < SECOND),
  ...[1, 2, 5, 15, 30].map((number) => number * SECOND),
  ...[1, 2, 5, 15, 30].map((number) => number * MINUTE),
  ...[1, 2, 3, 6, 12].map((number) => number * HOUR),
  ...ROUND_NUMBERS.map((number) => number * DAY),
];

function isoTime(time) {
  return new Date(Math.round(report.timestamps.start + time * report.timestamps.tick)).toISOString();
}

// As the command line names it.
function timeName(time) {
  return report.timestamps ? isoTime(time).replace(/\.?0*Z$/, "Z") : String(report.firstNumber + time);
}

// A name that is as exact as a step of so many milliseconds needs.
function shortTimeName(time, step) {
  const length = step >= DAY ? 10 : step >= MINUTE ? 16 : step >= SECOND ? 19 : 23;
  return isoTime(time).slice(0, length).replace("T", " ");
}

// A time point t covers the stretch from t to t + 1, so `end` is one past the last that is shown.
const view = {
  start: report.first,
  end: report.last + 1,

  show(start, end) {
    const length = Math.min(Math.max(end - start, 1), report.last + 1 - report.first);
    this.start = Math.min(Math.max(start, report.first), report.last + 1 - length);
    this.end = this.start + length;
  },

  zoom(factor, around = (this.start + this.end) / 2) {
    this.show(around - (around - this.start) * factor, around + (this.end - around) * factor);
  },

  pan(share) {
    const distance = (this.end - this.start) * share;
    this.show(this.start + distance, this.end + distance);
  },

  x(time, width) {
    return ((time - this.start) / (this.end - this.start)) * width;
  },

  time(x, width) {
    return this.start + (x / width) * (this.end - this.start);
  },

  name() {
    const name = report.timestamps ? (time) => shortTimeName(time, report.timestamps.tick) : timeName;
    return `${name(Math.floor(this.start))} to ${name(Math.ceil(this.end) - 1)}`;
  },

  // Round times with their names, at least 140 pixels apart.
  marks(width) {
    const { start, tick } = report.timestamps ?? { start: report.firstNumber, tick: 1 };
    const least = Math.max(((this.end - this.start) * 140) / Math.max(width, 140), 1) * tick;
    const step = (report.timestamps ? ROUND_DURATIONS : ROUND_NUMBERS).find((round) => round >= least);
    const marks = [];
    for (let at = Math.ceil((start + this.start * tick) / step) * step; at < start + this.end * tick; at += step) {
      const time = (at - start) / tick;
      marks.push({ time, name: report.timestamps ? shortTimeName(time, step) : timeName(time) });
    }
    return marks;
  },
};
