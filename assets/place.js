// A page's body is hidden while it waits its turn, and the browser then forgets the focus and the scroll position.
(() => {
  let lastFocused;
  addEventListener("focusin", (event) => (lastFocused = event.target));
  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    place: {
      restore(isHidden) {
        if (!isHidden) requestAnimationFrame(() => document.activeElement === document.body && lastFocused?.focus());
      },
    },
  });
})();
