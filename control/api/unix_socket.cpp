#include "control/api/unix_socket.hpp"

#include <cerrno>
#include <string>
#include <system_error>

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

namespace braid::api {
namespace {

namespace fs = std::filesystem;

constexpr mode_t kOwnerAndGroup = 0660;
constexpr mode_t kWidestFolder = 0775;
constexpr fs::perms kNarrowestFolder{0750};

int checked(int result) {
    if (result < 0) {
        throw std::system_error(errno, std::generic_category());
    }
    return result;
}

Descriptor new_socket() {
    return Descriptor(checked(::socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0)));
}

// sun_path holds 107 bytes, so a longer path is reached through a descriptor of its folder.
class Address {
public:
    explicit Address(const fs::path& path)
        : folder_(fits(path) ? -1 : open_folder(fs::absolute(path).parent_path())) {
        const std::string name =
            fits(path) ? path.string()
                       : fmt::format("/proc/self/fd/{}/{}", folder_.get(), path.filename().c_str());
        if (!fits(name)) {
            throw std::system_error(std::make_error_code(std::errc::filename_too_long));
        }
        name.copy(address_.sun_path, name.size());
    }

    const sockaddr* get() const { return reinterpret_cast<const sockaddr*>(&address_); }

private:
    static bool fits(const fs::path& path) {
        return path.native().size() < sizeof(sockaddr_un::sun_path);
    }
    static int open_folder(const fs::path& folder) {
        return checked(::open(folder.c_str(), O_PATH | O_DIRECTORY | O_CLOEXEC));
    }

    Descriptor folder_;
    sockaddr_un address_{.sun_family = AF_UNIX};
};

// Whatever the umask, the group can reach the socket, and nobody else can put another in its place.
void make_folder(const fs::path& folder) {
    if (fs::exists(folder)) {
        return;
    }
    make_folder(folder.parent_path());
    if (::mkdir(folder.c_str(), kWidestFolder) == 0) {
        fs::permissions(folder, kNarrowestFolder, fs::perm_options::add);
    } else if (errno != EEXIST) {  // another daemon may be starting too
        throw std::system_error(errno, std::generic_category());
    }
}

void remove_if_stale(const fs::path& path) {
    const fs::file_status status = fs::symlink_status(path);
    if (!fs::exists(status)) {
        return;
    }
    if (!fs::is_socket(status)) {
        throw std::runtime_error("the file exists and is not a socket");
    }
    if (!is_abandoned(path)) {
        connect_to(path);  // it throws any other cause
        throw std::runtime_error("in use by a running process");
    }
    fs::remove(path);
}

ino_t inode_of(const fs::path& path) {
    struct stat status {};
    return ::lstat(path.c_str(), &status) == 0 ? status.st_ino : 0;
}

}  // namespace

Descriptor::~Descriptor() {
    if (fd_ >= 0) {
        ::close(fd_);
    }
}

Descriptor connect_to(const fs::path& path) {
    Descriptor socket = new_socket();
    checked(::connect(socket.get(), Address(path).get(), sizeof(sockaddr_un)));
    return socket;
}

bool is_abandoned(const fs::path& socket) {
    try {
        connect_to(socket);
        return false;
    } catch (const std::system_error& error) {
        return error.code() == std::errc::connection_refused;
    }
}

ListeningSocket::ListeningSocket(const fs::path& path)
    : path_(fs::absolute(path)), socket_(new_socket()) {
    const auto failure = [&](std::string_view cause) {
        return std::runtime_error(
            fmt::format("cannot serve the API at {}: {}", path_.c_str(), cause));
    };
    try {
        make_folder(path_.parent_path());
        remove_if_stale(path_);
        checked(::bind(socket_.get(), Address(path_).get(), sizeof(sockaddr_un)));
        // Nobody can connect before listen(), so the wider mode of the umask is never usable.
        checked(::chmod(path_.c_str(), kOwnerAndGroup));
        checked(::listen(socket_.get(), SOMAXCONN));
    } catch (const std::system_error& error) {
        throw failure(error.code().message());
    } catch (const std::runtime_error& error) {
        throw failure(error.what());
    }
    inode_ = inode_of(path_);
}

ListeningSocket::~ListeningSocket() {
    // Another daemon may have taken the name since.
    if (inode_of(path_) == inode_) {
        ::unlink(path_.c_str());
    }
}

}  // namespace braid::api
