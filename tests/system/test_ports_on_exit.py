"""What a router's ports leave behind, after SIGTERM and after `kill -9`."""

from harness import needs_root


def test_it_restarts_over_the_socket_file_of_a_memif(lab):
    server, client = lab.router(), lab.router()
    for router, role in ((server, "server"), (client, "client")):
        router.add_port("link", "net_memif", f"role={role}", "socket=../memif.sock",
                        "socket-abstract=no")
        router.start()
    client.wait_link("link")
    server.kill()
    client.wait_link("link", up=False)
    server.start()
    client.wait_link("link")
    server.stop()
    assert not (lab.folder / "memif.sock").exists()


@needs_root
def test_a_kernel_interface_is_given_back(network):
    host, router = network.host(), network.router()
    network.cable(host, "eth0", ["10.0.0.2/24"], router, "lan", ["10.0.0.1/24"])
    router.config["ports"][0]["promiscuous"] = True
    network.start()
    router.kill()
    network.start()
    host.run("ping", "-c", "1", "-w", "20", "10.0.0.1")
    assert "PROMISC" in router.namespace.run("ip", "link", "show", "lan")
    router.stop()
    assert "PROMISC" not in router.namespace.run("ip", "link", "show", "lan")
