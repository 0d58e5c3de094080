"""The compact mixed-integer models of Salazar-Zendeja's thesis and of Wei, Walteros and Mahdavi Pajouh."""

from functools import partial

from bigame.plugin import Method
from bigame_mst.formulations.duals import flow_dual, martin_dual, simplified_dual
from bigame_mst.formulations.methods import BUDGET_ONLY, Extended, Formulation
from bigame_mst.formulations.optimality import optimality_model, total_model

_LINEAR = BUDGET_ONLY | {"continuous"}  # these stay exact with fractional levels


def _optimality(name: str, summary: str, priority: int) -> Formulation:
    return Formulation(name, summary, priority, partial(optimality_model, variant=name), pairs_edges=True)


METHODS: list[Method] = [
    Extended(),
    Formulation("sdual", "the simplified dual of Martin's tree model (Salazar-Zendeja)", -20, simplified_dual, _LINEAR),
    Formulation("dual", "the dual of Martin's tree model (Salazar-Zendeja)", -21, martin_dual, _LINEAR),
    Formulation("dba", "the dual of the flow model (Bazgan, Toubaline and Vanderpooten)", -22, flow_dual, _LINEAR),
    Formulation(
        "tot",
        "optimality rows for removals only (Salazar-Zendeja)",
        -23,
        total_model,
        BUDGET_ONLY - {"partial"},
        pairs_edges=True,
    ),
    _optimality("opt", "Martin's tree model with optimality rows (Salazar-Zendeja)", -24),
    _optimality("v2", "opt with the first set of valid inequalities (Salazar-Zendeja)", -25),
    _optimality("v12", "opt with the second set of valid inequalities (Salazar-Zendeja)", -26),
]
