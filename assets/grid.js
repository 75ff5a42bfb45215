// A grid's cell, as web/components/tables.py describes it, and the two things that a grid reports.
(window.dashAgGridComponentFunctions ??= {}).Cell = ({ value: cell }) => {
  const make = React.createElement;
  if (!cell) return "–";
  if (cell.path) return make("svg", { className: "spark", width: 84, height: 24, "aria-hidden": true }, make("path", { d: cell.path }));
  const glyph = make("span", { className: cell.look, "aria-hidden": true }, cell.glyph);
  const text = cell.standing ? make("span", { className: "badge" }, glyph, cell.text) : cell.text;
  return make("div", null,
    cell.href ? make(window.dash_core_components.Link, { href: cell.href, scrollToTop: true }, text) : text,
    cell.note && make("small", null, cell.note),
    cell.warning && make("small", { className: "flag" }, `⚠ ${cell.warning}`));
};

Object.assign((window.dashAgGridFunctions ??= {}), {
  followLink({ event }) {
    if (event.key === "Enter") event.target.querySelector("a")?.click();
  },
  reportSort({ api, source }, report) {
    const column = api.getColumnState().find((one) => one.sort);
    if (source === "uiColumnSorted" && column) report({ sort: (column.sort === "desc" ? "-" : "") + column.colId });
  },
});
