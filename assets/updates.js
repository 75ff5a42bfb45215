// Sets components' properties from a list of [id, properties], for callbacks whose targets are not their outputs.
(() => {
  const apply = (updates) => updates?.forEach(([id, properties]) => dash_clientside.set_props(id, properties));
  window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
    updates: {
      apply,
      // A slow answer for an earlier address must not replace a later one's.
      ifCurrent(rest, pathname, search) {
        if (rest?.address === pathname + (search ?? "")) apply(rest.updates);
      },
    },
  });
})();
