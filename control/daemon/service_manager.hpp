#pragma once

// What a daemon tells systemd, through $NOTIFY_SOCKET. Without that variable nothing is sent.
namespace braid::daemon {

void notify_ready();
void notify_stopping();

}  // namespace braid::daemon
