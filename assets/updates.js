// Sets the controls' properties from a list of [id, properties]: see web/settings_sync.py.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  updates: {
    apply: (updates) => updates?.forEach(([id, properties]) => dash_clientside.set_props(id, properties)),
  },
});
