// A town on a Leaflet map: coloured streets, numbered clusters, hover text and picking.
(() => {
  const { element, bytes, chip, fill } = roadpart;
  const [ESTIMATED, DOUBTFUL] = [1, 2]; // bits of a frame's flags
  const FEW = 40;
  const [NO_DATA, RECEDED] = ["#c3c7cc", "#d3d7dc"];

  const remembered = (name, value) => {
    try {
      if (value !== undefined) localStorage.setItem(`roadpart-${name}`, value);
      return localStorage.getItem(`roadpart-${name}`);
    } catch {
      return null; // a sandbox, or a browser that keeps nothing
    }
  };

  const colourOn = ({ edges, colours }, value) =>
    value === null ? null : colours[edges.filter((edge) => edge <= value).length];

  // Group the streets by look: the greyed and the faint first, so that the others lie on top.
  const strokesOf = ({ frame, numbers, flags, picked, colouring, layer: { figures } }) => {
    const colours = new Map(frame.clusters.map(({ number, colour }) => [number, colour]));
    const scale = figures.scales[colouring];
    const colourOf = (street) =>
      scale ? colourOn(scale, figures[colouring][street]) : colours.get(numbers[street]);
    const sides = frame.sides?.map(bytes);
    const sideColour = scale
      ? (street, way) => colourOn(scale, figures[colouring + way][street]) ?? NO_DATA
      : sides && ((street, way) => colours.get(sides[way][street]) ?? NO_DATA);
    const groups = new Map();
    numbers.forEach((number, street) => {
      const shade = scale ? scale.colours.indexOf(colourOf(street)) + 1 : 0;
      const key = 1024 * shade + 4 * number + (flags?.[street] ?? 0);
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(street);
    });
    const strokes = [...groups].map(([key, streets]) => {
      const [number, colour] = [numbers[streets[0]], colourOf(streets[0])];
      if (!colour) return { streets, colour: figures.sparse ? RECEDED : NO_DATA, scale: 0.6, rank: 0 };
      const faint = Boolean(key & DOUBTFUL) || (picked.cluster && picked.cluster !== number);
      const dotted = Boolean(key & ESTIMATED);
      const look = { opacity: faint ? 0.22 : 1, scale: dotted ? 0.7 : (frame.scale ?? 1), dotted };
      const rank = (faint ? 1e4 : 3e4) + (dotted ? 0 : 1e4) + key;
      look.extra = frame.clusters.find((entry) => entry.number === number)?.extra;
      return { streets, colour, ...look, solid: !dotted && !frame.flat, sideColour, rank };
    });
    strokes.sort((a, b) => a.rank - b.rank);
    for (const street of [...(frame.marked ?? []), ...(picked.street === null ? [] : [picked.street])]) {
      const outline = { streets: [street], solid: !frame.flat };
      strokes.push({ ...outline, colour: "#111", extra: 8 }, { ...outline, colour: "#fff", extra: 4.5 });
      strokes.push({ ...outline, colour: colourOf(street) ?? NO_DATA, extra: 1.5, sideColour });
    }
    return strokes;
  };

  const button = (map, label, sign, onclick) => {
    const node = element(
      "button.rp-tool",
      { type: "button", title: label, "aria-label": label, onclick },
      sign,
    );
    L.DomEvent.disableClickPropagation(node);
    Object.assign(L.control({ position: "topleft" }), { onAdd: () => node }).addTo(map);
    return node;
  };

  const offerTiles = (map, tiles, words) => {
    // Tile servers want a Referer. A saved page sends none, and nor does a notebook's frame within it.
    if (!tiles || !window.origin.startsWith("http")) return;
    const options = { referrerPolicy: "strict-origin-when-cross-origin", maxNativeZoom: 19, maxZoom: 20 };
    const layer = L.tileLayer(tiles.url, { ...options, className: "rp-tiles", attribution: tiles.credit });
    const node = button(map, words.tiles, "▦", () => {
      show(!map.hasLayer(layer));
      remembered("tiles", map.hasLayer(layer));
    });
    const show = (on) => {
      map[on ? "addLayer" : "removeLayer"](layer);
      node.setAttribute("aria-pressed", on);
    };
    show((remembered("tiles") ?? String(tiles.on)) === "true");
  };

  roadpart.StreetMap = class {
    // `target` is an element or a Leaflet map. `bare` leaves out the tools, for small maps.
    constructor(
      target,
      geometry,
      { words, tiles, onPick, onColour, bare = false, thickness = 1, wheel = true },
    ) {
      const map =
        target instanceof L.Map ? target : L.map(target, { zoomControl: false, trackResize: false });
      Object.assign(map.options, { zoomSnap: 0.05, zoomDelta: 0.75, maxZoom: 20 });
      Object.assign(this, { map, geometry, words, onPick, picked: { street: null, cluster: null } });
      this.box = map.getContainer();
      this.box.classList.add("rp-map");
      this.box.setAttribute("role", "group");
      this.box.setAttribute("aria-label", words.map);
      this.box.streetMap = this;
      if (!wheel) map.scrollWheelZoom.disable();
      this.fit();
      this.colouring = "cluster";
      this.layer = new roadpart.StreetLayer(geometry, thickness * (geometry.count <= FEW ? 1.2 : 1));
      this.layer.nameless = bare;
      this.layer.addTo(map);
      this.badges = L.layerGroup().addTo(map);
      this.strays = L.layerGroup().addTo(map);
      this.tip = this.box.appendChild(element("div.rp-tip", { hidden: "" }));
      this.stamp = this.box.appendChild(element("div.rp-stamp"));
      map.attributionControl.setPrefix(false);
      if (geometry.credit) map.attributionControl.addAttribution(element("i", {}, geometry.credit).innerHTML);
      if (!bare) {
        L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(map);
        L.control.scale({ imperial: false, position: "bottomright" }).addTo(map);
        button(map, words.fit, "⌂", () => this.fit());
        offerTiles(map, tiles, words);
        roadpart.key(this, (colouring) => {
          this.colouring = colouring;
          this.pick(this.picked);
          onColour?.(colouring);
        });
      }
      this.listen();
    }

    listen() {
      const { map, layer } = this;
      const reach = matchMedia("(pointer: coarse)").matches ? 22 : 12;
      map.on("mousemove", (event) => this.hover(layer.nearest(event.latlng, reach), event.containerPoint));
      map.on("mouseout movestart", () => this.hover(null));
      map.on("click", (event) => this.drawing || this.choose(layer.nearest(event.latlng, reach)));
      map.on("keydown", ({ originalEvent: { key, target } }) => {
        if (key === "Enter" && target === this.box) this.choose(layer.nearest(map.getCenter(), 150));
        if (key === "Escape") this.choose(null);
      });
      // Until someone moves it, the map keeps the whole town in view as its box changes size.
      new ResizeObserver(() => {
        if (!this.box.clientWidth || !this.box.clientHeight) return;
        const whole = this.fitted === this.view();
        map.invalidateSize({ animate: false });
        if (whole) this.fit();
      }).observe(this.box);
    }

    view() {
      return `${this.map.getZoom()} ${this.map.getPixelBounds().min}`;
    }

    fit() {
      const margin =
        this.geometry.count <= FEW || this.geometry.figures.sparse
          ? Math.min(48, this.box.clientHeight / 12)
          : 8;
      this.map.fitBounds(this.geometry.bounds, { padding: [margin, margin], animate: false, maxZoom: 17.5 });
      this.fitted = this.view();
    }

    show(frame) {
      this.frame = frame;
      this.numbers = bytes(frame.numbers);
      this.flags = frame.flags ? bytes(frame.flags) : null;
      this.useFigures(frame);
      if (frame.colour !== this.pagesColour) this.colouring = this.pagesColour = frame.colour;
      if (frame.plain || !this.layer.figures.scales[this.colouring]) this.colouring = "cluster";
      this.stamp.textContent = frame.stamp ?? "";
      this.strays.clearLayers();
      for (const [line, text] of frame.strays ?? []) {
        const look = { color: "#b3261e", weight: 3, dashArray: "5 6", radius: 6 };
        const shape = line.length > 1 ? L.polyline(line, look) : L.circleMarker(line[0], look);
        shape.bindTooltip(element("span", {}, text)).addTo(this.strays);
      }
      this.pick(frame.picked ?? this.picked);
    }

    // A frame brings figures of its own when it is of some dates, or of another mode.
    useFigures({ figures: sent, labels }) {
      const { geometry, layer } = this;
      const before = [layer.figures, String(layer.labelled)];
      if (sent && sent !== this.sent) this.read = roadpart.readFigures(sent, geometry.count);
      this.sent = sent;
      Object.assign(layer, { figures: sent ? this.read : geometry.figures, labelled: labels });
      if (layer.figures !== before[0] || String(labels) !== before[1]) layer.writeNames();
    }

    // Highlight a street and its cluster, or a cluster alone.
    pick({ street = null, cluster = null }) {
      if (street !== null) cluster = (!this.frame.plain && this.numbers[street]) || null;
      if (!this.frame.clusters.some(({ number }) => number === cluster)) cluster = null;
      this.picked = { street, cluster };
      this.layer.paint(strokesOf(this));
      this.badges.clearLayers();
      if (this.colouring === "cluster") this.addBadges();
      this.box.dispatchEvent(new CustomEvent("streets-painted", { bubbles: true }));
    }

    // One number for a cluster, where it hides no other. Among a few streets each has its own.
    addBadges() {
      const { frame, numbers, flags, picked, layer } = this;
      const members = new Map(frame.clusters.map(({ number }) => [number, []]));
      numbers.forEach((number, street) => {
        if (!(flags?.[street] & ESTIMATED)) members.get(number)?.push(street);
      });
      const few = [...members.values()].reduce((sum, own) => sum + own.length, 0) <= FEW;
      const [taken, apart] = [[], 26 * 2 ** (20 - this.map.getZoom())];
      const isClear = (street) => {
        const { x, y } = layer.centre(street);
        return !taken.some((other) => Math.hypot(other.x - x, other.y - y) < apart);
      };
      for (const entry of frame.clusters.filter(({ anchor }) => anchor !== undefined)) {
        const own = members.get(entry.number);
        const streets = few ? own : [[entry.anchor, ...own.slice(0, 200)].find(isClear) ?? entry.anchor];
        for (const street of streets) {
          taken.push(layer.centre(street));
          const look = { className: "rp-badge", iconSize: [22, 22], iconAnchor: [11, few ? 29 : 11] };
          const marker = {
            icon: L.divIcon({ html: chip(entry), ...look }),
            opacity: picked.cluster && picked.cluster !== entry.number ? 0.4 : 1,
            interactive: false,
            keyboard: false,
          };
          L.marker(layer.middle(street), marker).addTo(this.badges);
        }
      }
    }

    choose(street, cluster = null) {
      this.pick({ street, cluster });
      this.onPick?.(this.picked);
    }

    goTo(street) {
      this.map.setView(this.layer.middle(street), Math.max(this.map.getZoom(), 15.5));
    }

    hover(street, point) {
      this.tip.hidden = street === null;
      this.box.classList.toggle("rp-over", street !== null);
      if (street === null) return;
      const { geometry, words } = this;
      const entry = this.frame.clusters.find(({ number }) => number === this.numbers[street]);
      const { mode, volume, speed } = this.layer.figures;
      const figures = Object.entries({ length: geometry.length, [`volume-${mode}`]: volume, speed })
        .filter(([, values]) => values[street] !== null)
        .map(([name, values]) => fill(words, name, values[street]));
      const estimated = this.flags?.[street] & ESTIMATED ? ` (${words.estimated})` : "";
      this.tip.replaceChildren(
        element("strong", {}, geometry.names[geometry.name[street]] || words.unnamed),
        element("div", {}, ...(entry ? [chip(entry), entry.name + estimated] : [this.frame.rest?.name])),
        element("small", {}, this.frame.tips?.[street] ?? figures.join(" · ")),
      );
      const left = Math.max(0, Math.min(point.x + 14, this.box.clientWidth - this.tip.offsetWidth - 4));
      const top = point.y > this.box.clientHeight - 110 ? point.y - this.tip.offsetHeight - 12 : point.y + 16;
      Object.assign(this.tip.style, { left: `${left}px`, top: `${top}px` });
    }
  };
})();
