"""The look that all charts share, and users' text made safe for them."""

import html
from collections.abc import Sequence
from typing import Any

import plotly.graph_objects as go

CONFIG = {"displayModeBar": False, "responsive": True}
_LONGEST_LABEL = 24
_INK, _RULE = "#2a3f5f", "#ebf0f8"
_AXIS = {"gridcolor": _RULE, "zerolinecolor": _RULE, "zerolinewidth": 2, "title": {"standoff": 15}}
# Plotly's own templates style every kind of chart, and take ten times as long to copy as one of ours takes to make.
_TEMPLATE = {
    "layout": {"font": {"color": _INK}, "xaxis": _AXIS, "yaxis": _AXIS, "autotypenumbers": "strict"},
    "data": {"bar": [{"marker": {"line": {"color": "white", "width": 0.5}}, "error_x": {"color": _INK}}]},
}


def text(value: str) -> str:
    """Plotly reads tags and entities in any text, and `%{…}` in templates."""
    return html.escape(value, quote=False).replace("%{", "%&#123;").replace("\n", "<br>")


def label(value: str, longest: int = _LONGEST_LABEL) -> str:
    """For an axis or a legend, where room is short. The hover text has it whole."""
    value = " ".join(value.split())
    return text(value if len(value) <= longest else f"{value[: longest - 1]}…")


def named_axis(names: Sequence[str], longest: int = _LONGEST_LABEL) -> dict[str, Any]:
    """Rows at 0, 1, 2 and so on, from the top. As categories, names like 2024 or 1e3 would be read as numbers."""
    ticks = {"tickvals": list(range(len(names))), "ticktext": [label(name, longest) for name in names]}
    return ticks | {"range": [len(names) - 0.5, -0.5], "showgrid": False, "zeroline": False, "ticklabelstandoff": 6}


def figure(traces: Sequence[Any], title: str, height: int, x: dict[str, Any], y: dict[str, Any], **layout: Any) -> Any:
    axis = {"automargin": True, "fixedrange": True}
    base = {
        "template": _TEMPLATE,
        "title": {
            "text": title,
            "font": {"size": 15},
            "x": 0,
            "xref": "container",
            "y": 1,
            "yanchor": "top",
            "pad": {"t": 8, "l": 2},
        },
        "height": height,
        "margin": {"l": 4, "r": 12, "t": 34 if title else 8, "b": 4},
        "showlegend": False,
        "legend": {"orientation": "h", "x": 0, "xref": "container", "y": 0, "yref": "container", "yanchor": "bottom"},
        "xaxis": axis | x,
        "yaxis": axis | y,
        "hoverlabel": {"align": "left"},
    }
    return go.Figure(list(traces), base | layout)


def hover(lines: Sequence[str]) -> dict[str, Any]:
    return {"hovertext": [text(line) for line in lines], "hoverinfo": "text"}


def money_axis(currency: str) -> dict[str, Any]:
    return {"tickprefix": text(currency), "rangemode": "tozero", "separatethousands": True, "tickangle": 0}
