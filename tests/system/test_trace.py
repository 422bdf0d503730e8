"""`trace`, held against what real packets of the same flows do on the wire."""

import json
import struct
from collections import Counter
from ipaddress import ip_address

import pytest

from harness import bier, free_port, pcep
from harness.packets import (DONT_FRAGMENT, ICMP, TCP, UDP, ethernet, ip_frame, ipv4, ipv6,
                             mpls_frame, split_labels, udp)
from harness.pcep_lsps import flowspec
from harness.pcep_peer import Pce
from harness.watching import scrape

V4, V6, GROUP = "203.0.113.7", "2001:db8:d::7", "232.1.1.1"
SENDERS = {4: "198.51.100.9", 6: "2001:db8:a::9"}
POLICY = {"color": 100, "endpoint": "192.0.2.4"}
LABELS = {"p": 16001, "q": 16002, "r": 16003, "s": 16004, "t": 16005}
MORE_FRAGMENTS, ROUTING = 0x2000, 43


def packet_of(flow):
    """The described IP packet, laid out from the RFCs; its payload is zeros."""
    version = ip_address(flow["destination"]).version
    ports = flow.get("source-port", 0), flow.get("destination-port", 0)
    length = flow.get("size", 64) - (20 if version == 4 else 40)
    protocol, payload = {
        "udp": (UDP, udp(*ports, bytes(length - 8))),
        "tcp": (TCP, struct.pack("!2H8xB", *ports, 0x50).ljust(length, b"\0")),
        "icmp": (ICMP, b"\x08".ljust(length, b"\0"))}[flow.get("protocol", "udp")]
    common = flow["destination"], payload, flow["source"], flow.get("ttl", 64), protocol
    if version == 6:
        return ipv6(*common, flow_label=0 if "sids" in flow else flow.get("flow-label", 0))
    return ipv4(*common, identification=0, fragment=DONT_FRAGMENT * flow.get("dont-fragment", 0)
                | MORE_FRAGMENTS * flow.get("fragment", 0))


def frame_of(flow):
    if "frame" in flow:
        return bytes.fromhex(flow["frame"])
    packet, ttl = packet_of(flow), flow.get("ttl", 64)
    if "bits" in flow:
        return bier.frame(bier.Header(1000, bier.sets_of(flow["bits"], 64), 64, ttl=ttl, bfir_id=5,
                                      entropy=flow.get("entropy", 0)), packet)
    if sids := flow.get("sids"):  # RFC 8754 section 2
        srh = struct.pack("!5B3x", 4 if packet[0] >> 4 == 4 else 41, 2 * len(sids), 4,
                          len(sids) - 1, len(sids) - 1)
        srh += b"".join(ip_address(sid).packed for sid in reversed(sids))
        packet = ipv6(sids[0], srh + packet, flow["tunnel-source"], ttl, ROUTING,
                      flow.get("flow-label", 0))
    return mpls_frame(flow["labels"], packet, ttl) if "labels" in flow else ip_frame(packet)


def flow(destination=V4, **keys):
    return {"source": SENDERS[ip_address(destination).version], "destination": destination,
            **{key.replace("_", "-"): value for key, value in keys.items()}}


def flows(count, destination=V4, **keys):
    return [flow(destination, source_port=1000 + number, destination_port=80, **keys)
            for number in range(count)]


def trace(router, description):
    status, answer = router.request("POST", "/v1/trace", json.dumps(description))
    assert status == 200, answer
    return answer


def story(answer):
    return "\n".join(step["text"] for step in answer["steps"])


class Trial:
    """A router with the outputs p to t, and a label that leads to each."""

    def __init__(self, router):
        self.router = router
        router.config["dataplane"]["revert-after"] = "1h"
        for port, label in LABELS.items():
            router.add_output(port)
            router.add("labels", {"in": label, "out": label + 1000, "via": [port]})

    def steer(self, *paths, **route):
        self.router.add("policies", {"name": "gold", **POLICY, "preference": 200,
                                     "binding-sid": 24100, "paths": list(paths)})
        for prefix in ("203.0.113.0/24", "2001:db8:d::/48"):
            self.router.add("routes", {"prefix": prefix, "policy": POLICY, **route})

    def load(self, descriptions, rounds=1):
        self._flows, self._rounds = descriptions, [f"in{number}" for number in range(rounds)]
        for name in self._rounds:
            self.router.add_input(name, [frame_of(each) for each in descriptions], mtu=2000)
        return self.router

    def compare(self):
        """Traces each flow, then sends a packet of each. Returns the traces."""
        router, port = self.router, self._rounds.pop()
        answers = [trace(router, {**each, "port": port}) for each in self._flows]
        handed_over = router.show("counters")["to-control"]
        outcome = router.play(port)
        copies = [copy for answer in answers for copy in answer["sent"]]
        assert Counter((copy["port"], copy["frame"]) for copy in copies) == Counter(
            (name, frame.hex()) for name, frames in outcome.sent.items() for frame in frames)
        assert sum((Counter(answer["drops"]) for answer in answers), Counter()) == outcome.drops
        assert sum(len(answer["to-control"]) for answer in answers) == (
            router.show("counters")["to-control"] - handed_over)
        for copy in copies:
            frame = bytes.fromhex(copy["frame"])
            assert (copy["labels"], copy["bytes"]) == (split_labels(frame)[0], len(frame))
            assert copy["mac"] == frame[:6].hex(":")
            assert copy["neighbor"] == (None if frame[0] & 1 else copy["port"])
        return answers


@pytest.fixture
def trial(router):
    return Trial(router)


def path(port, **attributes):
    return {"id": LABELS[port] - 16000, "labels": [LABELS[port], 30], **attributes}


def choices(answers):
    """Each candidate, hashed path, reason and taken path that occurs, with the port it leads to."""
    return {(policy["name"], policy["hashed-path"], policy["reason"], policy["path"]["id"],
             answer["sent"][0]["port"]) for answer in answers for policy in [answer["policy"]]}


def test_weights_then_backup_then_redraw_then_next_candidate_then_via_then_drop(trial):
    trial.steer(path("p", weight=3, backups=[3]), path("q", backups=[]), path("r", backup=True),
                via=["t"])
    trial.router.add("policies", {"name": "spare", **POLICY, "paths": [path("s")]})
    router = trial.load(flows(40) + flows(20, protocol="tcp") + flows(10, fragment=True)
                        + [flow(V6, flow_label=number) for number in range(30)], rounds=7).start()

    answers = trial.compare()
    assert choices(answers) == {("gold", 1, "hash", 1, "p"), ("gold", 2, "hash", 2, "q")}
    for answer in answers:
        first, last = answer["policy"]["hash-range"]
        assert first <= answer["hash"] >> 16 <= last
        assert (last - first + 1) / 65536 == pytest.approx(
            answer["policy"]["path"]["weight"] / 4, abs=0.002)
    assert (answers[0]["route"]["prefix"], answers[-1]["route"]["prefix"]) == (
        "203.0.113.0/24", "2001:db8:d::/48")

    router.set_port("p", False)
    answers = trial.compare()
    assert choices(answers) == {("gold", 1, "backup", 3, "r"), ("gold", 2, "hash", 2, "q")}
    cause = 'neighbor "p" is down: port "p" is disabled'
    assert all((cause in story(answer)) == (answer["sent"][0]["port"] == "r")
               for answer in answers)

    router.set_port("r", False)
    assert choices(trial.compare()) == {("gold", 1, "redrawn", 2, "q"), ("gold", 2, "hash", 2, "q")}

    router.set_port("q", False)
    answers = trial.compare()
    assert choices(answers) == {("spare", 4, "hash", 4, "s")}
    assert answers[0]["policy"]["fallback"] and 'path 2: neighbor "q" is down' in story(answers[0])

    router.set_port("s", False)
    for answer in trial.compare():
        assert (answer["policy"], answer["sent"][0]["port"]) == (None, "t")
        assert "the route's own via serves" in story(answer)

    router.set_port("t", False)
    for answer in trial.compare():
        assert (answer["result"], answer["drops"]) == ("dropped", {"no-path": 1})
        assert "t is down: " in story(answer)

    router.set_port("p", True)
    answers = trial.compare()
    assert {choice[-1] for choice in choices(answers)} == {"p"}
    assert "it is repaired, and waits for `revert-after`" in story(answers[0])


def test_a_better_candidate_that_workers_have_not_been_given_is_named(trial):
    trial.steer({"labels": [999]})
    trial.router.add("policies", *({"name": port, **POLICY, "preference": 100 - rank,
                                    "paths": [path(port)]} for rank, port in enumerate("pqrs")))
    trial.load(flows(1)).start()
    [answer] = trial.compare()
    assert (answer["policy"]["name"], answer["policy"]["fallback"]) == ("p", True)
    assert "preference 200) is passed over" in story(answer)


def test_a_composite_names_both_choices(trial):
    trial.steer({"id": 7, "color": 1, "weight": 2}, {"id": 8, "color": 2})
    trial.router.add("policies",
                     {"name": "one", **POLICY, "color": 1, "paths": [path("p"), path("q")]},
                     {"name": "two", **POLICY, "color": 2, "paths": [path("r")]})
    router = trial.load(flows(50) + flows(20, labels=[24100]), rounds=2).start()

    def both_choices():
        return {(answer["composite"]["reason"], answer["composite"]["path"]["id"],
                 answer["policy"]["name"], answer["policy"]["path"]["id"],
                 answer["sent"][0]["port"]) for answer in trial.compare()}
    into_one = {(7, "one", 1, "p"), (7, "one", 2, "q")}
    assert both_choices() == {("hash", *rest) for rest in {*into_one, (8, "two", 3, "r")}}
    router.set_port("r", False)
    assert both_choices() == {(reason, *rest) for reason in ("hash", "redrawn")
                              for rest in into_one}


def test_labels_are_swapped_popped_and_spread(trial):
    trial.steer(path("p"), path("q"))
    trial.router.config["policies"][0]["entropy-label"] = True
    trial.router.add("labels", {"in": 100, "out": "pop"}, {"in": 200, "out": "pop", "via": ["t"]},
                     {"in": 300, "out": 301, "via": ["r", "s", "t"]})
    groups = {"is swapped for 301": ("rst", flows(30, labels=[100, 300, 40])
                                     + [flow(labels=[300, 7, 5000 + n]) for n in range(10)]),
              "binding SID of the policy of color 100": ("pq", flows(20, V6, labels=[24100, 40])),
              "matches 203.0.113.0/24": ("pq", flows(20, labels=[100, 7, 5000])),
              "popped for the next hop": ("t", flows(2, labels=[200]))}
    router = trial.load([each for _, group in groups.values() for each in group], rounds=2).start()
    answers = trial.compare()
    for words, (ports, group) in groups.items():
        own, answers = answers[:len(group)], answers[len(group):]
        assert {answer["sent"][0]["port"] for answer in own} == set(ports)
        assert all(words in story(answer) for answer in own)
    router.set_port("s", False)
    assert any("3 next hops, but s is down" in story(answer) for answer in trial.compare())


def test_srv6_is_imposed_followed_and_ended(trial):
    end, cross, last = "fc00:a::1", "fc00:a::2", "fc00:a::46"
    far = {"p": ["fc00:b::1", "fc00:e::2", "fc00:e::3"], "q": ["fc00:c::1"]}
    trial.router.config["srv6"] = {"source": "2001:db8:1::1", "sids": [
        {"sid": end, "behavior": "end"}, {"sid": cross, "behavior": "end.x", "via": ["t"]},
        {"sid": last, "behavior": "end.dt46"}]}
    trial.router.add("routes", {"prefix": "fc00:b::/32", "via": ["p"]},
                     {"prefix": "fc00:c::/32", "via": ["q"]},
                     {"prefix": "fc00:e::/32", "via": ["r", "s"]})
    trial.steer({"sids": far["p"]}, {"sids": far["q"]})

    def tunneled(*sids, **keys):
        return flow(sids=sids, tunnel_source="2001:db8:9::1", **keys)
    trial.load([tunneled(cross, "fc00:e::9"), tunneled(last), tunneled(end), *flows(10),
                *flows(10, V6), *(tunneled(end, "fc00:e::9", "fc00:f::1", flow_label=number)
                                  for number in range(20))]).start()
    crossed, ended, stranded, *rest = trial.compare()
    assert (crossed["sent"][0]["port"], crossed["route"]["origin"]) == ("t", "own")
    assert "End.X" in story(crossed) and "End.DT46" in story(ended)
    assert (ended["policy"]["name"], stranded["drops"]) == ("gold", {"srv6-header": 1})
    for answer in rest[:20]:
        [copy] = answer["sent"]
        assert copy["sids"] == answer["policy"]["path"]["sids"] == far[copy["port"]]
    assert {(answer["route"]["prefix"], copy["port"], *copy["sids"])
            for answer in rest[20:] for copy in answer["sent"]} == {
        ("fc00:e::/32", port, "fc00:e::9", "fc00:f::1") for port in "rs"}


def test_multicast_has_a_row_for_each_copy(trial):
    trial.router.add("bier", {"bitstring-length": 64, "bfr-id": 5, "bift-id": 1000, "adjacencies": [
        {"bit": 1, "via": "p", "backup": {"via": "q", "labels": [77]}},
        {"bit": 2, "ecmp": ["r", "s"]}, {"bit": 3, "decap": ["t"]}, {"bit": 65, "via": "q"}]})
    trial.router.add("multicast", {"name": "tv", "source": SENDERS[4], "group": GROUP,
                                   "bits": [1, 2, 9, 65, 70]})
    router = trial.load([flow(GROUP, source="198.51.100.8"), *flows(10, GROUP),
                         *(flow(GROUP, bits=[1, 2, 3, 9], entropy=number) for number in range(10))],
                        rounds=2).start()

    def copies(answers):
        return {(copy["port"], *copy["labels"], str(copy["bits"]))
                for answer in answers for copy in answer["sent"]}
    stranger, *rest = trial.compare()
    assert stranger["drops"] == {"no-multicast-flow": 1} and "tv has that group" in story(stranger)
    assert rest[0]["tree"] == {"name": "tv", "sub-domain": 0, "bits": [1, 2, 9, 65, 70]}
    onward = {(port, 1000, "[9]") for port in "prs"}
    assert copies(rest[:10]) == {*onward, ("q", 1001, "[70]")}
    assert copies(rest[10:]) == {*onward, ("t", "None")}

    for port in "prs":
        router.set_port(port, False)
    answer = trial.compare()[-1]
    assert copies([answer]) == {("q", 77, 1000, "[9]"), ("t", "None")}
    assert answer["drops"] == {"adjacency-down": 1} and "p is down: " in story(answer)


def odd_flows():
    """What does not simply leave, with its result and a cause or a kind."""
    arp = ethernet(0x0806, struct.pack("!HHBBH20x", 1, 0x0800, 6, 4, 2))
    return [
        (flow("8.8.8.8"), "dropped", "no-route"), (flow(ttl=1), "dropped", "ttl-expired"),
        (flow("127.0.0.1"), "dropped", "martian-address"),
        (flow(source="127.0.0.1"), "dropped", "martian-address"),
        (flow("192.0.2.1"), "dropped", "local-address"),
        (flow("10.9.0.1"), "dropped", "no-path"),
        (flow(labels=[999]), "dropped", "unknown-label"),
        (flow(labels=[16001], ttl=1), "dropped", "ttl-expired"),
        (flow(size=1500, dont_fragment=True), "dropped", "mtu-exceeded"),
        (flow(V6, size=1500), "dropped", "mtu-exceeded"),
        (flow(size=1500), "sent", None),
        (flow("192.0.2.1", protocol="icmp"), "to-control", "icmp"),
        ({"frame": arp.hex()}, "to-control", "arp"),
        ({"frame": ethernet(0x1234, bytes(50)).hex()}, "dropped", "unknown-ethertype"),
        ({"frame": ip_frame(ipv4(V4))[:30].hex()}, "dropped", "ipv4-header"),
        ({"frame": "0102"}, "dropped", "runt-frame")]


def test_what_is_dropped_cut_or_kept_has_its_cause(trial):
    trial.steer(path("p"))
    trial.router.add("routes", {"prefix": "10.9.0.0/16", "policy": {"name": "absent"}})
    trial.load([description for description, _, _ in odd_flows()]).start()
    for answer, (description, result, cause) in zip(trial.compare(), odd_flows()):
        assert answer["result"] == result, description
        assert [*answer["drops"], *answer["to-control"]] == [cause] * bool(cause), description
        assert len(answer["sent"]) == (2 if result == "sent" else 0)
    answer = trace(trial.router, flow(size=60000))
    assert answer["drops"] == {"oversize-frame": 1} and "MTU is 1500" in story(answer)


def test_a_trace_counts_nothing_and_sends_nothing(trial):
    trial.steer(path("p"), path("q"))
    trial.router.config["ports"][0]["addresses"] = ["10.0.1.1/24"]
    trial.router.add("bier", {"adjacencies": [{"bit": bit, "via": "r"} for bit in range(1, 201)] + [
        {"bit": bit, "via": "s"} for bit in range(1, 201)]})
    trial.router.add("multicast", {"name": "tv", "group": GROUP, "bits": list(range(1, 201))})
    router = trial.router.start()
    router.settle()

    def counts():
        views = {what: router.show(what) for what in ("policies", "multicast", "neighbors")}
        sent = router.show("counters")["from-control"]  # the announcements of its address
        return views, {
            (name, *sorted(sample.labels.items())): sample.value
            for name, samples in scrape(router).families.items() for sample in samples
            if name.endswith("_total") and "seconds" not in name and sample.value
            and sample.labels.get("port") != "p"}, router.show("counters")["tx-packets"] - sent
    before = counts()
    for description in flows(10) + [each for each, _, _ in odd_flows()]:
        trace(router, description)
    assert len(trace(router, flow(GROUP))["sent"]) == 400
    answer = trace(router, flow("10.0.1.77"))
    assert (answer["to-control"], answer["route"]["origin"]) == (["unresolved"], "connected")
    assert counts() == before
    assert router.show("counters")["rx-packets"] == 0


def test_it_follows_flowspecs_and_live_changes(trial):
    trial.steer(path("p"))
    router = trial.load([flow("203.0.113.200"), flow(V4)], rounds=2)

    def routes():
        return [(*answer["route"].values(), answer["sent"][0]["port"])
                for answer in trial.compare()]
    with Pce() as pce:
        pce.serve(router).initiate("blue", pcep.ero(16002), flowspec(1, "203.0.113.128/25"))
        by_pce = ("203.0.113.128/25", "flowspec", "q")
        assert routes() == [by_pce, ("203.0.113.0/24", "configuration", "p")]
        assert router.request("POST", "/v1/apply", json.dumps({"text": json.dumps({"routes": [
            {"prefix": prefix, "via": ["r"]} for prefix in ("203.0.113.0/28", "203.0.113.192/26")
        ]})}))[0] == 200
        assert routes() == [by_pce, ("203.0.113.0/28", "configuration", "r")]


def test_the_command_takes_the_spellings_that_people_try(trial):
    trial.steer(path("p", weight=3), path("q"))
    trial.router.config["ports"][2]["vlans"] = [{"id": 10, "addresses": ["198.51.100.1/24"]}]
    router = trial.router.start()
    A, B = SENDERS[4], V4
    wanted = trace(router, flow(protocol="tcp", source_port=5000, destination_port=80))
    assert (wanted["in-port"], wanted["result"]) == ("r.10", "sent")
    for line in [f"tcp {A}:5000 {B}:80", f"{A} {B} TCP 5000 80", f"{A}:5000 --to {B}:80 -p 6",
                 f"--src {A} --dst {B} --proto tcp --sport 5000 --dport 80",
                 f"--source={A} --destination={B} --protocol=tcp --src-port=5000 --dst-port=80",
                 f"src={A} dst={B} proto=tcp sport=5000 dport=80 in-port=r.10",
                 f"from {A}:5000 to {B} tcp 80"]:
        assert json.loads(router.braidctl("trace", *line.split(), "-j").stdout) == wanted, line
    wanted = trace(router, flow(V6, destination_port=80, labels=[16001, 40]))
    for line in ["--labels 16001,40", "-l 16001 -l 40", "labels=16001,40"]:
        result = router.braidctl("-j", "trace", f"[{SENDERS[6]}]", f"[{V6}]:80", *line.split())
        assert json.loads(result.stdout) == wanted, line

    [copy] = trace(router, {"destination": V4})["sent"]
    result = router.braidctl("trace", V4)
    lines = [line.split(maxsplit=1) for line in result.stdout.splitlines()]
    assert [step for step, _ in lines] == "input route policy hash path neighbor sent".split()
    assert lines[-1][1].startswith(f"on port {copy['port']} to {copy['port']} at {copy['mac']}, "
                                   f"labels {copy['labels'][0]},30")
    result = router.braidctl("trace", "8.8.8.8")
    assert (result.returncode, result.stdout.split()[-2:]) == (0, ["dropped", "no-route"])


def test_a_bad_description_is_refused_with_its_cause(lab, trial):
    router = trial.router.start()
    for line, cause in [
        ("", "describe a flow"), ("gold", '"gold" is no address'), ("1.2.3.256", "destination"),
        (f"{V4} {V6}", "source: not of"), (f"{V4} {V4} {V4}", "two ends"), (f"{V4}:70000", "65535"),
        (f"{V4}:80 --dport 81", "given twice"), (f"icmp {V4}:80", "no ports"),
        (f"{V4} -p tpc", '"tpc"'), (f"{V4} --port x", "it has p, q"), (f"{V4} --size 5", "size"),
        (f"{V4} --flow-label 1", "only IPv6"), (f"{V6} --df", "only IPv4"),
        ("--labels 1 2", "commas"),
        ("--labels 1048576", "labels"), ("--bits 1", "not configured"), ("--sids 10.0.0.1", "IPv6"),
        (f"{V4} --entropy 1", "bits: required"), ("--frame 0x", "hexadecimal"),
        ("--frame 00 --ttl 3", "ttl: a frame"), (f"{V4} color=1", "no option"),
        ("to", "must follow"),
    ]:
        result = router.braidctl("trace", *line.split())
        assert (result.returncode, result.stdout) == (2, "") and cause in result.stderr, line
    for body in ["", "[]", "7", "{}", '{"destination": {}}', '{"destinaton": "1.1.1.1"}',
                 '{"labels": [[1]]}', '{"labels": []}', '{"frame": "\\u0000"}']:
        status, answer = router.request("POST", "/v1/trace", body)
        assert (status, list(answer)) == (400, ["error"]), body
    for daemon, cause in [(lab.router(), "no port"),
                          (lab.pce({"listen": {"port": free_port()}}), "other daemon")]:
        result = daemon.start().braidctl("trace", V4)
        assert result.returncode == 2 and cause in result.stderr
