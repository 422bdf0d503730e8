"""The lab under traffic, with every check applied to one event after another."""

import random
import subprocess
from contextlib import ExitStack, closing, contextmanager

from accounts import Accounts
from convergence import Convergence
from delivery import Delivery, Window
from events import Events
from hosts import Hosts
from intent import Intent
from levels import Levels
from reused import add_cable
from testbed import PCE, Testbed

CALM_PACKETS = 400  # sent between convergence and the next event


class Trial:
    def __init__(self, dice, intent, testbed, hosts):
        self.intent, self.testbed, self.hosts = intent, testbed, hosts
        self.convergence = Convergence(intent, testbed, hosts)
        self.delivery = Delivery(hosts)
        self.accounts = Accounts(intent, testbed, hosts)
        self.levels = Levels(testbed)
        self.events = Events(dice, intent, testbed, hosts, self.accounts)
        self._footprints = self._start = None

    def start(self):
        self.testbed.start(*self.testbed.daemons)
        for service in self.intent.services:
            if service.owner == "pce-api":
                self.testbed.ask(PCE, "PUT", f"policies/{service.name}",
                                 self.intent.computed_entry(service))
        for stream in self.intent.streams:
            for node in stream.joined if stream.joined_by == "igmp" else ():
                self.hosts.set_membership(node, stream, True)
        self.settle()
        self.accounts.audit()

    def settle(self):
        """Judging begins here."""
        calm = self.await_calm(set())
        self._footprints, self._start = calm.after, calm.end

    def undergo(self, event):
        self.judge(self.await_calm(event()))
        self.accounts.audit()
        self.levels.sample()

    def await_calm(self, touched):
        self.convergence.wait()
        converged = self.hosts.now()
        self.hosts.let_pass(CALM_PACKETS)
        self.testbed.wait_for_pce()
        after = self.convergence.wait()  # again, as the PCE may since have left a detour
        return Window(self._start, converged, self.hosts.now(), self._footprints, after, touched)

    def judge(self, window):
        self.hosts.check()
        self.delivery.judge(window)
        self._footprints, self._start = window.after, window.end


@contextmanager
def trial_in(folder, seed):
    """Needs a network namespace of its own. No process outlives it."""
    dice = random.Random(seed)
    intent = Intent(folder, dice)
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    for node in intent.nodes:
        add_cable(node)
    with ExitStack() as stack:
        testbed = stack.enter_context(closing(Testbed(folder, intent)))
        hosts = stack.enter_context(closing(Hosts(intent, dice, testbed.next_rest)))
        yield Trial(dice, intent, testbed, hosts)
