// The list of clusters: one button each, with plots of its days and speeds when they are sent.
(() => {
  const { element, chip } = roadpart;
  const QUICK_MS = 60;

  const row = (kind, texts, look) =>
    element(
      `div.${look}.rp-${kind}`,
      {},
      ...texts.map(([at, text]) => element("span", { style: `left: ${100 * at}%` }, text)),
    );

  const drawn = new WeakMap();

  const plotsOf = (entry, panels) => {
    if (!entry.plots) return null;
    if (!drawn.has(entry)) {
      const plots = entry.plots.map((svg, index) => {
        const box = element(`span.rp-plot.rp-${panels[index].kind}`);
        box.innerHTML = svg; // it is made of numbers alone
        return box;
      });
      drawn.set(entry, element("span.rp-plots", { style: `color: ${entry.colour}` }, ...plots));
    }
    return drawn.get(entry);
  };

  const headOf = (panels) =>
    element(
      "div.rp-head",
      { "aria-hidden": true },
      ...panels.map(({ kind, heads }) => row(kind, heads, "rp-axis.rp-days")),
      ...panels.map(({ kind, ticks }) => row(kind, ticks, "rp-axis")),
    );

  roadpart.legend = (box, streetMap) => {
    box.classList.add("rp-legend");
    let [painted, waiting] = [-Infinity, null];
    const draw = () => {
      clearTimeout(waiting);
      waiting = null;
      const { frame, picked } = streetMap;
      box.parentElement.classList.toggle("rp-plain", Boolean(frame.plain));
      const focused = box.contains(document.activeElement) && document.activeElement.dataset.number;
      const rows = frame.clusters.map((entry) => {
        const chosen = picked.cluster === entry.number;
        const onclick = () => streetMap.choose(null, chosen ? null : entry.number);
        return element(
          "button.rp-entry",
          { type: "button", "aria-pressed": chosen, "data-number": entry.number, onclick },
          chip(entry),
          element("span.rp-words", {}, element("b", {}, entry.name), element("small", {}, entry.size)),
          plotsOf(entry, frame.panels),
        );
      });
      const rest =
        frame.rest &&
        element(
          "div.rp-entry.rp-rest",
          {},
          element("span.rp-chip"),
          element(
            "span.rp-words",
            {},
            element("b", {}, frame.rest.name),
            element("small", {}, frame.rest.size),
          ),
        );
      const head = frame.panels && headOf(frame.panels);
      const key = frame.key && element("small.rp-key", {}, frame.key);
      box.replaceChildren(...[head, ...rows, rest, key].filter(Boolean));
      if (focused) box.querySelector(`[data-number="${focused}"]`)?.focus();
    };
    // The plots cost more to draw than the streets, so under a quick hand they skip some steps.
    streetMap.box.addEventListener("streets-painted", () => {
      if (performance.now() - painted < QUICK_MS && box.querySelector("svg"))
        waiting ??= setTimeout(draw, QUICK_MS);
      else draw();
      painted = performance.now();
    });
  };
})();
