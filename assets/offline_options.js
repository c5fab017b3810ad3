// The options of an interactive file: which meet the limits, which are beaten, and how weights rank them.
// It follows app/pages/options/ and analysis/weighting.py, and tests/browser/test_offline.py holds it to those.
// biome-ignore-all lint/correctness/noUnusedVariables: offline_decide.js, which follows this file, uses these

const SLACK = 1e-13;
// A typed value is plausible within this factor of a column's values.
const PLAUSIBLE = 10;
const OPEN = [null, null];

class Mistake extends Error {}

// An option is known by its position, and a column by its `key`. Limits are by key: for a category the list of the
// choices that are ticked, and else the two ends, with null for an open one.
class Options {
  constructor({ columns, titles, unbeaten }) {
    this.columns = columns.map((column, key) => ({ ...column, key, values: numbersIn(column.values) }));
    this.objectives = this.columns.filter((column) => column.role === "objective");
    this.titles = titles;
    this.all = titles.map((_, row) => row);
    this.minimized = this.objectives.map(({ values, maximize }) => values.map((value) => (maximize ? -value : value)));
    // In this order, whatever beats an option comes before it.
    this.byMerit = [...this.all].sort((a, b) => this.minimized.reduce((order, f) => order || f[a] - f[b], 0));
    this.neverBeaten = new Set(unbeaten);
    // For each option, the last one that was found to beat it, which most often still does.
    this.beaters = new Int32Array(titles.length).fill(-1);
  }

  beats(winner, loser) {
    let isBetter = false;
    for (const f of this.minimized) {
      if (f[winner] > f[loser]) return false;
      isBetter ||= f[winner] < f[loser];
    }
    return isBetter;
  }

  static asks(column, limit) {
    return column.choices.length ? limit.length > 0 : limit.some((end) => end !== null);
  }

  static meets(column, limit, row) {
    const value = column.values[row];
    if (column.choices.length) return limit.includes(value);
    const [low, high] = [limit[0] ?? -Infinity, limit[1] ?? Infinity];
    return value >= low - SLACK * Math.abs(low) && value <= high + SLACK * Math.abs(high);
  }

  // The columns on which something is asked, each with its limit.
  asked(limits) {
    const pairs = Object.entries(limits).map(([key, limit]) => [this.columns[key], limit]);
    return pairs.filter((pair) => Options.asks(...pair));
  }

  // Three lists, each in the order of merit. An option is beaten only by one that meets the limits too.
  standing(limits) {
    const asked = this.asked(limits);
    const isWithin = this.all.map((row) => asked.every(([column, limit]) => Options.meets(column, limit, row)));
    const [unbeaten, beaten, outside] = [[], [], []];
    const isBeaten = (row) => {
      if (this.neverBeaten.has(row)) return false;
      if (!isWithin[this.beaters[row]]) this.beaters[row] = unbeaten.findLast((each) => this.beats(each, row)) ?? -1;
      return this.beaters[row] >= 0;
    };
    for (const row of this.byMerit) (!isWithin[row] ? outside : isBeaten(row) ? beaten : unbeaten).push(row);
    return { unbeaten, beaten, outside, isWithin };
  }

  // For each objective, a function that is 0 for the best of these rows and 1 for the worst.
  scaled(rows) {
    return this.minimized.map((f) => {
      const [low, high] = rangeOf(rows.map((row) => f[row]));
      return (row) => (f[row] - low) / (high - low || 1);
    });
  }

  // Of the `rivals` that beat a row, the one that gains most.
  bestBeater(row, rivals) {
    const scaled = this.scaled(rivals);
    const total = (each) => scaled.reduce((sum, share) => sum + share(each), 0);
    return rivals.filter((each) => this.beats(each, row)).sort((a, b) => total(a) - total(b) || a - b)[0];
  }

  // These rows with their points from 0 to 100, from the best.
  ranking(rows, weights) {
    const scaled = this.scaled(rows);
    const whole = weights.reduce((sum, weight) => sum + weight);
    const scored = rows.map((row) => {
      const shares = scaled.map((share) => share(row));
      const shortfall = shares.reduce((sum, share, k) => sum + (share * weights[k]) / whole, 0);
      const score = shortfall + given.augmentation * shares.reduce((sum, share) => sum + share);
      return { row, points: 100 * (1 - shortfall), score: Math.round(score * 1e11) };
    });
    return scored.sort((a, b) => a.score - b.score || a.row - b.row);
  }

  // The limit after a drag between these `ends`, in round numbers. An end beyond all these `rows` is left open.
  static brushed(column, before, ends, rows) {
    const values = rows.map((row) => column.values[row]).filter(Number.isFinite);
    const [low, high] = rangeOf(ends);
    const [least, most] = rangeOf(values);
    if (!values.length || (low <= least && high >= most)) return before;
    if (column.choices.length) {
      const inside = column.choices.map((_, k) => k).filter((k) => low <= k && k <= high);
      return inside.length ? inside : before;
    }
    let [from, to] = [low, high].map((end) => tidy(end, most - least));
    if (values.every(Number.isInteger)) [from, to] = [Math.ceil(from), Math.floor(to)];
    // The file has words only for the dates, times and levels that its options have.
    if (!column.plain) [from, to] = rangeOf(values.filter((value) => from <= value && value <= to));
    if (from > to) return before;
    const [earlierLow, earlierHigh] = before ?? OPEN;
    return [
      low > least ? from : earlierLow !== null && earlierLow <= least ? earlierLow : null,
      high < most ? to : earlierHigh !== null && earlierHigh >= most ? earlierHigh : null,
    ];
  }

  // The number that a person means. The column's values settle whether 1.300 is 1,300.
  static typed(column, text) {
    const bare = (column.unit ? text.replace(column.unit, "") : text).replace(/\s/g, "").replace("−", "-");
    const [, number, thousands] = bare.match(/^(.*?)(k?)$/);
    const read = (group, mark) => {
      const form = new RegExp(`^[-+]?([1-9]\\d{0,2}([${group}]\\d{3})+|\\d*)([${mark}]\\d+)?([eE][-+]?\\d+)?$`);
      const plain = number.replaceAll(group, "").replace(mark, ".");
      return form.test(number) && /\d/.test(number) ? Number(plain) * (thousands ? 1000 : 1) : Number.NaN;
    };
    const [usual, other] = [read(",", "."), read(".", ",")];
    const [least, most] = rangeOf(column.values.map(Math.abs).filter((size) => size > 0));
    const fits = (value) => least / PLAUSIBLE <= Math.abs(value) && Math.abs(value) <= most * PLAUSIBLE;
    const value = Number.isNaN(usual) || (fits(other) && !fits(usual)) ? other : usual;
    if (!Number.isFinite(value)) throw new Mistake(`“${text}” is not a number${column.unit && ` in ${column.unit}`}`);
    return value;
  }
}

// Rounded to about a pixel of an axis that spans so much.
function tidy(value, span) {
  const decimals = 2 - Math.floor(Math.log10(span || Math.abs(value) || 1));
  return decimals >= 0
    ? Number(value.toFixed(Math.min(decimals, 100)))
    : Math.round(value / 10 ** -decimals) * 10 ** -decimals;
}
