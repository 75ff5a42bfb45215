// What the controls work out in the browser: see web/components/controls.py.
Object.assign((window.dashMantineFunctions ??= {}), {
  risk: (position) => `R = ${(10 ** position).toExponential(0)}`,
  ratio(daily) {
    const weekly = Math.round(100 * (daily ** 7 - 1));
    return `${+daily.toFixed(3)}: ${weekly > 0 ? "+" : ""}${weekly}% a week`;
  },
  // A postal or FIPS code comes first, then the names that begin with the text, then those that hold it.
  regions({ options, search, limit }) {
    const text = search.trim().toLowerCase();
    const rank = ({ label, codes = "" }) =>
      codes.split(" ").includes(text) ? 0 : [-1, 1, 2][Math.sign(label.toLowerCase().indexOf(text)) + 1];
    if (!text) return options.slice(0, limit);
    return options.filter((one) => rank(one) >= 0).sort((one, other) => rank(one) - rank(other)).slice(0, limit);
  },
});
