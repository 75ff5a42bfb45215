// The server does not know the window's width. On a phone, small multiples go in two columns: see charts/multiples.py.
window.dash_clientside = Object.assign(window.dash_clientside ?? {}, {
  multiples: {
    fit(figure, style) {
      const { grid, annotations, height } = figure?.layout ?? {};
      if (!(innerWidth < 700 && grid?.columns > 2)) return dash_clientside.no_update;
      const rows = Math.ceil(annotations.length / 2), taller = (height / grid.rows) * rows;
      const layout = { ...figure.layout, grid: { ...grid, rows, columns: 2 }, height: taller };
      return [{ ...figure, layout }, { height: style.height + taller - height }];
    },
  },
});
