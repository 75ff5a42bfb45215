"""Results in, figures out: Plotly for the pages, and SVG where there can be no scripts."""
