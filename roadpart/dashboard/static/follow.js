// Recolour the map while a hand is on the alpha slider, from steps that were sent beforehand.
const follow = (frames) => {
  const slider = document.querySelector(".st-key-alpha-control :is(input[type=range], [role=slider])");
  const alpha = Number(slider?.value ?? slider?.getAttribute("aria-valuenow"));
  const frame = frames.find((one) => Math.abs(one.alpha - alpha) < 1e-6);
  if (frame) document.querySelector(".st-key-explore-box iframe")?.contentWindow.roadpart?.preview?.(frame);
};

export default function ({ data, parentElement }) {
  let isHeld = false;
  const whileHeld = () => {
    follow(data);
    if (isHeld) requestAnimationFrame(whileHeld);
  };
  const listeners = new AbortController();
  const on = (type, act) => document.addEventListener(type, act, { capture: true, signal: listeners.signal });
  const take = ({ target, buttons }) => {
    if (isHeld || buttons === 0 || !target.closest?.(".st-key-alpha-control")) return;
    isHeld = true;
    requestAnimationFrame(whileHeld);
  };
  const release = () => {
    isHeld = false;
  };
  for (const type of ["pointerdown", "pointermove", "keydown"]) on(type, take);
  for (const type of ["pointerup", "pointercancel", "keyup"]) on(type, release);
  parentElement.stop?.();
  parentElement.stop = () => {
    release();
    listeners.abort();
  };
  parentElement.dataset.family = data[0].family;
  return parentElement.stop;
}
