// The map's key: the choice of what colours it, what each colour means, and what the widths mean.
(() => {
  const { element, fill } = roadpart;

  const labelOf = (colouring, { mode, counted }, words) =>
    words[
      { volume: `by-volume-${mode}`, peak: counted ? "by-peak" : "by-slowest" }[colouring] ??
        `by-${colouring}`
    ];

  const ranges = (colouring, { edges }, words) => {
    if (colouring === "peak") {
      return [0, ...edges].map((from, index) => `${from}–${fill(words, "hour", edges[index] ?? 24)}`);
    }
    const local = (value) => value.toLocaleString(words.language);
    if (!edges.length) return [""];
    return [
      fill(words, "under", edges[0]),
      ...edges.map((from, index) =>
        index + 1 < edges.length ? `${local(from)}–${local(edges[index + 1])}` : fill(words, "over", from),
      ),
    ];
  };

  const sample = (colour, pixels, text) =>
    element("span", {}, element("i", { style: `background: ${colour}; height: ${pixels}px` }), text);

  roadpart.key = (streetMap, onChoice) => {
    const { map, layer, words } = streetMap;
    const choice = element("select", {
      "aria-label": words.colourBy,
      onchange: () => onChoice(choice.value),
    });
    const [colours, widths] = [element("div.rp-colours"), element("div.rp-widths")];
    const label = element("label", {}, words.colourBy, choice);
    const node = element("div.rp-map-key", {}, colours, element("div.rp-key-row", {}, label, widths));
    L.DomEvent.disableClickPropagation(node);
    L.DomEvent.on(node, "keydown", L.DomEvent.stopPropagation);
    Object.assign(L.control({ position: "bottomleft" }), { onAdd: () => node }).addTo(map);
    let drawn = [];
    layer.on("drawn", () => {
      const { figures, bold, sided } = layer;
      const { colouring, frame } = streetMap;
      const state = [figures, bold, sided, colouring, frame?.plain, !frame];
      if (state.every((part, index) => part === drawn[index])) return;
      drawn = state;
      node.hidden = !frame || frame.plain || !Object.keys(figures.scales).length;
      const offered = ["cluster", ...Object.keys(figures.scales)];
      choice.replaceChildren(
        ...offered.map((value) => element("option", { value }, labelOf(value, figures, words))),
      );
      choice.value = colouring;
      const scale = figures.scales[colouring];
      const texts = scale ? ranges(colouring, scale, words) : [];
      colours.replaceChildren(...texts.map((text, index) => sample(scale.colours[index], 9, text)));
      const lines = figures.widths.map(([volume, tenths], index, all) => {
        const unit =
          index + 1 < all.length
            ? volume.toLocaleString(words.language)
            : fill(words, `volume-${figures.mode}`, volume);
        return sample("#555e6b", ((sided ? 0.8 : 1) * bold * tenths) / 10, unit);
      });
      widths.replaceChildren(...lines, ...(sided ? [element("span", {}, words.sides)] : []));
    });
  };
})();
