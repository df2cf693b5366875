// The flow diagram: how clusters split and merge from one step of alpha to the next.
(() => {
  const { element, bytes } = roadpart;
  const [HEIGHT, GAPS, BAR] = [100, 16, 0.17]; // BAR is half a step's width, in steps

  // Each cluster's top and height in one step's stack.
  const stack = (numbers) => {
    const sizes = [];
    for (const number of numbers) if (number) sizes[number] = (sizes[number] ?? 0) + 1;
    const unit = (HEIGHT - GAPS) / sizes.reduce((sum, size) => sum + size, 0);
    const gap = GAPS / Math.max(1, sizes.filter(Boolean).length - 1);
    let top = 0;
    const tops = [];
    sizes.forEach((size, number) => {
      tops[number] = top;
      top += size * unit + gap;
    });
    return { sizes, tops, unit };
  };

  const bend = (x0, y0, x1, y1) => `C${(x0 + x1) / 2},${y0} ${(x0 + x1) / 2},${y1} ${x1},${y1}`;

  const ribbons = (step, [before, after], [left, right], colours) => {
    const moves = [];
    before.forEach((from, street) => {
      const key = 256 * from + after[street];
      if (from && after[street]) moves[key] = (moves[key] ?? 0) + 1;
    });
    const [leaving, arriving] = [[...left.tops], [...right.tops]];
    const [x0, x1] = [step + BAR, step + 1 - BAR];
    return Object.entries(moves).map(([key, count]) => {
      const [from, to, height] = [key >> 8, key & 255, count * left.unit];
      const [y0, y1] = [leaving[from], arriving[to]];
      leaving[from] += height;
      arriving[to] += height;
      const d = `M${x0},${y0}${bend(x0, y0, x1, y1)}v${height}${bend(x1, y1 + height, x0, y0 + height)}Z`;
      return element("svg:path", { d, fill: colours.get(from), "fill-opacity": from === to ? 0.75 : 0.5 });
    });
  };

  roadpart.flow = (frames, label, onStep) => {
    const numbers = frames.map((frame) => bytes(frame.numbers));
    const stacks = numbers.map(stack);
    const colours = new Map(frames.flatMap((frame) => frame.clusters.map((c) => [c.number, c.colour])));
    const last = frames.length - 1;
    const box = { viewBox: `0 0 ${last} ${HEIGHT}`, preserveAspectRatio: "none" };
    const bands = element("svg:svg.rp-bands", box);
    stacks.forEach(({ sizes, tops, unit }, step) => {
      sizes.forEach((size, number) => {
        const bar = { x: step - BAR, y: tops[number], width: 2 * BAR, height: size * unit };
        bands.append(element("svg:rect", { ...bar, fill: colours.get(number), "fill-opacity": 0.75 }));
      });
      if (step < last) bands.append(...ribbons(step, numbers.slice(step), stacks.slice(step), colours));
    });
    // What moves has an SVG of its own, so that the bands are not painted again.
    const [halo, trace, cursor] = ["halo", "trace", "cursor"].map((name) => element(`svg:path.rp-${name}`));
    const node = element(
      "div.rp-flow",
      { role: "img", "aria-label": label },
      bands,
      element("svg:svg", box, halo, trace, cursor),
    );
    node.addEventListener("click", (event) => {
      const { left, width } = node.getBoundingClientRect();
      onStep(Math.round((last * (event.clientX - left)) / width));
    });

    const middle = (step, street) => {
      const [{ sizes, tops, unit }, number] = [stacks[step], numbers[step][street]];
      return tops[number] + (sizes[number] * unit) / 2;
    };
    return {
      node,
      moveTo: (step) => cursor.setAttribute("d", `M${step},-3V${HEIGHT + 3}`),
      follow(street) {
        const ys = street !== null && numbers[0][street] ? frames.map((_, step) => middle(step, street)) : [];
        const d = ys.map((y, step) => (step ? bend(step - 1, ys[step - 1], step, y) : `M0,${y}`)).join("");
        for (const path of [halo, trace]) path.setAttribute("d", d);
      },
    };
  };
})();
