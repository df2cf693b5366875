// Send a name or a note over Wi-Fi that may drop it, or drop the answer.
(() => {
  const [TRIES, WAIT_MS] = [3, 6000];

  const randomToken = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => byte.toString(16).padStart(2, "0")).join(
      "",
    );

  roadpart.ask = (path, options = {}, patience = WAIT_MS) => {
    const url = new URL(`${document.body.dataset.base}/guest/${path}`, location.origin);
    url.searchParams.set("lang", document.documentElement.lang);
    const control = new AbortController();
    setTimeout(() => control.abort(), patience);
    return fetch(url, { ...options, signal: control.signal });
  };

  const post = async (town, remark, tries = TRIES) => {
    const options = {
      method: "POST",
      headers: { "Content-Type": "application/json" },
      body: JSON.stringify(remark),
    };
    try {
      return await (await roadpart.ask(`${town}/remarks`, options)).json();
    } catch {
      if (tries === 1) return {};
      await new Promise((resume) => setTimeout(resume, 700));
      return post(town, remark, tries - 1);
    }
  };

  // `subject()` gives {town, map, about}, what the visitor is looking at, and `picks`, their taps so far.
  roadpart.remarkForm = (form, words, subject) => {
    const [field, answer] = [form.elements.text, form.querySelector("output")];
    let [unconfirmed, token, busy] = [null, null, false];
    const tell = (text, good) => {
      answer.textContent = text;
      answer.className = good ? "good" : "";
    };
    // Words belong to the map on which they were begun, whatever the host has turned to since.
    let begun = null;
    field.addEventListener("input", () => {
      tell("");
      begun = field.value ? (begun ?? subject()) : null;
    });
    const writtenOn = () => (begun?.picks === subject().picks ? begun : subject());
    form.addEventListener("submit", async (event) => {
      event.preventDefault();
      if (busy) return;
      const [{ town, map, about }, text] = [writtenOn(), field.value];
      // The same words on the same subject keep their token, so the server keeps them once.
      if (unconfirmed !== `${about} ${text}`) [unconfirmed, token] = [`${about} ${text}`, randomToken()];
      busy = true;
      tell(words.sending, true);
      const { saved, reason } = await post(town, { kind: form.id, map, about, text, token });
      busy = false;
      tell(saved ? words.saved : (reason ?? words.unsent), saved);
      if (saved) unconfirmed = null;
      if (saved || reason) begun = null;
      if (saved && field.value === text) field.value = "";
    });
  };
})();
