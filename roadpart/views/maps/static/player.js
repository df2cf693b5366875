// The alpha slider. Every step is already here, so dragging asks nothing of a server.
(() => {
  const { element, fill } = roadpart;
  const SWEEP_MS = 8400; // from one end to the other
  const [BRIEFEST_MS, END_MS] = [70, 900];
  const KEYS = { ArrowRight: 1, ArrowUp: 1, PageDown: 1, ArrowLeft: -1, ArrowDown: -1, PageUp: -1 };

  // The share of the streets that change colour on the way to each step from the one before.
  const changesOf = (frames) => {
    const numbers = frames.map((frame) => roadpart.bytes(frame.numbers));
    const counts = numbers.map(
      (own, step) => own.filter((n, street) => step && n !== numbers[step - 1][street]).length,
    );
    const total = counts.reduce((sum, count) => sum + count, 0);
    return counts.map((count) => (total ? count / total : 1 / frames.length));
  };

  // Options: words, tiles, alpha (where to start), suggested (an alpha to mark), flow (false hides
  // the diagram), onPick({street, cluster}), onTake(alpha) (adds the button that calls it),
  // remote (the page's arrows, Page keys and Space step and play, as a presenter's remote would).
  roadpart.Player = class {
    constructor(box, geometry, frames, options) {
      const { words, alpha = 0.5, flow = true, onPick, onTake } = options;
      Object.assign(this, { box, words, heading: 1 });
      const [mapBox, side] = [element("div"), element("div")];
      const action = (name, onclick) =>
        element(`button.rp-action.rp-${name}`, { type: "button", onclick }, words[name]);
      this.slider = element("input", {
        type: "range",
        min: 0,
        max: 1,
        "aria-label": words.slider,
        oninput: () => this.moveTo(Math.round(this.slider.value * (this.frames.length - 1))),
        onpointerdown: () => this.play(false),
        onkeydown: ({ key }) => key === " " || this.play(false),
      });
      this.button = action("play", () => this.play(!this.timer));
      this.reading = element("output.rp-reading");
      this.caption = element("small.rp-caption");
      this.star = element("span.rp-suggested", { hidden: "" }, words.suggested);
      this.flowBox = element("div");
      this.flowBox.hidden = this.caption.hidden = !flow;
      const ends = element(
        "div.rp-ends",
        {},
        element("b", {}, words.traffic),
        this.caption,
        element("b", {}, words.network),
      );
      const fullScreen = () => {
        if (document.fullscreenElement) document.exitFullscreen();
        else box.requestFullscreen();
        this.slider.focus({ preventScroll: true }); // or Space would press this button again
      };
      box.classList.add("rp-player");
      box.replaceChildren(
        element("div.rp-panel", {}, mapBox, side),
        element(
          "div.rp-deck",
          {},
          element("div.rp-buttons", {}, this.reading, this.button),
          element("div.rp-track", {}, this.flowBox, element("div.rp-rail", {}, this.slider, this.star), ends),
          element(
            "div.rp-buttons",
            {},
            document.fullscreenEnabled && action("fullScreen", fullScreen),
            onTake && action("take", () => onTake(this.alpha)),
          ),
        ),
      );
      const picked = (choice) => {
        this.follow();
        onPick?.(choice);
      };
      this.streetMap = new roadpart.StreetMap(mapBox, geometry, { ...options, onPick: picked });
      roadpart.legend(side, this.streetMap);
      box.player = this;
      this.load(frames, alpha);
      this.suggest(options.suggested);
      this.onKey = (event) => this.press(event, options.remote);
      document.addEventListener("keydown", this.onKey, true);
    }

    press(event, remote) {
      if (!this.box.isConnected) return document.removeEventListener("keydown", this.onKey, true);
      const { key, target } = event;
      const listens = remote || document.fullscreenElement === this.box;
      if (!listens || event.altKey || event.ctrlKey || event.metaKey) return;
      const ownKeys = "input, textarea, select, [role=dialog], [role=listbox], [role=slider]";
      if (target !== this.slider && target.closest(ownKeys)) return;
      if (key.startsWith("Arrow") && target.closest(".rp-map")) return;
      if (key === " " && !target.closest("button, summary")) this.play(!this.timer);
      else if (key in KEYS) {
        this.play(false);
        this.moveTo(Math.max(0, Math.min(this.frames.length - 1, this.step + KEYS[key])));
      } else return;
      event.preventDefault();
    }

    get alpha() {
      return this.frames[this.step].alpha;
    }

    // Swap the frames and keep the view.
    load(frames, alpha = this.alpha) {
      for (const frame of frames) frame.figures ??= frames[0].figures;
      this.frames = frames;
      this.changes = null;
      this.slider.step = 1 / (frames.length - 1);
      this.flow = roadpart.flow(frames, this.words.flow, (step) => this.moveTo(step));
      this.flowBox.replaceChildren(this.flow.node);
      this.step = Math.round(alpha * (frames.length - 1));
      this.draw();
      this.follow();
    }

    suggest(alpha) {
      this.star.hidden = typeof alpha !== "number";
      this.star.style.setProperty("--at", alpha);
    }

    // Pointers outrun the screen, so draw only the last step asked for in each frame.
    moveTo(step) {
      if (step === this.step) return;
      this.step = step;
      this.queued ??= requestAnimationFrame(() => this.draw());
    }

    draw() {
      this.queued = null;
      this.slider.value = this.alpha;
      this.reading.textContent = fill(this.words, "alpha", this.alpha, 2);
      this.flow.moveTo(this.step);
      this.streetMap.show(this.frames[this.step]);
    }

    follow() {
      const {
        picked: { street },
        geometry: { names, name },
      } = this.streetMap;
      this.flow.follow(street);
      this.caption.textContent =
        street === null
          ? this.words.flow
          : this.words.trace.replace("{street}", () => names[name[street]] || this.words.unnamed);
    }

    // How long to stay on a step that was just reached: longer where more of the map changed.
    pause() {
      this.changes ??= changesOf(this.frames);
      const share = this.changes[this.step + (this.heading < 0 ? 1 : 0)] ?? 0;
      const isEnd = !this.frames[this.step + this.heading];
      return Math.max(isEnd ? END_MS : BRIEFEST_MS, Math.min(share * SWEEP_MS, 2 * END_MS));
    }

    play(on) {
      clearTimeout(this.timer);
      this.timer = null;
      this.button.textContent = this.words[on ? "pause" : "play"];
      const advance = () => {
        if (!this.box.isConnected) return this.play(false);
        if (!this.frames[this.step + this.heading]) this.heading *= -1;
        this.moveTo(this.step + this.heading);
        this.timer = setTimeout(advance, this.pause());
      };
      if (on) advance();
    }
  };
})();
