// The 3D view. Its data is what scene.py has written into the page.
(() => {
  const [plot, source, cases, quantities, slider, factor] = [
    "", "-data", "-case", "-quantity", "-scale", "-factor",
  ].map((part) => document.getElementById(`view${part}`));
  const data = JSON.parse(source.textContent);

  // Plotly reads tags in its labels, so a user's text goes in as entities.
  const text = (name) => name.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  const figure = (value) => String(Number(value.toPrecision(4)));

  // Many polylines are drawn as one Plotly trace, with a gap after each.
  const withGaps = (values, counts, gap = null) => {
    let first = 0;
    return counts.flatMap((count) => [...values.slice(first, (first += count)), gap]);
  };
  const trace = (lines, moves, scale, line) => {
    const [x, y, z] = lines.places.map((along, axis) =>
      withGaps(along.map((place, i) => place + (moves ? scale * moves[axis][i] : 0)), lines.counts));
    return { type: "scatter3d", mode: "lines", hoverinfo: "skip", x, y, z, line };
  };

  function members(shown, shape, quantity, scale) {
    const { places, counts, names, walls } = shape.members;
    const values = shown.values[quantity.column];
    const owners = counts.flatMap((count, line) => Array(count).fill(line));
    const labels = values.map((value, i) => [
      `<b>${text(names[owners[i]])}</b> in ${text(shown.name)}`,
      `${quantity.name}: ${figure(value)} ${walls[owners[i]] ? quantity.per_metre : quantity.unit}`,
      `x ${places[0][i].toFixed(2)}, y ${places[1][i].toFixed(2)}, level ${places[2][i].toFixed(2)} m`,
      `moved ${shown.moves.map((along) => figure(1000 * along[i])).join(", ")} mm`,
    ].join("<br>"));
    const most = Math.max(-quantity.least, quantity.most) || 1;
    const line = {
      width: counts.length > 100 ? 3 : 8,
      color: withGaps(values, counts, 0),
      cmin: quantity.least < 0 ? -most : 0,
      cmax: most,
      colorscale: quantity.least < 0 ? data.diverging : data.rising,
      showscale: true,
      colorbar: { title: { text: quantity.title, side: "right" }, len: 0.7, thickness: 14, exponentformat: "none" },
    };
    return { ...trace(shape.members, shown.moves, scale, line), hoverinfo: "text", text: withGaps(labels, counts, "") };
  }

  const sizes = data.bounds.map(([low, high]) => high - low);
  const ratios = sizes.map((size) => (size / Math.hypot(...sizes)) * 2.1);
  // Ticks keep away from the corners, where those of two axes would meet.
  const ticks = ([low, high], count) => {
    const least = (high - low) / count;
    const decade = 10 ** Math.floor(Math.log10(least));
    const step = decade * [1, 2, 5, 10].find((x) => x * decade >= least);
    const first = Math.ceil((low + 0.15 * least) / step);
    const found = Array.from({ length: Math.floor((high - 0.15 * least) / step) - first + 1 }, (_, i) => (first + i) * step);
    return count > 2 ? found : found.slice(-1);
  };
  const axis = (title, i) => ({
    title: { text: title }, range: data.bounds[i], showspikes: false, zeroline: false, tickangle: 0,
    tickvals: ticks(data.bounds[i], ratios[i] < 0.4 ? 2 : Math.min(2 + 4 * ratios[i], 6)),
    exponentformat: "none",
  });
  const layout = {
    margin: { l: 0, r: 0, t: 0, b: 0 },
    showlegend: false,
    uirevision: "kept",
    hoverlabel: { bgcolor: "white", align: "left" },
    scene: {
      xaxis: axis("x [m]", 0), yaxis: axis("y [m]", 1), zaxis: axis("Level [m]", 2),
      aspectmode: "manual",
      aspectratio: { x: ratios[0], y: ratios[1], z: ratios[2] },
      camera: {
        eye: { x: 2.7 - ratios[0] * 0.8, y: ratios[1] * 0.6 - 2.6, z: 0.7 },
        center: { x: 0, y: 0, z: -0.15 * ratios[2] },
      },
    },
  };

  function draw() {
    const shown = data.cases[cases.selectedIndex];
    const shape = data.shapes[shown.shape];
    const scale = Number((slider.value * data.scale).toPrecision(2));
    factor.textContent = String(scale);
    const traces = [
      trace(shape.ground, null, 0, { color: "#b9a66b", width: 2 }),
      trace(shape.water, null, 0, { color: "#2f7fc1", width: 2 }),
      trace(shape.members, null, 0, { color: "#aab0b6", width: 2 }),
      trace(shape.connectors, shown.connector_moves, scale, { color: "#7b3fa0", width: 3 }),
      members(shown, shape, data.quantities[quantities.selectedIndex], scale),
    ];
    const options = { displaylogo: false, responsive: true, showSendToCloud: false };
    Plotly.react(plot, traces.filter((x) => x.x.length), layout, options);
  }

  for (const shown of data.cases) cases.add(new Option(shown.name));
  for (const quantity of data.quantities) quantities.add(new Option(quantity.name));
  for (const control of [cases, quantities]) control.addEventListener("change", draw);
  slider.addEventListener("input", draw);
  draw();
})();
