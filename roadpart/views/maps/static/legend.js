// The legend: one button a cluster, with small plots of its week and speeds when they are sent.
(() => {
  const { element, chip } = roadpart;
  const QUICK_MS = 60;

  const axis = ({ kind, across }) =>
    element(
      `div.rp-axis.rp-${kind}`,
      { "aria-hidden": true },
      ...across.map(([at, text]) => element("span", { style: `left: ${100 * at}%` }, text)),
    );

  const plot = ({ kind, svg, across }, colour) => {
    const box = element(`span.rp-plot.rp-${kind}`, { style: `color: ${colour}` });
    box.innerHTML = svg; // it is made of numbers alone
    box.prepend(...across.map(([at]) => element("i", { style: `left: ${100 * at}%` })));
    return box;
  };

  const drawn = new WeakMap();

  const plotsOf = (entry) => {
    if (!drawn.has(entry)) {
      const plots = entry.plots?.map((one) => plot(one, entry.colour));
      drawn.set(entry, plots ?? []);
    }
    return drawn.get(entry);
  };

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
          ...plotsOf(entry),
        );
      });
      const plots = frame.clusters.flatMap((entry) => entry.plots ?? []);
      const axes = ["week", "speeds"].map((kind) => {
        const first = plots.find((one) => one.kind === kind);
        return first && axis(first);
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
      const head = axes.some(Boolean) && element("div.rp-head", {}, element("span.rp-words"), ...axes);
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
