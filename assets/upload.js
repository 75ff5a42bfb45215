// The Data page's upload. The browser keeps the file, and sends it again with each correction.
(() => {
  const byId = (id) => document.getElementById(id);
  const shownUpload = () => new URLSearchParams(location.search).get("upload");
  // The file in hand: the options chosen for it, its last good reading, and any refusal since.
  let held = null;
  let status = "";
  let isBusy = false;
  let drawnCard = null;
  let awaitedUpload = null;

  async function call(method, path, body) {
    try {
      const response = await fetch(`${drawnCard.dataset.root}api/v1/uploads${path}`, { method, body, headers: { "X-Mast-Page": "1" } });
      if (response.status === 204) return {};
      if (response.headers.get("Content-Type")?.includes("json")) return await response.json();
      return { error: response.status === 413 ? "The file is larger than this site's proxy allows." : `The server answered with error ${response.status}.` };
    } catch {
      return { error: body ? "It could not be sent. If it has changed since you chose it, choose it again; otherwise check the connection." : "The server could not be reached." };
    }
  }

  function show(upload) {
    const query = new URLSearchParams(location.search);
    for (const name of drawnCard.dataset.fileBound.split(" ")) query.delete(name);
    if (upload) query.set("upload", upload);
    window.mast.go(`${drawnCard.dataset.root}data${query.size ? `?${query}` : ""}`);
  }

  function take(files) {
    if (isBusy || !files.length) return;
    if (files.length > 1) return say("Drop one file at a time.");
    held = { file: files[0], chosen: {}, reading: null, refusal: null };
    send();
  }

  async function send() {
    const { file, chosen, reading: superseded } = held;
    const largest = Number(drawnCard.dataset.largest);
    [isBusy, held.refusal, status] = [true, null, `Reading ${file.name}…`];
    draw();
    const answer = file.size > largest
      ? { error: `It is over the limit of ${largest / 2 ** 20} MB. Split it, or leave out what is not needed.` }
      : await call("POST", `?${new URLSearchParams({ name: file.name, ...chosen })}`, file);
    if (answer.error) held.refusal = answer;
    else held.reading = answer;
    if (!answer.error && superseded) await call("DELETE", `/${superseded.id}`);
    [isBusy, status] = [false, ""];
    if (!byId("upload")) return;
    if (!answer.error) show((awaitedUpload = answer.id));
    draw();
    if (answer.error) (answer.option ? byId("upload-question").querySelector("legend") : byId("upload-error")).focus();
  }

  async function remove() {
    const id = document.querySelector("[data-upload]").dataset.upload;
    const { error } = await call("DELETE", `/${id}`);
    if (!error) {
      if (held?.reading?.id === id) held = null;
      show(null);
    }
    say(error ? `The upload was not deleted. ${error}` : "The upload was deleted.");
    byId("upload-file")?.focus();
  }

  function correct() {
    if (held?.reading?.id !== shownUpload()) {
      say("The server does not keep the file. Choose it again, and then correct the reading.");
      return byId("upload-file").focus();
    }
    byId("upload-options").open = true;
    byId("read-date_column").focus();
    byId("upload-options").scrollIntoView({ block: "center" });
  }

  function say(text) {
    status = text;
    draw();
  }

  function draw() {
    const card = byId("upload");
    if (!card) return;
    drawnCard = card;
    const { refusal, reading } = held ?? {};
    const isShown = reading && reading.id === shownUpload();
    card.classList.toggle("working", isBusy);
    byId("upload-status").textContent = status;
    byId("upload-error").hidden = !refusal || Boolean(refusal.option);
    byId("upload-error").textContent = refusal ? `${held.file.name} was not read${isShown ? " again, so the reading above stands" : ""}. ${refusal.error}` : "";
    byId("upload-question").hidden = !refusal?.option;
    byId("upload-options").hidden = !held;
    if (refusal?.option) drawQuestion(refusal);
    if (held) drawControls();
  }

  const labelOf = (control, value) => [...(control.options ?? [])].find((option) => option.value === value)?.text ?? value;

  function drawQuestion({ error, option, choices }) {
    const form = byId("upload-question");
    const control = byId(`read-${option}`);
    const bold = (textContent) => Object.assign(document.createElement("strong"), { textContent });
    form.querySelector("legend").replaceChildren(bold(`One question about ${held.file.name}`), error, bold(`${control.labels[0].textContent}:`));
    form.querySelector(".choices").replaceChildren(...choices.map((value) => {
      const label = document.createElement("label");
      label.append(Object.assign(document.createElement("input"), { type: "radio", name: option, value, required: true }), labelOf(control, value));
      return label;
    }));
  }

  function drawControls() {
    const columns = held.refusal?.columns ?? held.reading?.columns ?? [];
    byId("upload-options").querySelector("summary").textContent = `Correct how ${held.file.name} is read`;
    for (const control of byId("upload-controls").querySelectorAll("[name]")) {
      const chosen = held.chosen[control.name] ?? "";
      if (control.matches("[data-columns]")) {
        control.querySelectorAll(".column").forEach((option) => option.remove());
        const names = new Set([...columns, chosen]);
        for (const option of control.options) names.delete(option.value);
        for (const name of names) control.add(Object.assign(new Option(name, name), { className: "column" }));
      }
      const found = !chosen && held.reading?.options[control.name];
      if (control.options) control.options[0].text = found ? `Automatic: ${labelOf(control, found)}` : "Automatic";
      control.value = chosen;
    }
  }

  document.addEventListener("change", ({ target }) => {
    if (target.id !== "upload-file") return;
    take([...target.files]);
    // So that the same file, mended, can be chosen again.
    target.value = "";
  });
  document.addEventListener("submit", (event) => {
    if (!event.target.closest("#upload")) return;
    event.preventDefault();
    if (isBusy) return;
    const options = { ...held.chosen, ...Object.fromEntries(new FormData(event.target)) };
    held.chosen = Object.fromEntries(Object.entries(options).filter(([, value]) => value));
    send();
  });
  document.addEventListener("click", ({ target }) => {
    if (target.id === "upload-delete") remove();
    if (target.id === "upload-correct") correct();
  });
  // A drop anywhere on the page counts: beside the box, the browser would leave the page to open the file.
  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!byId("upload") || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("upload").classList.toggle("dragged", type === "dragover");
      if (type === "drop") take(event.dataTransfer.files);
    });
  }
  new MutationObserver(() => {
    const card = byId("upload");
    if (card && card !== drawnCard) say(isBusy ? status : "");
    if (awaitedUpload && document.querySelector("[data-upload]")?.dataset.upload === awaitedUpload) {
      awaitedUpload = null;
      scrollTo(0, 0);
      byId("loaded-title").focus({ preventScroll: true });
    }
  }).observe(document.body, { childList: true, subtree: true });
})();
