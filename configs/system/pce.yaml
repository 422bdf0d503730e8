# What braid-pce.service runs. As it comes, it knows no router and listens on loopback. After a change:
#
#     braid-pce --config /etc/braid/pce.yaml --plan
#     systemctl reload braid-pce      # or restart, if it says so
#
# braid-pce(8) says where to find every key, and fuller examples.

listen: {address: 127.0.0.1, port: 4189}
state: /var/lib/braid-pce/pce.db   # keeps what `braidctl apply` adds across restarts

# topology:
#   nodes:
#     - {name: A, router-id: 192.0.2.1, pcc: 127.0.0.1, sid: 16001}
#     - {name: B, router-id: 192.0.2.2, sid: 16002}
#   links:
#     - {a: A, b: B, metric: 10, capacity: 10G}
# policies:
#   - {name: gold, headend: A, endpoint: B, color: 100, bandwidth: 1G}
