// Draws the JSON in `figure`, and changes the same picture when it changes, so nothing flashes.
function start(el, { figure, library, clicked }) {
  const plot = el.appendChild(document.createElement("div"));
  let drawn = null; // the text and the width that are on the screen
  let busy = false;

  async function draw() {
    if (busy) return;
    busy = true;
    el.classList.add("estiba-drawing");
    try {
      const Plotly = window.Plotly ?? (await (window.estibaUnpack ??= unpack(library)));
      while (drawn?.text !== figure.get("value") || drawn.width !== width()) {
        drawn = { text: figure.get("value"), width: width() };
        await show(Plotly, drawn);
      }
    } finally {
      busy = false;
      el.classList.remove("estiba-drawing");
    }
  }

  async function show(Plotly, { text, width }) {
    if (!text) {
      Plotly.purge(plot);
      plot.className = "";
      return;
    }
    const { layout, ...rest } = JSON.parse(text);
    await Plotly.react(plot, { ...rest, layout: { width, height: 450, ...layout } });
    plot.removeAllListeners("plotly_click");
    plot.on("plotly_click", ({ points: [point] }) => {
      clicked.set("value", JSON.stringify([point.data.name, point.pointNumber]));
      clicked.save_changes();
    });
  }

  // A cell that is out of sight has no width.
  const width = () => el.clientWidth || drawn?.width || 860;
  const resized = new ResizeObserver(draw);
  resized.observe(el);
  figure.on("change:value", draw);
  draw();
  return () => {
    resized.disconnect();
    figure.off("change:value", draw);
    window.Plotly?.purge(plot);
  };
}

async function unpack(library) {
  const packed = new Blob([library.get("value")]).stream();
  const source = await new Response(packed.pipeThrough(new DecompressionStream("gzip"))).text();
  const module = new Blob(["let define, module, exports;", source], { type: "text/javascript" });
  await import(URL.createObjectURL(module));
  return window.Plotly;
}
