// Round places on a logarithmic axis. Over less than two decades Bokeh's own are evenly spaced in value,
// which crowds them at one end.
// biome-ignore lint/correctness/noUnusedVariables: a plot's ticker calls it
function logTicks(start, end, most) {
  const low = Math.floor(Math.log10(start));
  const high = Math.ceil(Math.log10(end));
  if (!Number.isFinite(high - low)) return [];
  const powers = Array.from({ length: high - low + 1 }, (_, k) => low + k);
  const places = (factors, stride = 1) =>
    powers
      .filter((power) => power % stride === 0)
      .flatMap((power) => factors.map((factor) => Number(`${factor}e${power}`)))
      .filter((place) => start <= place && place <= end);
  function evenly() {
    const step = 10 ** Math.floor(Math.log10((end - start) / 2));
    const first = Math.ceil(start / step);
    const count = Math.floor(end / step) - first + 1;
    return Array.from({ length: count }, (_, k) => Number(((first + k) * step).toPrecision(14)));
  }
  const digits = [1, 2, 3, 4, 5, 6, 7, 8, 9];
  const tenths = Array.from({ length: 90 }, (_, k) => (10 + k) / 10);
  const choices = [places(tenths), places(digits), places([1, 2, 5]), places([1])];
  const fitting = choices.find((choice) => choice.length <= most);
  if (fitting && fitting.length < 2) return choices.findLast((choice) => choice.length > 1) ?? evenly();
  return fitting ?? places([1], Math.ceil(choices[3].length / most));
}
