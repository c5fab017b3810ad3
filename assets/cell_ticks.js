// Round numbers on an axis of the scatter matrix. Cell k lies from k to k + 1, and shows `low` to `high` across that.
// biome-ignore-all lint/correctness/noUnusedVariables: the matrix's ticker and formatter call these
const bent = (cell, value) => (cell.log ? Math.log10(value) : value);
const shareOf = (cell, value) =>
  (bent(cell, value) - bent(cell, cell.low)) / (bent(cell, cell.high) - bent(cell, cell.low));

function valueAt(cell, share) {
  const value = bent(cell, cell.low) * (1 - share) + bent(cell, cell.high) * share;
  return cell.log ? 10 ** value : value;
}

function evenTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const count = (step) => Math.floor(high / step) - Math.ceil(low / step) + 1;
  const step = [1, 2, 2.5, 5, 10, 20].map((factor) => factor * power).find((each) => count(each) <= most);
  return Array.from({ length: count(step) }, (_, k) => (Math.ceil(low / step) + k) * step);
}

function cellTicks(cells, start, end) {
  return cells.flatMap((cell, k) => {
    // No number stands at a cell's very edge, where it would seem to belong to the neighbour.
    const [from, to] = [Math.max(start - k, 0.06), Math.min(end - k, 0.94)];
    if (from >= to) return [];
    const most = Math.max(2, Math.round((13 * (to - from)) / (end - start)));
    const [low, high] = [valueAt(cell, from), valueAt(cell, to)];
    const values = cell.ticks?.map(([value]) => value) ?? (cell.log ? logTicks : evenTicks)(low, high, most);
    return values.filter((value) => low <= value && value <= high).map((value) => k + shareOf(cell, value));
  });
}

function cellLabel(cells, place) {
  const cell = cells[Math.floor(place)];
  const value = valueAt(cell, place % 1);
  const near = (other) => Math.abs(shareOf(cell, other) - (place % 1)) < 1e-9;
  if (cell.ticks) return cell.ticks.find(([other]) => near(other))?.[1] ?? "";
  if (!cell.log && near(0)) return "0";
  return plainNumber(value);
}
