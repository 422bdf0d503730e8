#pragma once

#include <memory>
#include <string>

namespace braid::daemon {

// Sends spdlog's lines to standard error: each as one line of plain text, at a limited rate, and
// without waiting for whoever reads them.
class Log {
public:
    Log(const std::string& name, const std::string& level);
    Log(const Log&) = delete;
    Log& operator=(const Log&) = delete;
    // Writes what has been held back, unless that takes more than a second.
    ~Log();

private:
    class Sink;
    std::shared_ptr<Sink> sink_;
};

}  // namespace braid::daemon
