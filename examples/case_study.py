"""Find the weak links of a backbone, draw its damage curve, and choose what to protect.

python examples/case_study.py [FOLDER]
"""

import sys
from pathlib import Path

import bigame

HERE = Path(__file__).resolve().parent
BUDGET = 6


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    network = bigame.read(HERE / "backbone.csv", vertices=HERE / "cities.csv")
    game = bigame.game("mst", network, weight="km", cost="cost", keep_connected=True)

    attack = bigame.solve(game, budget=BUDGET)
    attack.plot(folder / "weak-links.png")
    print(f"1. The weak links\n\n{attack}\n")

    curve = bigame.curve(game, budget=2 * BUDGET)
    curve.plot(folder / "curve.png")
    print(f"2. The damage at every budget\n\n{curve}\n")

    defence = bigame.fortify(game, budget=BUDGET, defend=len(attack.plan))
    defence.plot(folder / "defence.png")
    defence.report(folder / "defence.html")
    print(f"3. What to protect\n\n{defence}\n")

    # The tempting defence protects the links of the worst attack. The attacker then goes elsewhere.
    shielded = [link in attack.plan for link in game.elements]
    patched = bigame.game("mst", network, weight="km", cost="cost", keep_connected=True, protect=shielded)
    elsewhere = bigame.solve(patched, budget=BUDGET)
    print(f"Protecting the weak links alone allows {elsewhere.value:g} km; the best defence, {defence.value:g} km.")
    print(f"The pictures and the report are in {folder}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "case-study"))
