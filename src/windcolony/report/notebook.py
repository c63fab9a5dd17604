"""How a study, a result, a front and a sweep show themselves in a notebook."""

from windcolony.report.front import draw_front, front_table
from windcolony.report.inputs import settings_table
from windcolony.report.maps import draw_study, map_figure, plot_layout
from windcolony.report.page import Listing, fragment, page_figure, picture
from windcolony.report.result_page import feasibility, key_figures
from windcolony.report.sweep import note_of, sweep_chart, sweep_table, title_of
from windcolony.study.front import StudyFront
from windcolony.study.resolved import ResolvedStudy
from windcolony.study.result import Result
from windcolony.study.sweep import Sweep


def study_html(study: ResolvedStudy) -> str:
    figure = page_figure()
    draw_study(figure.add_subplot(), study)
    return fragment(study.name, settings_table(study), study.spec.notes, picture(figure, "The site."))


def result_html(result: Result) -> str:
    figure = map_figure(result, width_in=6.0, below_in=1.4)
    plot_layout(result, figure.add_subplot())
    table = Listing((), [(row.label, f"{row.value} {row.unit}") for row in key_figures(result)])
    name = f"{result.study.name}: {feasibility(result)}"
    return fragment(name, table, result.figures.warnings, picture(figure, "The layout."))


def front_html(front: StudyFront) -> str:
    figure = page_figure()
    draw_front(figure.add_subplot(), front)
    return fragment(front.study.name, front_table(front), front.warnings, picture(figure, "The front."))


def sweep_html(sweep: Sweep) -> str:
    warnings = [f"{title_of(point)}: {note_of(point)}" for point in sweep.points if not point.result]
    return fragment(sweep.study.name, sweep_table(sweep), warnings, sweep_chart(sweep, 0))
