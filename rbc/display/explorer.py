"""One declaration, shown as live sliders with a kernel and as precomputed sliders on the site."""

import json
import os
from collections.abc import Callable, Mapping, Sequence
from html import escape
from importlib.resources import files
from itertools import product
from math import prod
from typing import Any, NamedTuple

from rbc.checks import MAX_EXPLORER_BYTES, MAX_EXPLORER_POINTS
from rbc.display.charts import Chart, Trace, legend
from rbc.display.figures import plot
from rbc.display.panels import Curve, Panel, curves
from rbc.display.sliders import Slider
from rbc.display.tables import AS_TEXT
from rbc.errors import ModelError, ParameterError

STATIC = "RBC_STATIC_EXPLORERS"  # set by the site's build, where no kernel will be running

View = Callable[..., Panel | Sequence[Panel | str]]


class _Result(NamedTuple):
    """What the function gave at one setting. Without panels, `note` is the reason."""

    panels: list[Panel]
    drawn: list[list[Curve]]
    note: str


def explore(view: View, sliders: Mapping[str, Slider], alt: str) -> "Explorer":
    """Put sliders on a function that draws something.

    Parameters
    ----------
    view
        Takes a keyword for each slider, and returns a `Panel` or a list of them, with the same lines at every
        setting. A string in the list is shown as a note. Where it raises a `ModelError`, the explorer shows the
        reason in place of the curves; any other exception is a bug, and is raised.
    sliders
        A `Slider` for each keyword. `view` runs once for every combination of their stops, to fix the axes.
    alt
        What the explorer shows, for readers who cannot see it.

    Examples
    --------
    >>> import rbc
    >>> from rbc.display import Slider, explore, responses
    >>> def view(gamma):
    ...     return responses(rbc.models.hansen(gamma=gamma).solve().irf(size=0.01), ["Y"])
    >>> explore(view, {"gamma": Slider("γ", [0.9, 0.95, 1.5])}, alt="Output's response.")
    Output's response.
      1: (0.00, 1.530) to (99.00, 0.004), min 0.004, max 1.530, mean 0.209
    3 settings, 1 without a solution
    """
    return Explorer(view, sliders, alt)


class Explorer:
    """The result of `explore`."""

    def __init__(self, view: View, sliders: Mapping[str, Slider], alt: str) -> None:
        if not isinstance(sliders, Mapping) or {type(slider) for slider in sliders.values()} != {Slider}:
            raise ParameterError("sliders must be a dictionary from the function's keywords to Slider objects.")
        points = prod(len(slider.values) for slider in sliders.values())
        if points > MAX_EXPLORER_POINTS:
            raise ParameterError(
                f"The sliders have {points:,} combinations of stops, and the limit is {MAX_EXPLORER_POINTS:,}. "
                "Use fewer stops: step= still gives fine control with a kernel."
            )
        self._view, self._sliders = view, dict(sliders)
        self._start = _result(view(**{name: slider.start for name, slider in sliders.items()}))
        self._preview = plot(self._start.panels, alt)
        settings = product(*(slider.values for slider in sliders.values()))
        self._grid = [self._evaluate(dict(zip(sliders, setting, strict=True))) for setting in settings]
        size = {1: (5.6, 3.2), 2: (3.7, 2.7), 4: (3.7, 2.4)}.get(len(self._start.panels), (2.9, 2.3))
        self._charts = [
            Chart(panel, self._start.drawn[i], [c for r in self._grid if r.panels for c in r.drawn[i]], size)
            for i, panel in enumerate(self._start.panels)
        ]

    def _evaluate(self, setting: dict[str, Any]) -> _Result:
        try:
            returned = self._view(**setting)
        except ModelError as error:
            return _Result([], [], str(error))
        result = _result(returned)
        if _outline(result) != _outline(self._start):
            raise ParameterError(
                f"At {setting} the function returns other panels or lines than at the start. Keep their titles and "
                "names fixed: fill a missing line with NaN, and put changing text in a note."
            )
        return result

    def _traces(self, result: _Result) -> list[list[Trace]]:
        if not result.panels:
            return [[("", "")] * len(chart.start) for chart in self._charts]
        return [[chart.trace(c) for c in group] for chart, group in zip(self._charts, result.drawn, strict=True)]

    def _picture(self, result: _Result) -> str:
        charts = "".join(chart.svg(traces) for chart, traces in zip(self._charts, self._traces(result), strict=True))
        widths = "--chart:300px;--all:600px"
        if len(self._charts) > 1:
            # Small charts go two abreast on a phone, so that they stay in sight of the sliders.
            widths = f"--chart:{'290px' if len(self._charts) in (2, 4) else 'min(220px,40vw)'};--all:800px"
        return (
            f'<div class="rbc-view{"" if result.panels else " rbc-failed"}">'
            f'<div class="rbc-charts" style="{widths}" role="img" aria-label="{escape(self._preview.alt)}">'
            f"{charts}</div>"
            f"{legend([curve for group in self._start.drawn for curve in group])}"
            f'<div class="rbc-note" role="status">{escape(result.note)}</div></div>'
        )

    def to_html(self) -> str:
        """Return the explorer as HTML that needs neither a kernel nor a network."""
        pool: dict[str, int] = {}  # most coordinates recur from one setting to another, so each is stored once
        states = []
        for result in self._grid:
            parts = [part for group in self._traces(result) for trace in group for part in trace if result.panels]
            states.append([pool.setdefault(text, len(pool)) for text in (result.note, *parts)])
        texts = [slider.texts for slider in self._sliders.values()]
        data = json.dumps({"pool": list(pool), "states": states, "texts": texts}, separators=(",", ":"))
        if len(data) > MAX_EXPLORER_BYTES:
            raise ParameterError(
                f"The explorer's curves take {len(data):,} bytes, and the limit is {MAX_EXPLORER_BYTES:,}. "
                "Use fewer stops, lines or periods."
            )
        controls = "".join(
            f'<label><span>{escape(slider.label)}</span><input type="range" min="0" max="{len(slider.values) - 1}" '
            f'value="{slider.values.index(slider.start)}" autocomplete="off">'
            '<output aria-hidden="true"></output></label>'
            for slider in self._sliders.values()
        )
        data = data.replace("<", "\\u003c")
        return _card(
            f'<div class="rbc-controls">{controls}</div>{self._picture(self._start)}'
            f'<script type="application/json">{data}</script><script>{_asset("explorer.js")}</script>'
        )

    def widget(self) -> Any:
        """Return ipywidgets sliders that call the function again at every move."""
        import ipywidgets

        options = {"style": {"description_width": "13em"}, "layout": {"width": "min(38em, 98%)"}}
        controls = {}
        for name, slider in self._sliders.items():
            if slider.step is None:
                control = ipywidgets.SelectionSlider(
                    options=list(zip(slider.texts, slider.values, strict=True)), value=slider.start, **options
                )
            else:
                ends = {"min": min(slider.values), "max": max(slider.values), "step": slider.step}
                control = ipywidgets.FloatSlider(value=slider.start, readout_format=".4", **ends, **options)
            control.description = slider.label
            controls[name] = control
        picture = ipywidgets.HTML(_card(self._picture(self._start)))

        def redraw(_change: Any) -> None:
            try:
                result = self._evaluate({name: control.value for name, control in controls.items()})
            except Exception as error:  # the kernel would only log it, and leave stale curves on show
                picture.value = _card(self._picture(_Result([], [], f"{type(error).__name__}: {error}")))
                raise
            picture.value = _card(self._picture(result))

        for control in controls.values():
            control.observe(redraw, "value")
        return ipywidgets.VBox([*controls.values(), picture])

    def __repr__(self) -> str:
        failed = sum(not result.panels for result in self._grid)
        lines = [repr(self._preview), self._start.note, f"{len(self._grid)} settings, {failed} without a solution"]
        return "\n".join(filter(None, lines))

    def _ipython_display_(self) -> None:
        from IPython.display import publish_display_data

        if os.environ.get(STATIC):
            publish_display_data({"text/html": self.to_html(), "text/plain": repr(self)})
            return
        # The picture stands in wherever the widget is dead, as in a notebook that has not been run yet.
        data, metadata = self._preview._repr_mimebundle_()
        publish_display_data({**self.widget()._repr_mimebundle_(), **data, "text/plain": repr(self)}, metadata)


def _result(returned: Any) -> _Result:
    items = list(returned) if isinstance(returned, list | tuple) else [returned]
    panels = [item for item in items if isinstance(item, Panel)]
    if not panels or not all(isinstance(item, Panel | str) for item in items):
        raise ParameterError("The function must return a Panel, or a list of panels and notes. Try responses(frame).")
    return _Result(panels, [curves(panel) for panel in panels], " ".join(i for i in items if isinstance(i, str)))


def _outline(result: _Result) -> list[tuple[str, list[str]]]:
    return [(p.title, [curve.label for curve in group]) for p, group in zip(result.panels, result.drawn, strict=True)]


def _asset(name: str) -> str:
    return files("rbc.display").joinpath(name).read_text(encoding="utf-8")


def _card(inside: str) -> str:
    return f'<div class="rbc-explorer {AS_TEXT}"><style>{_asset("explorer.css")}</style>{inside}</div>'
