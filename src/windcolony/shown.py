"""Results as users get them: they show themselves in a notebook."""

from dataclasses import fields
from typing import TypeVar

from windcolony.study import front, result, sweep


class Result(result.Result):
    __doc__ = result.Result.__doc__

    def _repr_html_(self) -> str:
        from windcolony.report.notebook import result_html  # Matplotlib is slow to import.

        return result_html(self)


class StudyFront(front.StudyFront):
    __doc__ = front.StudyFront.__doc__

    def _repr_html_(self) -> str:
        from windcolony.report.notebook import front_html

        return front_html(self)


class Sweep(sweep.Sweep):
    __doc__ = sweep.Sweep.__doc__

    def _repr_html_(self) -> str:
        from windcolony.report.notebook import sweep_html

        return sweep_html(self)


Shown = TypeVar("Shown", Result, StudyFront, Sweep)


def as_shown(kind: type[Shown], plain: result.Result | front.StudyFront | sweep.Sweep) -> Shown:
    return kind(**{field.name: getattr(plain, field.name) for field in fields(plain)})
