"""braid-pce under a seeded storm of reports, requests, lost sessions, changes and reloads."""

import json
import os
import random

import pytest
from harness import pcep, wait_for
from harness.pce_network import G, ID, VIA_B, VIA_C, Headend, call, kite, reserved, set_link, tree
from harness.pcep import (ACTIVE, BIER, DOWN, INITIATE, REPORT, REQUEST, SR, UPDATE, A, D, R,
                          end_points, ero, lsp, obj, srp)
from harness.pcep_computation import bandwidth, leaves, rp
from harness.pcep_lsps import RSVP, group, hop, identifiers

SEEDS = range(int(os.environ.get("BRAID_SOAK_SEEDS", 2)))
NAMES = ["x", "y", "z"]  # few, so that policies, trees and the PCCs' own LSPs meet
SOURCE, GROUPS = "198.51.100.9", ["232.1.1.1", "232.1.1.2"]


def network():
    config = kite(pcep={"state-timeout": "100ms"})
    config["topology"]["nodes"][0]["prefixes"] = ["198.51.100.0/24"]
    for number, link in enumerate(config["topology"]["links"]):
        link["sids"] = [24000 + 2 * number, 24001 + 2 * number]
    return config


class Storm:
    def __init__(self, controller, seed):
        self.controller = controller
        self.random = random.Random(seed)
        self.pick = self.random.choice
        self.pccs = {}

    def some(self, **choices):
        return {key.replace("_", "-"): self.pick(values) for key, values in choices.items()
                if self.random.random() < 0.5}

    def any_pcc(self):
        name = self.pick("AADDB")
        if name not in self.pccs:
            self.pccs[name] = Headend(self.controller, name, **self.some(
                multipath=[None, (2, 3)], msd=[1, 10], setups=[[RSVP, BIER]], associations=[[4]]))
        return name, self.pccs[name]

    def flow(self):
        return pcep.flow(self.pick([SOURCE, SOURCE, None]), self.pick(GROUPS))

    def rate(self):
        return bandwidth(self.pick([0, 10, 40, 70]) * G)

    def disconnect(self):
        self.pccs.pop(self.any_pcc()[0]).close()

    def report_path(self):
        name, pcc = self.any_pcc()
        number, kind = self.pick([1, 2, 3]), self.pick([None, None, 4, 5, 8])
        setup = SR if kind == 8 or (not kind and number == 1) else RSVP
        role = self.pick([0, 2, 2, 3])
        ends = [ID[name], ID["D" if name == "A" else self.pick("AAAD")]]
        routes = ([ero(*each) for each in (VIA_B, VIA_C, [16001], [])] if setup == SR else
                  [ero(), obj(7, hop(ID["C"]) + hop(ends[1]))])
        pcc.send(REPORT, srp(0, setup=setup),
                 lsp(number, NAMES[number - 1], identifiers(*ends[::-1 if role & 1 else 1], 7),
                     flags=self.pick([A, D | A, D | A]), state=self.pick([DOWN, ACTIVE])),
                 group(kind, 1, role, remove=self.random.random() < 0.1) if kind else b"",
                 self.pick(routes), self.rate())

    def report_tree(self):
        name, pcc = self.any_pcc()
        number = self.pick([1, 2, 3])
        pcc.send(REPORT, srp(0, self.flow(), setup=BIER),
                 lsp(number, NAMES[number - 1], flags=self.pick([A, D | A])),
                 self.pick([b"", leaves(ID[name], ID[self.pick("ACD")])]),
                 self.pick([ero(), obj(7, tree("AB", "BD", "D"))]), self.rate())

    def report_removal(self):
        self.any_pcc()[1].send(REPORT, lsp(self.pick([1, 2, 3]), flags=R), ero())

    def join_or_leave(self):
        self.any_pcc()[1].send(REPORT, srp(0, self.flow(), setup=BIER, flags=self.pick([4, 4, 8])),
                               lsp(self.pick([50, 51]), "receiver", flags=0), ero())

    def request(self):
        self.any_pcc()[1].send(
            REQUEST, rp(self.pick([1, 2]), self.pick([SR, RSVP, BIER]), self.pick([0, 0x10])),
            end_points(ID[self.pick("AD")], ID[self.pick("AD")]), self.rate())

    def change(self, method, kind, body=None):
        target = f"/v1/{kind}/{self.pick(NAMES)}" + self.pick(["", "/A", "/D"]) * (not body)
        status, answer = self.controller.request(method, target, json.dumps(body))
        assert status in (200, 400, 404, 409), answer

    def any_policy(self):
        ends = self.pick(["AD", "AD", "DA", "BD"])
        return {"headend": ends[0], "endpoint": ends[1], **self.some(
            color=[1, 2], bandwidth=["10G", "70G"], protection=["link"],
            bidirectional=["co-routed", "independent"])}

    def put_policy(self):
        self.change("PUT", "policies", self.any_policy())

    def put_tree(self):
        self.change("PUT", "multicast", {"source": SOURCE, "group": self.pick(GROUPS), **self.pick([
            {"ingress": "A", "bits": [2, 10]},
            *[self.some(ingress="AAD", egresses=[["C"], ["B", "D"]], bandwidth=["20G"])] * 3])})

    def delete(self):
        self.change("DELETE", self.pick(["policies", "multicast"]))

    def change_link(self):
        link = self.pick(self.controller.show("topology")["links"])
        set_link(self.controller, link["name"],
                 **self.some(up=[True, True, False], metric=[10, 15], capacity=["20G", "50G"]))

    def reload(self):
        """The same network in another order, with or without E and the links to it."""
        topology = network()["topology"]
        gone = self.pick(["", "E"])
        for section in ("nodes", "links"):
            kept = [each for each in topology[section] if gone not in each.values()]
            self.controller.config["topology"][section] = self.random.sample(kept, len(kept))
        self.controller.config["policies"] = [
            {"name": name, **self.any_policy()} for name in NAMES if self.random.random() < 0.3]
        self.controller.write_config()
        status, answer = self.controller.request("POST", "/v1/reload")
        assert status in (200, 409), answer

    def obey(self):
        """Does what has been asked so far, and returns how much that was."""
        count = 0
        for pcc in self.pccs.values():
            pcc.send(pcep.REPLY, obj(2, pcep.u32(0, 0xFFFFFFFF)))
            while (request := pcc.receive()).error != (2, 0):
                if request.kind in (INITIATE, UPDATE) and request.classes.count(33) == 1:
                    count += 1
                    self.carry_out(pcc, request)
        return count

    def carry_out(self, pcc, request):
        if request.plsp_id == 0:
            request.plsp_id = self.random.randrange(101, 1 << 20)
        pcc.report(request, srp_id=request.srp_id)

    def is_quiet(self):
        for _ in range(2):
            self.obey()
            call(self.controller, "POST", "/v1/apply", {"text": "policies: []"})
        return self.obey() == 0

    def blow(self, steps):
        events = [self.report_path] * 4 + [self.obey, self.put_policy, self.change_link] * 2 + [
            self.disconnect, self.report_tree, self.report_removal, self.report_removal,
            self.join_or_leave, self.join_or_leave, self.request, self.put_tree, self.delete,
            self.reload]
        for _ in range(steps):
            self.pick(events)()


@pytest.mark.parametrize("seed", SEEDS)
def test_it_survives_goes_quiet_and_gives_all_bandwidth_back(lab, seed):
    controller = lab.pce(network() | ({"state": "pce.db"} if seed % 2 else {}))
    storm = Storm(controller.start(), seed)
    for _ in range(4):
        storm.blow(150)
        assert any(storm.is_quiet() for _ in range(10))
    for pcc in storm.pccs.values():
        pcc.close()
    for kind in ("policies", "multicast"):
        for name in NAMES:
            for headend in ("/A", "/B", "/D", ""):
                controller.request("DELETE", f"/v1/{kind}/{name}{headend}")
    wait_for(lambda: not (reserved(controller) or controller.show("policies")
                          or controller.show("multicast")), "everything to go")
