// Maps, timelines and charts as PNG. A picture travels without its page, so it takes its title, data and settings along.
(() => {
  const INK = "#1c2733";
  const COPIED = ["fill", "stroke", "stroke-width", "font-size", "font-weight", "font-family", "text-anchor", "dominant-baseline"];
  const [MARGIN, HEAD, LEGEND] = [30, 170, 80];

  function svgAddress(svg) {
    const copy = svg.cloneNode(true);
    const originals = svg.querySelectorAll("*");
    copy.querySelectorAll("*").forEach((node, index) => {
      const style = getComputedStyle(originals[index]);
      for (const key of COPIED) node.style.setProperty(key, style.getPropertyValue(key));
    });
    return `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  }

  function drawLegend(pen, legend, y) {
    let x = MARGIN;
    for (const badge of legend.querySelectorAll(".badge")) {
      const glyph = badge.querySelector(".glyph");
      const label = badge.textContent.replace(glyph.textContent, "").trim();
      pen.fillStyle = getComputedStyle(glyph).backgroundColor;
      pen.fillRect(x, y, 34, 34);
      pen.strokeRect(x, y, 34, 34);
      pen.fillStyle = getComputedStyle(glyph).color;
      pen.fillText(glyph.textContent, x + 17 - pen.measureText(glyph.textContent).width / 2, y + 26);
      pen.fillStyle = INK;
      pen.fillText(label, x + 44, y + 26);
      x += pen.measureText(label).width + 70;
    }
  }

  async function save(card, address, width, height, legend) {
    const image = Object.assign(new Image(), { src: address });
    await image.decode();
    const canvas = Object.assign(document.createElement("canvas"), { width, height: HEAD + height + (legend ? LEGEND : 0) });
    const pen = canvas.getContext("2d");
    pen.fillStyle = "white";
    pen.fillRect(0, 0, canvas.width, canvas.height);
    pen.drawImage(image, 0, HEAD, width, height);
    const title = [document.querySelector("h1"), card.querySelector("h2, h3")].map((heading) => heading?.textContent).filter(Boolean).join(" · ");
    pen.fillStyle = INK;
    pen.font = "600 34px sans-serif";
    pen.fillText(title, MARGIN, 56, width - 2 * MARGIN);
    pen.font = "24px sans-serif";
    const caption = card.closest("[data-caption]").dataset.caption;
    caption.split("\n").forEach((line, row) => pen.fillText(line, MARGIN, 100 + 34 * row, width - 2 * MARGIN));
    if (legend) drawLegend(pen, legend, HEAD + height + 14);
    const name = title.toLowerCase().replace(/[^a-z0-9]+/g, "-").slice(0, 60).replace(/^-|-$/g, "");
    Object.assign(document.createElement("a"), { href: canvas.toDataURL(), download: `mast-${name}.png` }).click();
  }

  async function saveChart(plot) {
    const size = { width: Math.max(plot.clientWidth, 900), height: plot.clientHeight };
    const address = await Plotly.toImage(plot, { ...size, format: "png", scale: 2 });
    await save(plot.closest(".card"), address, 2 * size.width, 2 * size.height);
  }

  function saveDrawing(card) {
    const svg = card.querySelector("svg");
    const { width, height } = svg.viewBox.baseVal;
    return save(card, svgAddress(svg), 2 * width, 2 * height, svg.matches(".map") && document.querySelector(".legend"));
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-png]")) return saveDrawing(event.target.closest(".card"));
    // Plotly's own camera, the first button of a chart's bar, is overruled.
    const button = event.target.closest(".modebar-btn");
    if (button && button === button.closest(".modebar").querySelector(".modebar-btn")) {
      event.stopPropagation();
      saveChart(button.closest(".js-plotly-plot"));
    }
  }, { capture: true });
})();
