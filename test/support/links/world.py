"""A planner, its links and their autopilots. It does what the two nodes do."""

import math
from contextlib import suppress

from ras_planner.formats.geodesy import Projection
from ras_planner.link.dialect import RefusedError
from ras_planner.link.launches import start_fleet
from ras_planner.mission import health
from ras_planner.mission.present import orders_of
from ras_planner.mission.telemetry.samples import Sample
from ras_planner.model import Pose
from ras_planner.sim.autopilot.flying import make_model, parameters_for
from support.links import radio
from support.missions.world import STEP, Setup, World


def linked_setup(scenario, **settings):
    usual = {"objective": "makespan", "time_limit": None}
    return Setup(scenario, **usual | settings)


class LinkedWorld(World):
    """With `starts`, its operator calls the start service whenever a vehicle is ready."""

    def __init__(self, setup, autopilot, loss=0.0, seed=0, starts=True):
        scenario = setup.file
        self.map = Projection(*scenario.origin)
        self.starts = starts
        self.fleet = {}
        for number, vehicle in enumerate(scenario.vehicles):
            parameters = parameters_for(autopilot, vehicle)
            if autopilot == "ardupilot":
                parameters["FENCE_ENABLE"] = 1
            start = Pose(vehicle.x, vehicle.y, vehicle.yaw)
            model = make_model(autopilot, scenario.origin, start, parameters=parameters)
            self.fleet[vehicle.id] = radio.LinkedVehicle(model, loss, seed=seed * 100 + number)
        self._reported = {}
        self._winds = {}
        self.warnings = []
        super().__init__(setup, reports_every=2, seed=seed)

    @property
    def links(self):
        return {name: each.link for name, each in self.fleet.items()}

    def start_planner(self):
        super().start_planner()
        self.control.log = lambda level, text: self.warnings.append((self.time, level, text))

    def reconfigure(self, **changes):
        super().reconfigure(**changes)
        if self.mission.published:
            self._send(self.mission.published)

    def step(self):
        self._steps += 1
        self.time = self._steps * STEP
        for vehicle in self.fleet.values():
            vehicle.step()
        if self.control is not None:
            self._run_planner(self.control)
        links = self.links
        if (
            self.starts
            and self._steps % 10 == 0
            and not any(x.starter.wanted for x in links.values())
        ):
            with suppress(RefusedError):
                start_fleet(links)

    def is_settled(self):
        """Say whether the plan is up to date, and every link has finished with it."""
        published = self.mission.published
        if published is None or self._search is not None or self.control.expects_a_plan:
            return False
        heard = not published.left_out and not any(map(self.control.is_lost, self.fleet))
        return heard and not self.mission.unconfirmed

    def has_ended(self):
        down = not any(each.model.armed for each in self.fleet.values())
        return down and self.is_settled() and health.standing(self.control).ended

    def _report(self, name):
        link = self.fleet[name].link
        if self._steps % 4 == 0:
            self.control.holdings.hear(name, link.holding())
        fix = link.telemetry.fix
        if not link.state.is_introduced or fix is self._reported.get(name):
            return
        self._reported[name] = fix
        x, y = self.map.to_xy(fix.place)[0].tolist()
        yaw = math.radians(90 - fix.heading_deg)
        self.control.contacts.hear(name, Sample(fix.stamp, x, y, fix.height, yaw, fix.velocity[:2]))
        if link.telemetry.wind_heard_at != self._winds.get(name) and link.telemetry.wind:
            self._winds[name] = link.telemetry.wind_heard_at
            self.control.contacts.on_wind(name, link.telemetry.wind)

    def _send(self, published):
        for name, orders in orders_of(published, self.setup).items():
            self.fleet[name].link.order(orders)
