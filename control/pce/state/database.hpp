#pragma once

#include <array>
#include <filesystem>
#include <initializer_list>
#include <map>
#include <memory>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

struct sqlite3;
struct sqlite3_stmt;

namespace braid::pce {

class StoreError : public std::runtime_error {
public:
    StoreError(const std::filesystem::path& file, const std::string& cause)
        : std::runtime_error("the state file " + file.string() + ": " + cause) {}
};

// An SQLite file whose values are all text. No other PCE can have it open at the same time.
class Database {
public:
    using Rows = std::vector<std::vector<std::string>>;

    explicit Database(std::filesystem::path file);
    Database(const Database&) = delete;
    Database& operator=(const Database&) = delete;
    ~Database();

    // Reads every page.
    void check_integrity();
    // Until this call, closing leaves the file and its write-ahead log as they were found.
    void trust();
    // SQLite would go on writing to its log, for a file that no restart can read.
    void verify();

    // `sql` is a literal, and is compiled only once.
    Rows execute(const char* sql, std::initializer_list<std::string_view> values = {});
    void commit();
    // Moves the write-ahead log into the file. SQLite takes damage to the log for the log's end,
    // and says nothing. If this fails, the log still has it all.
    void checkpoint() noexcept;
    // Undoes the open transaction, if there is one.
    void roll_back() noexcept;

    [[noreturn]] void fail(const std::string& cause) const { throw StoreError(file_, cause); }

private:
    using WriteTimes = std::array<std::filesystem::file_time_type, 2>;  // of the file and its log

    bool connect(bool spares);
    WriteTimes last_written() const;
    void spare_on_close(bool spares);
    [[noreturn]] void fail_as_sqlite_says() const;

    std::filesystem::path file_;
    std::filesystem::path log_;
    bool is_trusted_ = false;
    bool has_log_ = false;
    WriteTimes sound_as_of_;
    std::uintmax_t size_ = 0;  // when it was last verified
    int lock_ = -1;
    sqlite3* connection_ = nullptr;
    std::map<const char*, sqlite3_stmt*> statements_;
};

}  // namespace braid::pce
