// The legend: one button a cluster, with small plots of its week and speeds when they are sent.
(() => {
  const { element, bytes, chip } = roadpart;
  const [TOP, GAP] = [250, 255]; // plots come as bytes: 0 to TOP, or GAP where nothing was observed

  const runs = (values) => {
    const found = [[]];
    values.forEach((value, x) => {
      if (value === GAP) found.push([]);
      else found.at(-1).push(`${x + 0.5},${TOP - value}`);
    });
    return found.filter((run) => run.length);
  };

  const plot = (name, { lines, low, high, ticks }, colour) => {
    const width = bytes(lines[0]).length;
    const box = { viewBox: `0 -8 ${width} ${TOP + 12}`, preserveAspectRatio: "none", "aria-hidden": true };
    const svg = element(`svg:svg.${name}`, box);
    const grid = ticks.map(({ at }) => `M${at * width},0V${TOP}`).join("");
    svg.append(element("svg:path.rp-grid", { d: `${grid}M0,${TOP}H${width}` }));
    if (low) {
      const tops = runs(bytes(high));
      const d = runs(bytes(low))
        .map((run, i) => `M${tops[i].join("L")}L${run.reverse().join("L")}Z`)
        .join("");
      svg.append(element("svg:path", { d, fill: colour, "fill-opacity": 0.2 }));
    }
    lines.forEach((line, direction) => {
      const d = runs(bytes(line))
        .map((run) => `M${run.join("L")}`)
        .join("");
      svg.append(element(`svg:path.rp-line${direction ? ".rp-return" : ""}`, { d, stroke: colour }));
    });
    return svg;
  };

  const axis = (name, { ticks }) =>
    element(
      `div.rp-axis.${name}`,
      { "aria-hidden": true },
      ...ticks.map(({ at, text }) => {
        const label = element("span", {}, text);
        label.style.left = `${100 * at}%`;
        return label;
      }),
    );

  const QUICK_MS = 60;
  const PLOTS = ["week", "speeds"];

  const drawn = new WeakMap();

  const plotsOf = (entry) => {
    if (!drawn.has(entry)) {
      drawn.set(
        entry,
        PLOTS.map((name) => entry[name] && plot(`rp-${name}`, entry[name], entry.colour)),
      );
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
      const axes = PLOTS.map((name) => {
        const first = frame.clusters.find((entry) => entry[name]);
        return first && axis(`rp-${name}`, first[name]);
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
