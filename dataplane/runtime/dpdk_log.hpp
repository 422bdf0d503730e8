#pragma once

namespace braid::runtime {

// Sends what DPDK logs to the program's own log, instead of to standard output and syslog.
void capture_dpdk_log();

}  // namespace braid::runtime
