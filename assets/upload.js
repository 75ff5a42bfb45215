// Sends an upload, or a workspace's export. The browser keeps the file, and streams it again with each correction.
// web/components/upload_form.py shows the answers.
(() => {
  const byId = (id) => document.getElementById(id);
  const say = (children) => byId("upload") && dash_clientside.set_props("upload-status", { children });
  // `id` is the upload that a new reading replaces, and `toCorrect` the one whose file is being chosen again.
  let file, held, id, toCorrect, isBusy;
  const inView = () => new URLSearchParams(location.search).get("upload");

  async function call(url, method, body) {
    try {
      const response = await fetch(url, { method, body, headers: { "X-Mast-Page": "1" } });
      if (response.headers.get("Content-Type")?.includes("json")) return await response.json();
      return { error: response.status === 413 ? "The file is larger than this site's proxy allows." : `The server answered with error ${response.status}.` };
    } catch {
      return { error: "It could not be sent. If it has changed since you chose it, choose it again; otherwise check the connection." };
    }
  }

  // The answer is drawn after a round trip, and the keyboard should be there when it is.
  function focusWhenDrawn(selector) {
    const old = document.querySelector(selector)?.textContent;
    const watcher = new MutationObserver(() => {
      const drawn = document.querySelector(selector);
      if (!drawn || drawn.textContent === old) return;
      watcher.disconnect();
      drawn.focus();
    });
    watcher.observe(byId("main"), { childList: true, characterData: true, subtree: true });
    setTimeout(() => watcher.disconnect(), 10_000);
  }

  async function send(chosen, once = {}) {
    const { route, largest } = byId("upload").dataset;
    const day = byId("export-day");
    const workspace = day && new URLSearchParams(location.search).get("workspace");
    const more = day ? { workspace, as_of: day.value, ...once } : {};
    const pairs = Object.entries(chosen).flatMap(([name, values]) => values.map((value) => [name, value]));
    isBusy = true;
    say(`Reading ${file.name}…`);
    const answer = file.size > largest
      ? { error: `It is over the limit of ${largest / 2 ** 20} MB. Split it, or leave out what is not needed.` }
      : await call(`${route}${id ? `/${id}` : ""}?${new URLSearchParams([...Object.entries({ name: file.name, ...more }), ...pairs])}`, id ? "PUT" : "POST", file);
    const isChanged = !answer.error && (day || id);
    id = answer.id ?? id;
    held = { name: file.name, workspace, chosen, reading: answer.error ? held?.reading ?? null : answer, refusal: answer.error ? answer : null };
    isBusy = false;
    if (!byId("upload")) return;
    say("");
    focusWhenDrawn(answer.error ? "#upload legend, #upload-error" : day ? "#upload-added" : "h1");
    // So that next week's export does not get this one's day.
    if (day && !answer.error) dash_clientside.set_props("export-day", { value: "" });
    if (isChanged) dash_clientside.set_props("edited", { data: `${Date.now()}` });
    dash_clientside.set_props("upload-answer", { data: held });
  }

  function take(files) {
    if (isBusy || !files.length) return;
    if (files.length > 1) return say("Drop one file at a time.");
    [file, held, id, toCorrect] = [files[0], null, toCorrect && toCorrect === inView() ? toCorrect : null, null];
    send({});
  }

  document.addEventListener("change", ({ target }) => {
    if (target.id !== "upload-file" || !byId("upload")) return;
    take([...target.files]);
    // So that the same file, mended, can be chosen again.
    target.value = "";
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

  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    upload: {
      choose(clicks) {
        if (clicks) byId("upload-file").click();
      },
      correct(clicks) {
        if (!clicks || inView() === id) return;
        toCorrect = inView();
        // The file must be chosen again, and that is said further down the page.
        byId("upload-choose").scrollIntoView({ block: "center" });
        byId("upload-choose").focus();
      },
      reveal(isOpen) {
        if (isOpen) requestAnimationFrame(() => byId("upload-controls").querySelector("input")?.focus());
      },
      sendAgain(clicks, ids, values) {
        const { triggered, triggered_id: button } = dash_clientside.callback_context;
        if (isBusy || triggered.length !== 1 || !triggered[0].value) return;
        const chosen = { ...held.chosen };
        ids.forEach(({ read, in: part }, place) => {
          if (part !== button.send) return;
          const value = values[place] ?? [];
          const given = (Array.isArray(value) ? value : read === "spec" ? [value.replace(/\s*\n\s*/g, " ")] : value.split("\n")).filter((one) => one.trim());
          // Several questions may each add a rule.
          const adds = part === "question" && ["where", "merged", "subtotals", "zero_flags"].includes(read);
          if (part === "options" || given.length) chosen[read] = [...(adds ? chosen[read] ?? [] : []), ...given];
        });
        send(chosen, button.send === "yes" ? { yes: 1 } : {});
      },
    },
  });
})();
