// Several maps of one town that pan, zoom and pick together.
(() => {
  const { element } = roadpart;

  roadpart.Grid = class {
    constructor(box, geometry, options) {
      Object.assign(this, { box, geometry, options, cells: [] });
      box.classList.add("rp-maps");
    }

    // Each frame has a `title`. Maps that are already there keep their view.
    show(frames, columns) {
      this.box.style.setProperty("--columns", columns);
      while (this.cells.length > frames.length) this.cells.pop().node.remove();
      frames.forEach((frame, index) => {
        this.cells[index] ??= this.addCell();
        const { title, streetMap } = this.cells[index];
        title.textContent = frame.title;
        streetMap.box.setAttribute("aria-label", frame.title);
        streetMap.show(frame);
      });
    }

    addCell() {
      const [title, mapBox] = [element("figcaption"), element("div")];
      const node = this.box.appendChild(element("figure", {}, title, mapBox));
      const others = () => this.cells.map((cell) => cell.streetMap).filter((other) => other !== streetMap);
      const onPick = ({ street }) => {
        for (const other of others()) other.pick({ street });
      };
      const streetMap = new roadpart.StreetMap(mapBox, this.geometry, {
        ...this.options,
        onPick,
        bare: this.cells.length > 0,
      });
      const { map } = streetMap;
      // The map that was last touched leads, so that followers do not answer each other.
      for (const touch of ["pointerdown", "wheel", "keydown"]) {
        mapBox.addEventListener(
          touch,
          () => {
            this.leader = map;
          },
          { capture: true, passive: true },
        );
      }
      map.on("move zoomend", () => {
        if (this.leader !== map) return;
        for (const other of others()) other.map.setView(map.getCenter(), map.getZoom(), { animate: false });
      });
      return { node, title, streetMap };
    }
  };
})();
