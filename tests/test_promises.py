"""What users' programs and stored searches rely on. It may grow, but nothing in it may change or go."""

import inspect
import json

import typer
from support import ROOT, subclasses

import windcolony
from windcolony.api import Study
from windcolony.cli.main import app
from windcolony.plugins import drivers  # noqa: F401  Defines all optimizers.
from windcolony.schema import Settings
from windcolony.search.engine import Search
from windcolony.search.state import Effort, Resumable
from windcolony.search.workers import Workers

METHODS = ("run", "evaluate", "score", "problem", "front", "sweep")


def parameters(function):
    """Each with its position, unless it can only be given by name."""
    return [
        each.name if each.kind is each.KEYWORD_ONLY else f"{position} {each.name}"
        for position, each in enumerate(inspect.signature(function).parameters.values())
    ]


def interface():
    public = {name: getattr(windcolony, name) for name in windcolony.__all__}
    found = {name: parameters(each) for name, each in public.items() if not name.endswith(("Error", "Driver"))}
    found |= {
        name: [] if "Error" in name else list(each().options) for name, each in public.items() if name not in found
    }
    found |= {f"Study.{name}": parameters(getattr(Study, name)) for name in METHODS}
    for name, command in typer.main.get_command(app).commands.items():
        found[f"windcolony {name}"] = [flag for each in command.params for flag in each.opts]
    return found | {
        f"keys of {kind.__name__}": list(kind.model_fields) for kind in subclasses(Settings) if kind.model_fields
    }


def saved_state():
    return {
        kind.__name__: " ".join(kind.saved) for kind in subclasses(Resumable) if "saved" in vars(kind) and kind.saved
    }


def test_no_public_name_argument_flag_or_key_is_gone():
    promised, found = json.loads((ROOT / "tests/data/public-interface.json").read_text()), interface()
    assert not [(name, part) for name, parts in promised.items() for part in parts if part not in found[name]]
    assert promised.keys() <= found.keys()


def test_searches_save_what_checkpoints_of_format_2_hold():
    """A change needs a new format, and a new `first_format` for the stage."""
    search = Search([], {}, Effort(1, 1), 0, Workers()).state().saved()
    assert " ".join(search) == "design vector score evaluations seconds history index began random stage front format"
    assert saved_state() == {
        "Optimizer": "vectors scores stalled",
        "Swarm": "vectors scores stalled positions velocities",
        "Stage": "work",
        "Population": "work optimizer pending scores scored first_slack",
        "Annealing": "work layout step_m scale cycle anchor anchored anchoring_s",
        "PublishedSearch": "work angles shapes least",
        "GridSearch": "work optimizer leader leading_cost idle least",
        "GridsInTurn": "work vector layout least",
        "Stepping": "work design score step_m scale again model",
        "Archive": "layouts costs",
        "Ant": "layout attention step_m heat probes tried share began",
        "ArraySeeds": "work seeds vector layout least",
        "GridSeeds": "work optimizer leader leading_cost idle least seeds",
        "FarmGridSeeds": "work vector layout least seeds",
        "RefinedPopulation": "work seeds archive ant way ants trails tries scale anchor handed_in judging_s",
        "FrontAnts": "work ant ants price anchor scale",
        "FrontRounds": "work optimizer pending scores scored first_slack corner weights",
        "PairModel": "weights covariance",
    }
