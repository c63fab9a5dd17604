import json
from html.parser import HTMLParser
from pathlib import Path

import pytest
from support import SQUARE, small_study

import windcolony
from windcolony import InputError, save_result
from windcolony.report.maps import map_figure, plot_layout

NAME = '<script>alert("$\\frac$")</script>'


class Page(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.addresses, self.text = set(), [], ""
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        self.tags.add(tag)
        self.addresses += [value for name, value in attrs if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_report_is_offline_and_keeps_names_as_text():
    electrical = {
        "cables": [{"turbines": 5, "cost_per_m": 500, "name": f"={NAME}"}],
        "time_limit": 0,
        "landing": [-9e3, 0],
    }
    study = small_study(
        name=NAME, notes=[NAME], placement="aligned", electrical=electrical, site={"boundary": SQUARE, "depth": 25}
    )
    result = study.run()
    save_result(result, "out")
    page = Page(Path("out/report.html").read_text(encoding="utf-8"))
    assert Path("out/report.html").read_text(encoding="utf-8").count("<script") == 1 and page.text.count(NAME) >= 3
    assert len(page.addresses) == 8 and all(address.startswith("data:") for address in page.addresses)
    assert f"{result.summary['aep_gwh']:,.2f}" in page.text and "Array cable loss" in page.text
    assert "the fine figure is the one to quote" in page.text
    assert "\"'=<script>" in Path("out/cables.csv").read_text()
    with pytest.raises(InputError, match="overwrite=True"):
        save_result(result, "out")
    save_result(small_study().evaluate([0], [0]), "out", overwrite=True)
    assert not Path("out/cables.csv").exists()


def test_what_a_user_adds_to_the_summary_is_saved():
    result = small_study().evaluate([0], [0])
    result.summary["tender_round"] = 4
    result.summary["warnings"].append("the seabed is not surveyed")
    save_result(result, "out")
    assert json.loads(Path("out/summary.json").read_text())["tender_round"] == 4
    assert "the seabed is not surveyed" in Path("out/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("name", [name for name in windcolony.__all__ if name.startswith("plot_")])
def test_plots_work_as_functions(name):
    assert getattr(windcolony, name)(small_study().run()).has_data()


def test_in_a_notebook_a_study_and_its_result_show_themselves():
    study = small_study(name=NAME, layout=[[0, 0], [3000, 3000]], n_turbines=2)
    result = study.evaluate([0, 6000], [0, 0])
    for shown, words in ((study, "Least spacing"), (result, f"{result.summary['aep_gwh']:.2f} GWh")):
        page = Page(shown._repr_html_())
        assert NAME in page.text and words in page.text and "script" not in page.tags
        assert [address[:15] for address in page.addresses] == ["data:image/png;"]


def test_the_legend_keeps_clear_of_the_label_under_a_flat_map():
    result = small_study(site={"boundary": [[0, 0], [6000, 0], [6000, 1500], [0, 1500]]}).evaluate([500], [500])
    figure = map_figure(result, 6, 1.4)
    ax = plot_layout(result, figure.add_subplot())
    figure.draw_without_rendering()
    legend = ax.get_legend().get_window_extent()
    assert 0 < legend.y0 < legend.y1 < ax.xaxis.label.get_window_extent().y0
