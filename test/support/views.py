"""Plans with all that the views of a plan have to show."""

from ras_planner import Scenario, Target, Vehicle, Wind, Zone, plan
from ras_planner.flight.fleet import plan_flights
from ras_planner.model import Objective
from ras_planner.planning.options import Options
from support.terrain import Hills


def windy_sorties(folder):
    """Return a scenario in wind over a hill, its plan of two sorties and one, and the hill."""
    hills = Hills([(2000, 0, 120, 600)], folder / "hill.tif", 4000)
    fleet = [
        Vehicle("a", 0, 0, 0, 50, speed=20, max_range=6500, turnaround=200),
        Vehicle("b", 0, 2000, 0, 50, speed=20),
    ]
    targets = [
        Target("top", 2000, 0, vehicles=["a"]),
        Target("west", -2000, 0, vehicles=["a"]),
        Target("north", 900, 2500, vehicles=["b"]),
    ]
    scenario = Scenario(fleet, targets, wind=Wind(6, 270), **hills.settings)
    result = plan(scenario, iterations=50)
    assert [(tour.vehicle, tour.sortie) for tour in result.tours] == [("a", 0), ("a", 1), ("b", 0)]
    return scenario, result, hills


def with_missions(objective=Objective.TOTAL):
    """Return a scenario, and its plan with the flight from take-off to landing."""
    targets = [Target("far", 2500, 0), Target("near", 1500, 900)]
    scenario = Scenario([Vehicle("a", 0, 0, 0, 60)], targets, origin=(44, 10))
    return scenario, plan_flights(scenario, Options(objective=objective, iterations=20))


def partial_survey():
    """Return a scenario whose field has a zone in it, with a line and a footprint; and its plan."""
    targets = [
        Target("field", area=[(0, 0), (1200, 0), (1200, 600), (0, 600)], spacing=100),
        Target("pipe", line=[(0, -500), (600, -600), (1200, -500)], radius=20),
        Target("mast", 1600, 0, radius=150),
    ]
    nest = Zone("nest", [(500, 200), (700, 200), (700, 400), (500, 400)])
    scenario = Scenario([Vehicle("a", -400, 0, 0, 40)], targets, keep_out=[nest], origin=(44, 10))
    return scenario, plan(scenario, iterations=20)
