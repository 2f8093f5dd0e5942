"""Draw the rules of `snakemake paper` for the README. It needs Graphviz."""

import re
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
STYLE = """rankdir=LR; nodesep=0.12; ranksep=0.28; edge [color="#888888", arrowsize=0.6];
node [shape=box, style="rounded,filled", fillcolor="#e8f1f7", color="#0072b2", height=0.3,
      fontname="DejaVu Sans", fontsize=11];"""


def simplified(rule_graph: str) -> str:
    """With one node for the figure rules, and without the rule that only tabulates the prices."""
    labels = dict(re.findall(r'(\d+)\[label = "(\w+)"', rule_graph))
    names = {key: re.sub(r"^figure_.*", "figure_*", name) for key, name in labels.items()}
    edges = {(names[a], names[b]) for a, b in re.findall(r"(\d+) -> (\d+)", rule_graph)}
    lines = [f'"{a}" -> "{b}";' for a, b in sorted(edges) if a != "prices"]
    return f"digraph {{ {STYLE} {' '.join(lines)} }}"


def output(command: list[str], text: str = "") -> str:
    options = {"input": text, "capture_output": True, "text": True, "cwd": ROOT}
    return subprocess.run(command, check=True, **options).stdout


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as out:
        # The paper's prices, since only they give the scorecard its inputs.
        settings = ["--configfile", "config/paper.yaml", "--config", f"out={out}"]
        settings += [f"prices={path}" for path in sys.argv[1:]]
        graph = output([sys.executable, "-m", "snakemake", "paper", "--rulegraph", *settings])
    direct = output(["tred"], simplified(graph))
    output(["dot", "-Tpng", "-Gdpi=110", "-o", "docs/figures/rules.png"], direct)
