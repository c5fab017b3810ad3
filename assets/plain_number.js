// A number as people write it: 150,000 and 0.002. The browser's own formatting would take a millisecond each time.
// biome-ignore lint/correctness/noUnusedVariables: the formatters of axes and tooltips call it
function plainNumber(value) {
  const tidy = Number(value.toPrecision(12));
  if (Number.isNaN(tidy)) return "–";
  if (tidy && (Math.abs(tidy) < 1e-5 || Math.abs(tidy) >= 1e9)) return tidy.toExponential().replace("+", "");
  return String(tidy).replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}
