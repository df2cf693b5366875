// Report where the timeline was clicked, from 0 to 1. Streamlit only reports drags on such a plot.
export default function ({ setTriggerValue }) {
  const listeners = new AbortController();
  const on = (type, act) => document.addEventListener(type, act, { capture: true, signal: listeners.signal });
  let pressed = null;
  on("pointerdown", ({ target, clientX }) => {
    const strip = target.closest?.(".st-key-periods-timeline .nsewdrag");
    pressed = strip && { x: clientX, box: strip.getBoundingClientRect() };
  });
  on("pointerup", ({ clientX }) => {
    if (pressed && Math.abs(clientX - pressed.x) < 4) {
      setTriggerValue("share", (clientX - pressed.box.left) / pressed.box.width);
    }
    pressed = null;
  });
  return () => listeners.abort();
}
