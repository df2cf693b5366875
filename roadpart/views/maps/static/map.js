// A town on a Leaflet map: coloured streets, numbered clusters, hover text and picking.
(() => {
  const { element, bytes, chip, fill } = roadpart;
  const [ESTIMATED, DOUBTFUL] = [1, 2]; // bits of a frame's flags
  const FEW = 40;
  const NO_DATA = "#c3c7cc";

  // Group the streets by look: the greyed and the faint first, so that the others lie on top.
  const strokesOf = (frame, numbers, flags, picked) => {
    const colours = new Map(frame.clusters.map(({ number, colour }) => [number, colour]));
    const groups = new Map();
    numbers.forEach((number, street) => {
      const key = 4 * number + (flags?.[street] ?? 0);
      if (!groups.has(key)) groups.set(key, []);
      groups.get(key).push(street);
    });
    const strokes = [...groups].map(([key, streets]) => {
      const number = key >> 2;
      if (!number) return { streets, colour: NO_DATA, scale: 0.6, rank: 0 };
      const faint = Boolean(key & DOUBTFUL) || (picked.cluster && picked.cluster !== number);
      const dotted = Boolean(key & ESTIMATED);
      const look = { opacity: faint ? 0.22 : 1, scale: dotted ? 0.8 : (frame.scale ?? 1), dotted };
      return { streets, colour: colours.get(number), ...look, rank: (faint ? 100 : 200) + number };
    });
    strokes.sort((a, b) => a.rank - b.rank);
    for (const street of [...(frame.marked ?? []), ...(picked.street === null ? [] : [picked.street])]) {
      const colour = colours.get(numbers[street]) ?? NO_DATA;
      for (const [paint, extra] of [
        ["#111", 8],
        ["#fff", 4.5],
        [colour, 1.5],
      ]) {
        strokes.push({ streets: [street], colour: paint, extra });
      }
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
    // OpenStreetMap's servers refuse requests with no Referer, which is all that a saved page sends.
    if (!tiles || (tiles.referrer && location.protocol === "file:")) return;
    const options = { referrerPolicy: "strict-origin-when-cross-origin", maxNativeZoom: 19, maxZoom: 20 };
    const layer = L.tileLayer(tiles.url, { ...options, className: "rp-tiles", attribution: tiles.credit });
    const node = button(map, words.tiles, "▦", () => show(!map.hasLayer(layer)));
    const show = (on) => {
      map[on ? "addLayer" : "removeLayer"](layer);
      node.setAttribute("aria-pressed", on);
    };
    show(tiles.on);
  };

  roadpart.StreetMap = class {
    // `target` is an element or a Leaflet map. `bare` leaves out the tools, for small maps.
    constructor(target, geometry, { words, tiles, onPick, bare = false, thickness = 1, wheel = true }) {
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
      this.layer = new roadpart.StreetLayer(geometry, thickness * (geometry.count <= FEW ? 1.6 : 1)).addTo(
        map,
      );
      this.badges = L.layerGroup().addTo(map);
      this.strays = L.layerGroup().addTo(map);
      this.tip = this.box.appendChild(element("div.rp-tip", { hidden: "" }));
      this.stamp = this.box.appendChild(element("div.rp-stamp"));
      map.attributionControl.setPrefix(false);
      if (geometry.credit) map.attributionControl.addAttribution(element("i", {}, geometry.credit).innerHTML);
      if (!bare) {
        L.control.zoom({ zoomInTitle: words.zoomIn, zoomOutTitle: words.zoomOut }).addTo(map);
        L.control.scale({ imperial: false }).addTo(map);
        button(map, words.fit, "⌂", () => this.fit());
        offerTiles(map, tiles, words);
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
      const margin = this.geometry.count <= FEW ? Math.min(56, this.box.clientHeight / 8) : 8;
      this.map.fitBounds(this.geometry.bounds, { padding: [margin, margin], animate: false, maxZoom: 17.5 });
      this.fitted = this.view();
    }

    show(frame) {
      this.frame = frame;
      this.numbers = bytes(frame.numbers);
      this.flags = frame.flags ? bytes(frame.flags) : null;
      const { geometry } = this;
      this.layer.figures = frame.figures
        ? roadpart.readFigures(frame.figures, geometry.count)
        : geometry.figures;
      this.stamp.textContent = frame.stamp ?? "";
      this.strays.clearLayers();
      for (const [line, text] of frame.strays ?? []) {
        const look = { color: "#b3261e", weight: 3, dashArray: "5 6", radius: 6 };
        const shape = line.length > 1 ? L.polyline(line, look) : L.circleMarker(line[0], look);
        shape.bindTooltip(element("span", {}, text)).addTo(this.strays);
      }
      this.pick(frame.picked ?? this.picked);
    }

    // Highlight a street and its cluster, or a cluster alone.
    pick({ street = null, cluster = null }) {
      if (street !== null) cluster = (!this.frame.plain && this.numbers[street]) || null;
      if (!this.frame.clusters.some(({ number }) => number === cluster)) cluster = null;
      this.picked = { street, cluster };
      this.layer.paint(strokesOf(this.frame, this.numbers, this.flags, this.picked));
      this.badges.clearLayers();
      for (const entry of this.frame.clusters.filter(({ anchor }) => anchor !== undefined)) {
        this.addBadges(entry, cluster && cluster !== entry.number ? 0.4 : 1);
      }
      this.box.dispatchEvent(new CustomEvent("streets-painted", { bubbles: true }));
    }

    // One number for a cluster. Among a few streets each has its own, above it so as not to hide it.
    addBadges(entry, opacity) {
      const few = this.geometry.count <= FEW;
      const members =
        few && [...this.numbers.keys()].filter((street) => this.numbers[street] === entry.number);
      for (const street of members || [entry.anchor]) {
        const look = { className: "rp-badge", iconSize: [22, 22], iconAnchor: [11, few ? 29 : 11] };
        const marker = {
          icon: L.divIcon({ html: chip(entry), ...look }),
          opacity,
          interactive: false,
          keyboard: false,
        };
        L.marker(this.layer.middle(street), marker).addTo(this.badges);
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
        element("small", {}, figures.join(" · ")),
      );
      const left = Math.max(0, Math.min(point.x + 14, this.box.clientWidth - this.tip.offsetWidth - 4));
      const top = point.y > this.box.clientHeight - 110 ? point.y - this.tip.offsetHeight - 12 : point.y + 16;
      Object.assign(this.tip.style, { left: `${left}px`, top: `${top}px` });
    }
  };
})();
