#pragma once

#include <filesystem>
#include <utility>

#include <sys/types.h>

// Unix stream sockets at paths of any length. Failures throw std::system_error.
namespace braid::api {

class Descriptor {
public:
    explicit Descriptor(int fd) : fd_(fd) {}
    Descriptor(Descriptor&& other) noexcept : fd_(other.release()) {}
    ~Descriptor();

    int get() const { return fd_; }
    int release() { return std::exchange(fd_, -1); }

private:
    int fd_;
};

// The socket does not block.
Descriptor connect_to(const std::filesystem::path& path);

// A daemon that was killed leaves its socket behind.
bool is_abandoned(const std::filesystem::path& socket);

// Listens at `path` for its owner and group alone, and removes the file at the end. Replaces a
// socket that a dead process left, and nothing else.
class ListeningSocket {
public:
    explicit ListeningSocket(const std::filesystem::path& path);
    ~ListeningSocket();

    // Hands the descriptor over; the file stays this object's.
    int release() { return socket_.release(); }

private:
    std::filesystem::path path_;  // absolute, since a daemon may change its folder
    Descriptor socket_;
    ino_t inode_ = 0;
};

}  // namespace braid::api
