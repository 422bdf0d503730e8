"""Traffic through the eight-router lab, while random things happen to it. See docs/testing.md."""

import argparse
import itertools
import json
import math
import os
import random
import shutil
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

from events import KINDS
from reused import enter_own_network
from trial import trial_in
from verdict import Failure


def minutes(text):
    if not 0 <= float(text) < math.inf:
        raise ValueError(text)
    return float(text)


def parse_options():
    parser = argparse.ArgumentParser(prog="./run soak", description=__doc__)
    parser.add_argument("--minutes", type=minutes, default=30, metavar="N",
                        help="how long it runs (30), though at least until each event has happened")
    parser.add_argument("--seed", type=int, default=random.randrange(10**6), metavar="N",
                        help="decides the flows and the events (a random one)")
    parser.add_argument("--only", nargs="+", choices=KINDS, default=list(KINDS), metavar="EVENT",
                        help=f"of {', '.join(KINDS)}")
    parser.add_argument("--verbose", action="store_true", help="print each event")
    parser.add_argument("--json", action="store_true", help="print JSON instead of text")
    return parser.parse_args()


def schedule(options):
    """Shuffled decks of events. Later ones spare the PCE, so that it has one long life."""
    dice = random.Random(f"schedule {options.seed}")
    deadline = time.monotonic() + 60 * options.minutes
    for number in itertools.count():
        deck = [kind for kind in options.only for _ in range(KINDS[kind])]
        if number >= max(1, options.minutes / 2):
            deck = [kind for kind in deck if kind != "kill-pce"] or deck
        dice.shuffle(deck)
        for kind in deck:
            if number and time.monotonic() > deadline:
                return
            yield kind


def soak(trial, options, happened, journal):
    trial.start()
    for kind in itertools.chain.from_iterable(map(trial.events.leading_to, schedule(options))):
        happened.append(kind)
        try:
            trial.undergo(lambda: trial.events.happen(kind))
        finally:
            line = f"{time.strftime('%T')} {len(happened)} {kind}: {'; '.join(trial.events.steps)}"
            for file in [journal] + [sys.stderr] * options.verbose:
                print(line, file=file, flush=True)
    trial.hosts.check()
    trial.levels.check()
    trial.delivery.check_coverage(len(happened))
    trial.testbed.stop()


def as_text(result):
    packets = result["packets"]
    lines = [
        f"Seed {result['seed']}, {result['seconds']} s, {result['cores']} cores",
        f"Events: {', '.join(f'{count} {kind}' for kind, count in result['events'].items())}",
        f"Packets: {packets['sent']} sent. {packets['judged']} had to arrive, "
        f"{packets['untouched']} of them on untouched paths during an event",
        f"Lost: {packets['lost-touched']} of {packets['touched']} on touched paths, "
        f"{packets['lost-by-hosts']} in the soak's own sockets",
        f"Audits: {result['audits']}, with {result['link-comparisons']} comparisons across links",
        f"Drops: {result['drops']}",
        *(f"{row['daemon']:>3} over {row['samples']} events: " + ", ".join(
            f"{what} {early} to {row['late'][what]}" for what, early in row["early"].items())
          for row in result["levels"])]
    return "\n".join([*lines, "Passed" if result["passed"] else "FAILED"])


def main():
    options = parse_options()
    enter_own_network()
    folder = Path(tempfile.mkdtemp(prefix="braid-soak-"))
    started, happened, failure = time.monotonic(), [], None
    with trial_in(folder, options.seed) as trial, open(folder / "events.log", "w") as journal:
        try:
            soak(trial, options, happened, journal)
        except (Failure, KeyboardInterrupt) as error:
            event = f"{happened[-1]} ({'; '.join(trial.events.steps)})" if happened else "start"
            failure = (f"seed {options.seed}, event {len(happened)}: {event}\n"
                       f"{str(error) or 'interrupted'}\nFiles and logs are in {folder}")
    seconds = time.monotonic() - started
    result = {
        "passed": not failure, "failure": failure, "seed": options.seed, "seconds": round(seconds),
        "cores": round(sum(os.times()[:4]) / seconds, 2),
        "events": dict(sorted(Counter(happened).items())),
        "packets": {"sent": trial.hosts.sent.total(), **trial.delivery.counts},
        "audits": trial.accounts.audits, "link-comparisons": trial.accounts.comparisons,
        "drops": trial.accounts.drops(), "levels": trial.levels.longest_lives()}
    print(json.dumps(result, indent=2) if options.json else as_text(result), flush=True)
    if failure:
        sys.exit(f"soak: {failure}")
    shutil.rmtree(folder)


if __name__ == "__main__":
    try:
        main()
    except (Failure, OSError) as error:
        sys.exit(f"soak: {error}")
