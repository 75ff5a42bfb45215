// The browser's share of the pages: placing the server's HTML, and keeping the view in the URL.
(() => {
  const placed = new WeakMap();
  // A slider is sent once it has rested this long, so that a run of key presses costs one answer.
  const SLIDER_REST_MS = 150;
  const unsent = new WeakMap();

  function go(href) {
    const target = new URL(href, location.href);
    const isOtherPage = target.pathname !== location.pathname;
    if (target.href === location.href) return;
    history.pushState(null, "", target);
    dispatchEvent(new PopStateEvent("popstate"));
    if (isOtherPage) {
      scrollTo(0, 0);
      document.querySelector("main").focus({ preventScroll: true });
    }
  }

  // A slider in use stays, and all around it is replaced: a new one would undo key presses and drop a drag.
  function refill(slot, html) {
    const fresh = Object.assign(document.createElement("template"), { innerHTML: html }).content;
    const slider = slot.querySelector("input[type=range]:is(:focus, :active)");
    const twin = slider && fresh.getElementById(slider.id);
    if (!twin) return void (slot.innerHTML = html);
    if (!unsent.has(slider) && !slider.matches(":active")) {
      slider.value = new URLSearchParams(location.search).get(slider.name) || twin.value;
    }
    for (let kept = slider, made = twin; kept !== slot; kept = kept.parentNode, made = made.parentNode) {
      const siblings = [...made.parentNode.childNodes];
      for (const old of [...kept.parentNode.childNodes]) if (old !== kept) old.remove();
      kept.before(...siblings.slice(0, siblings.indexOf(made)));
      kept.after(...siblings.slice(siblings.indexOf(made) + 1));
    }
  }

  // The HTML comes from templates that escape all they are given.
  function place(content) {
    if (!content) return;
    for (const [name, html] of Object.entries(content.html)) {
      const slot = document.getElementById(`slot-${name}`);
      if (!slot || placed.get(slot) === html) continue;
      const focused = slot.contains(document.activeElement) && document.activeElement.id;
      refill(slot, html);
      placed.set(slot, html);
      if (focused) document.getElementById(focused)?.focus({ preventScroll: true });
    }
    if (content.title) document.title = content.title;
    if ("caption" in content) document.querySelector("main").dataset.caption = content.caption;
  }

  // A form's fields replace their namesakes in the query. One that excludes dates adds to them instead.
  function submit(form) {
    const query = new URLSearchParams(location.search);
    const fields = new FormData(form);
    query.delete("page");
    if (form.dataset.exclude) {
      const [first, last] = [fields.get("first"), fields.get("last") || fields.get("first")].sort();
      query.append("exclude", `${form.dataset.exclude}:${first}${last === first ? "" : `..${last}`}`);
    } else {
      for (const [name, value] of fields) value ? query.set(name, value) : query.delete(name);
    }
    go(`${location.pathname}?${query}`);
  }

  function submitAtRest(slider) {
    const { form } = slider;
    const send = () => {
      unsent.delete(slider);
      submit(form);
    };
    clearTimeout(unsent.get(slider));
    unsent.set(slider, setTimeout(send, SLIDER_REST_MS));
  }

  document.addEventListener("click", (event) => {
    if (event.target.closest(".skip")) {
      event.preventDefault();
      return document.querySelector("main").focus();
    }
    const link = event.target.closest("a[href]") ?? event.target.closest("[data-href]");
    const href = link?.getAttribute("href") ?? link?.dataset.href;
    const isOwn = href?.startsWith("/") && !link.matches("[download], [target]");
    if (isOwn && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
      event.preventDefault();
      go(href);
      if (link.matches("[data-top]")) scrollTo(0, 0);
    }
  });
  document.addEventListener("submit", (event) => {
    if (!event.target.matches("form[data-query]")) return;
    event.preventDefault();
    submit(event.target);
  });
  document.addEventListener("change", (event) => {
    if (!event.target.matches("form[data-query='at-once'] *")) return;
    event.target.type === "range" ? submitAtRest(event.target) : submit(event.target.form);
  });

  window.mast = { go };
  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    mast: { place, isWide: () => matchMedia("(min-width: 861px)").matches },
  });
})();
