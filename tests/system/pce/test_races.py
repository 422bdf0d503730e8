"""braid-pce when events come in an awkward order, or a PCC says less or more than Braid's would."""

import pytest
from harness import pcep, wait_for
from harness.pce_network import (G, ID, PCC, VIA_B, VIA_C, Headend, call, hops, kite, labels,
                                 open_message, policy, reserved, set_link, wait_reserved)
from harness.pcep import (ACTIVE, BIER, INITIATE, REPLY, REPORT, REQUEST, SR, A, C, D, R,
                          end_points, ero, lsp, obj, srp, u32)
from harness.pcep_computation import bandwidth, rp
from harness.pcep_lsps import (CO_ROUTED, REVERSE, RSVP, SINGLE_SIDED, SR_PAIR, group, identifiers,
                               shake_hands)
from harness.pcep_peer import Pcc

TV = {"source": "198.51.100.9", "group": "232.1.1.1", "ingress": "A"}


@pytest.fixture
def controller(lab):
    return lab.pce(kite(state="pce.db"))


def own(*more, name="own", ends="AD", flags=D | A, setup=SR, lsp_id=1):
    tunnel = identifiers(ID[ends[0]], ID[ends[1]], 7, lsp_id)
    return srp(0, setup=setup) + lsp(1, name, tunnel, flags=flags, state=ACTIVE) + b"".join(more)


def test_a_half_of_a_pair_that_goes_during_synchronization(controller):
    pair = group(SR_PAIR, 1, CO_ROUTED), ero()
    far = shake_hands(Pcc(controller.start(), PCC["D"]), open_message())
    far.send(REPORT, own(*pair, ends="DA"))
    far.expect_nothing_more()
    near = Headend(controller, reports=[own(*pair)])
    near.updated()
    far.send(REPORT, lsp(1, flags=R), ero())
    far.expect_nothing_more()
    set_link(controller, "A-B", up=False)
    assert labels(near.updated())[0] == VIA_C


def test_a_tree_that_takes_the_name_of_a_delegated_path_at_its_first_join(controller):
    controller.config["multicast"] = [{"name": "own", **TV}]
    pcc = Headend(controller.start(), reports=[own(ero(), bandwidth(G))])
    pcc.updated()
    join = srp(0, pcep.flow(TV["source"], TV["group"]), setup=BIER, flags=4) + lsp(9, "j") + ero()
    egress = Headend(controller, "D", [join])
    egress.expect_nothing_more()
    set_link(controller, "A-B", up=False)
    wait_reserved(controller)
    egress.close()
    Headend(controller, "D")
    assert labels(pcc.updated()) == [VIA_C]


def test_a_tree_with_no_receivers_keeps_its_name(controller):
    controller.config["multicast"] = [{"name": "gold", **TV}]
    call(controller.start(), "PUT", "/v1/policies/gold", policy(), 409)


def test_given_bits_go_when_their_entry_waits_for_joins_instead(controller):
    controller.config["multicast"] = [{"name": "tv", "bits": [2, 10], **TV}]
    pcc = Headend(controller.start())
    pcc.created()
    call(controller, "PUT", "/v1/multicast/tv", TV)
    assert pcc.take(INITIATE).srp_flags == 1


def test_a_synchronization_releases_what_it_leaves_out(controller):
    pcc = Headend(controller.start(), reports=[own(ero(*VIA_B), bandwidth(G), flags=A)])
    wait_reserved(controller, AB=[1, 0], BD=[1, 0])
    pcc.close()
    Headend(controller).expect_nothing_more()
    assert reserved(controller) == {}


def test_a_link_that_failed_just_before_a_kill_is_avoided(controller):
    pcc = Headend(controller.start(), reports=[own(ero())])
    pcc.updated()
    pcc.close()
    wait_for(lambda: not controller.show("sessions"), "the session to end")
    set_link(controller, "A-B", up=False)
    controller.kill()
    assert labels(Headend(controller.start(), reports=[own(ero(*VIA_B))]).updated()) == [VIA_C]


def test_what_is_deleted_before_its_pcc_is_back_is_removed(controller):
    call(controller.start(), "PUT", "/v1/policies/gold", policy())
    pcc = Headend(controller, associations=(), stateful=5)
    pcc.created()
    controller.kill()
    call(controller.start(), "DELETE", "/v1/policies/gold")
    again = Headend(controller, reports=pcc.lsps.values(), associations=(), stateful=5)
    assert again.take(INITIATE).srp_flags == 1


def test_applying_the_same_again_leaves_a_detour_alone(controller):
    call(controller.start(), "PUT", "/v1/policies/gold", policy(protection="link"))
    pcc = Headend(controller)
    pcc.report(pcc.created(), down=[VIA_B])
    assert VIA_B not in labels(pcc.updated())
    call(controller, "PUT", "/v1/policies/gold", policy(protection="link"))
    pcc.expect_nothing_more()


def test_a_policy_is_created_once_its_namesake_is_gone(controller):
    controller.config["policies"] = [policy("own")]
    pcc = Headend(controller.start(), reports=[own(ero(*VIA_C), flags=A)])
    pcc.expect_nothing_more()
    pcc.send(REPORT, lsp(1, flags=R), ero())
    assert labels(pcc.created()) == [VIA_B]


def test_the_way_back_keeps_its_name_when_a_better_one_is_free(controller):
    controller.config["policies"] = [policy(headend="D", endpoint="B"),
                                     policy(bidirectional="co-routed")]
    far = Headend(controller.start(), "D")
    assert {far.created().name, far.created().name} == {"gold", "gold@A"}
    call(controller, "DELETE", "/v1/policies/gold/D")
    far.take(INITIATE)
    Headend(controller).created()
    far.expect_nothing_more()


def test_a_delegation_is_served_again_when_a_pair_gives_its_name_back(controller):
    controller.config["policies"] = [policy("own", bidirectional="co-routed")]
    far = Headend(controller.start(), "D", [own(ero(), ends="DA")])
    far.expect_nothing_more()
    call(controller, "DELETE", "/v1/policies/own")
    assert labels(far.updated()) == [[16001]]


def test_a_pcc_that_repeats_little_of_what_it_was_given(controller):
    controller.config["policies"] = [policy()]
    pcc = Headend(controller.start(), multipath=None)
    pcc.send(REPORT, srp(pcc.receive(INITIATE).srp_id), lsp(7, "gold", flags=D | A | C),
             ero(*VIA_B))
    pcc.send(REPORT, lsp(7, state=ACTIVE), ero(*VIA_B))
    pcc.expect_nothing_more()
    set_link(controller, "A-B", up=False)
    assert labels(pcc.updated()) == [VIA_C]
    call(controller, "DELETE", "/v1/policies/gold")
    assert pcc.take(INITIATE).srp_flags == 1


def test_make_before_break_removes_only_the_old_path(controller):
    def report(lsp_id, via, flags=A):
        pcc.send(REPORT, own(obj(7, hops(via, "D")), bandwidth(G), flags=flags, setup=RSVP,
                             lsp_id=lsp_id))
        pcc.expect_nothing_more()

    pcc = Headend(controller.start())
    report(1, "B")
    report(2, "C")
    report(1, "B", R)
    assert reserved(controller) == {"A-C": [1, 0], "C-D": [1, 0]}
    report(2, "C", R)
    assert reserved(controller) == {}


@pytest.mark.parametrize("svec, out, back", [(b"", 1, 20), (obj(11, u32(0, 1, 2)), 40, 40)],
                         ids=["unequal", "synchronized"])
def test_co_routed_requests_in_one_message_get_the_same_links(controller, svec, out, back):
    controller.config["topology"]["links"][0]["capacity"] = "10G"
    pcc = Headend(controller.start(), multipath=None)
    pcc.send(REQUEST, svec,
             rp(1, RSVP), end_points(ID["D"], ID["A"]), bandwidth(out * G),
             group(SINGLE_SIDED, 1, CO_ROUTED),
             rp(2, RSVP), end_points(ID["A"], ID["D"]), bandwidth(back * G),
             group(SINGLE_SIDED, 1, CO_ROUTED | REVERSE))
    assert [pcc.receive(REPLY).bodies[7] for _ in "12"] == [hops("C", "D"), hops("C", "A")]
