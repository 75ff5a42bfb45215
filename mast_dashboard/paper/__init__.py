"""The paper's method explained: its worked example, experiments and figures."""
