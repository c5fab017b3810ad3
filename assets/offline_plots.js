// Shows HoloViews plots that were rendered beforehand, and gives their layers new data, with no server.
// biome-ignore-all lint/correctness/noUnusedVariables: the scripts that follow this file call these

// Draws what app/plots/standalone.py has rendered, and returns its Bokeh model.
async function embed(rendered, place) {
  const views = await Bokeh.embed.embed_item(rendered, place);
  return views.roots[0].model;
}

const layerOf = (plot, label) => plot.renderers.find((each) => each.name === label);

// JSON has null for a missing number.
const numbersIn = (values) => Float64Array.from(values, (value) => value ?? Number.NaN);

// `columnOf` gives the values of each column that the layer has, by its name.
function fill(plot, label, columnOf) {
  const layer = layerOf(plot, label);
  if (!layer) return;
  // HoloViews colours a layer by a copy of our column.
  const pairs = Object.keys(layer.data_source.data).map((name) => [name, columnOf(name === "color" ? "colour" : name)]);
  const data = Object.fromEntries(pairs);
  if (!data.x.length && !layer.data_source.data.x.length) return;
  const [low, high] = rangeOf(data.color ?? []);
  if (low <= high) layer.glyph.fill_color.transform.setv({ low, high: high > low ? high : low + 1 });
  layer.data_source.data = data;
}

function rangeOf(values) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return [low, high];
}
