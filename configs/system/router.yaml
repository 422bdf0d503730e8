# What braid-router.service runs. As it comes, it opens no port and calls no PCE. After a change:
#
#     braid-router --config /etc/braid/router.yaml --check
#     systemctl reload braid-router      # or restart, if it says so
#
# braid-router(8) says where to find every key, and a fuller example.

name: router                 # the API socket is /run/braid/NAME.sock
router-id: 192.0.2.1

# ports:
#   - {name: ce, device: "net_af_packet0,iface=eth1", addresses: [198.51.100.1/24]}
#   - {name: core, device: "0000:3b:00.0", addresses: [10.0.1.1/30], mtu: 9000}
# neighbors:
#   - {name: upstream, port: core, address: 10.0.1.2}
# routes:
#   - {prefix: 0.0.0.0/0, via: [upstream]}
# pcep:
#   pces: [{address: 127.0.0.1, port: 4189}]
