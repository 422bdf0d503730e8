#include "control/pce/state/database.hpp"

#include <array>
#include <cerrno>
#include <cstring>

#include <fcntl.h>
#include <spdlog/spdlog.h>
#include <sqlite3.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

namespace braid::pce {
namespace {

// For somebody else who writes to the file. Sessions wait meanwhile.
constexpr int kBusyMilliseconds = 100;

constexpr std::uintmax_t kSmallestPage = 512;

std::uintmax_t size_or_zero(const std::filesystem::path& file) {
    std::error_code absent;
    const std::uintmax_t size = file_size(file, absent);
    return absent ? 0 : size;
}

// The size that the file's header states; 0 if it is not SQLite's.
std::uintmax_t stated_size(int descriptor) {
    constexpr std::string_view kMagic = "SQLite format 3";
    constexpr std::uintmax_t kLargestPage = 65536;  // written as 1
    std::array<std::uint8_t, 32> header{};
    if (pread(descriptor, header.data(), header.size(), 0) != std::ssize(header) ||
        !std::equal(kMagic.begin(), kMagic.end(), header.begin())) {
        return 0;
    }
    const auto number = [&](std::size_t offset) {
        return std::uintmax_t{header[offset]} << 8 | header[offset + 1];
    };
    return (number(16) == 1 ? kLargestPage : number(16)) * (number(28) << 16 | number(30));
}

}  // namespace

// flock() doesn't meet SQLite's own locks, so others can still read the file or back it up.
Database::Database(std::filesystem::path file)
    : file_(std::move(file)), lock_(open(file_.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0640)) {
    if (lock_ < 0) {
        fail(std::strerror(errno));
    }
    std::error_code unknown;
    log_ = canonical(file_, unknown).concat("-wal");
    const bool log_has_changes = size_or_zero(log_) > 0;
    const std::uintmax_t size = size_or_zero(file_);
    std::string fault;
    if (flock(lock_, LOCK_EX | LOCK_NB) != 0) {
        fault = errno == EWOULDBLOCK ? "another PCE is using it" : std::strerror(errno);
    } else if (!is_regular_file(file_, unknown)) {
        fault = "it is not a regular file";
    } else if (size > 0 && stated_size(lock_) == 0) {
        fault = "it is not a database";
    } else if (log_has_changes ? size < kSmallestPage : size < stated_size(lock_)) {
        // SQLite takes missing bytes for zeros, and deletes the log of an empty file.
        fault = "it is damaged: it has been truncated";
    } else if (!connect(log_has_changes)) {
        fault = sqlite3_errmsg(connection_);
    }
    if (!fault.empty()) {
        sqlite3_close(connection_);
        close(lock_);
        fail(fault);
    }
}

bool Database::connect(bool spares) {
    const auto open_and_run = [&](const char* sql) {
        sqlite3_close(connection_);
        if (sqlite3_open(file_.c_str(), &connection_) != SQLITE_OK) {
            return false;
        }
        sqlite3_busy_timeout(connection_, kBusyMilliseconds);
        spare_on_close(spares);
        sqlite3_exec(connection_, sql, nullptr, nullptr,
                     nullptr);  // faults recur in the first query
        return true;
    };
    if (!open_and_run("PRAGMA user_version")) {
        return false;
    }
    // Even reading needs an index of the log. In exclusive mode that is in memory, not on the disk.
    if (const int code = sqlite3_extended_errcode(connection_);
        code == SQLITE_IOERR_SHMOPEN || code == SQLITE_IOERR_SHMSIZE) {
        spdlog::warn("the disk of {} is full, so no other program can read it until a restart",
                     file_.string());
        return open_and_run("PRAGMA locking_mode = EXCLUSIVE");
    }
    return true;
}

Database::~Database() {
    try {
        if (is_trusted_) {
            sound_as_of_ = {};
            verify();  // or closing would move the log's changes into a damaged file
        }
    } catch (const StoreError& error) {
        spdlog::error("{}", error.what());
    }
    for (const auto& [sql, statement] : statements_) {
        sqlite3_finalize(statement);
    }
    sqlite3_close(connection_);
    close(lock_);
}

void Database::spare_on_close(bool spares) {
    sqlite3_db_config(connection_, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, int{spares}, nullptr);
}

Database::WriteTimes Database::last_written() const {
    std::error_code unknown;
    return {last_write_time(file_, unknown), last_write_time(log_, unknown)};
}

void Database::check_integrity() {
    const auto time = last_written();
    sqlite3_db_release_memory(connection_);  // its cache would hide what the disk holds
    if (const std::string verdict = execute("PRAGMA integrity_check(1)").at(0).at(0);
        verdict != "ok") {
        fail(fmt::format("it is damaged: {:?}", verdict));
    }
    sound_as_of_ = time;
}

void Database::trust() {
    is_trusted_ = true;
    spare_on_close(false);
}

void Database::verify() {
    struct stat opened {};
    struct stat named {};
    std::error_code unknown;
    const bool has_log = exists(log_, unknown);
    if (fstat(lock_, &opened) != 0 || stat(file_.c_str(), &named) != 0 ||
        opened.st_ino != named.st_ino || opened.st_dev != named.st_dev || (has_log_ && !has_log)) {
        fail("it or its write-ahead log has been removed or replaced");
    }
    const auto size = static_cast<std::uintmax_t>(opened.st_size);
    const std::uintmax_t stated = stated_size(lock_);
    spare_on_close(true);
    if (stated == 0 || (size < size_ && size < stated)) {
        fail("it is damaged: it has been truncated or overwritten");
    }
    if (last_written() != sound_as_of_) {
        check_integrity();
    }
    spare_on_close(false);
    has_log_ = has_log;
    size_ = size;
}

// "disk I/O error" alone would not say what to mend.
void Database::fail_as_sqlite_says() const {
    std::string cause = sqlite3_errmsg(connection_);
    const int code = sqlite3_errcode(connection_);
    if (const int number = sqlite3_system_errno(connection_);
        number != 0 && (code == SQLITE_IOERR || code == SQLITE_CANTOPEN)) {
        cause += std::string(": ") + std::strerror(number);
    }
    fail(code == SQLITE_CORRUPT ? "it is damaged: " + cause : cause);
}

Database::Rows Database::execute(const char* sql, std::initializer_list<std::string_view> values) {
    sqlite3_stmt*& statement = statements_[sql];
    if (statement == nullptr &&
        sqlite3_prepare_v2(connection_, sql, -1, &statement, nullptr) != SQLITE_OK) {
        fail_as_sqlite_says();
    }
    const std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)> in_use(statement, sqlite3_reset);
    int position = 0;
    for (const std::string_view value : values) {
        if (sqlite3_bind_text64(statement, ++position, value.empty() ? "" : value.data(),
                                value.size(), SQLITE_STATIC, SQLITE_UTF8) != SQLITE_OK) {
            fail_as_sqlite_says();
        }
    }
    Rows rows;
    int result = 0;
    while ((result = sqlite3_step(statement)) == SQLITE_ROW) {
        auto& row = rows.emplace_back();
        for (int column = 0; column < sqlite3_column_count(statement); ++column) {
            const auto* text = sqlite3_column_text(statement, column);
            row.emplace_back(text, text + sqlite3_column_bytes(statement, column));
        }
    }
    if (result != SQLITE_DONE) {
        fail_as_sqlite_says();
    }
    return rows;
}

void Database::commit() {
    execute("COMMIT");
    sound_as_of_ = last_written();
}

void Database::checkpoint() noexcept {
    sqlite3_wal_checkpoint_v2(connection_, nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr, nullptr);
    sound_as_of_ = last_written();
}

void Database::roll_back() noexcept {
    if (sqlite3_get_autocommit(connection_) == 0) {
        sqlite3_exec(connection_, "ROLLBACK", nullptr, nullptr, nullptr);
    }
}

}  // namespace braid::pce
