#include "control/daemon/signals.hpp"

#include <cerrno>
#include <csignal>
#include <system_error>

#include <boost/asio/io_context.hpp>
#include <boost/asio/posix/stream_descriptor.hpp>
#include <spdlog/spdlog.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "control/daemon/service_manager.hpp"

namespace braid::daemon {
namespace {

sigset_t stop_signals() {
    sigset_t signals;
    sigemptyset(&signals);
    sigaddset(&signals, SIGTERM);
    sigaddset(&signals, SIGINT);
    sigaddset(&signals, SIGHUP);
    return signals;
}

// Libraries may have started threads before main(), as some builds of BLAS do, and those take
// signals. The main thread's ID is the process's.
void pass_to_main_thread(int signal) {
    tgkill(getpid(), getpid(), signal);
}

void handle_stop_signals(void (*handler)(int)) {
    std::signal(SIGTERM, handler);
    std::signal(SIGINT, handler);
    std::signal(SIGHUP, handler);
}

void await_signal(boost::asio::posix::stream_descriptor& pending, boost::asio::io_context& io,
                  const std::function<void()>& reload) {
    pending.async_wait(boost::asio::posix::descriptor_base::wait_read,
                       [&](const boost::system::error_code& error) {
                           if (error) {
                               return;
                           }
                           for (signalfd_siginfo signal{};
                                read(pending.native_handle(), &signal, sizeof signal) > 0;) {
                               if (signal.ssi_signo != SIGHUP) {
                                   spdlog::info("stopping");
                                   return io.stop();
                               }
                               reload();
                           }
                           await_signal(pending, io, reload);
                       });
}

}  // namespace

void hold_stop_signals() {
    const sigset_t signals = stop_signals();
    pthread_sigmask(SIG_BLOCK, &signals, nullptr);
    handle_stop_signals(pass_to_main_thread);
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
}

void release_stop_signals() {
    const sigset_t signals = stop_signals();
    handle_stop_signals(SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
}

void serve(boost::asio::io_context& io, const std::function<void()>& reload) {
    const sigset_t signals = stop_signals();
    const int fd = signalfd(-1, &signals, SFD_CLOEXEC | SFD_NONBLOCK);
    if (fd < 0) {
        throw std::system_error(errno, std::generic_category(), "cannot wait for signals");
    }
    boost::asio::posix::stream_descriptor pending(io, fd);
    await_signal(pending, io, reload);
    notify_ready();
    io.run();
    notify_stopping();
    io.restart();
}

}  // namespace braid::daemon
