#pragma once

#include <memory>

#include "control/api/json_text.hpp"

namespace braid::api {

// A JSON array that is written as a Stream.
class ListStream {
public:
    // It is called later, and writes as many rows as the item then has: none if it has gone.
    using WriteRows = std::function<void(JsonText& json, std::size_t item)>;

    // The array may be part of an object: then it has a text before it, and one after.
    explicit ListStream(const std::string& before = "") { stream_.add(before + '['); }

    // Ends the array, and begins the object's next one.
    void begin_next(const std::string& key) {
        stream_.add("],\"" + key + "\":[");
        has_rows_ = std::make_shared<bool>(false);
    }

    void add(std::size_t items, WriteRows write) {
        stream_.add(items, [has_rows = has_rows_, write = std::move(write)](std::string& text,
                                                                            std::size_t item) {
            const std::size_t size = text.size();
            JsonText json(text, *has_rows);
            write(json, item);
            *has_rows = *has_rows || text.size() != size;
        });
    }
    // An item for each key.
    template <typename Key, typename Write>
    void add_each(std::vector<Key> keys, Write write) {
        const auto shared = std::make_shared<const std::vector<Key>>(std::move(keys));
        add(shared->size(), [shared, write = std::move(write)](JsonText& json, std::size_t item) {
            write(json, (*shared)[item]);
        });
    }
    // The same for the keys that a map has now.
    template <typename Map, typename Write>
    void add_each_key(const Map& map, Write write) {
        std::vector<typename Map::key_type> keys;
        keys.reserve(map.size());
        for (const auto& entry : map) {
            keys.push_back(entry.first);
        }
        add_each(std::move(keys), std::move(write));
    }

    Stream finish(const std::string& after = "") && {
        stream_.add(']' + after + '\n');
        return std::move(stream_);
    }

private:
    Stream stream_;
    std::shared_ptr<bool> has_rows_ = std::make_shared<bool>(false);
};

// The rows of a list that a client has asked for by name. Throws Error if `write` gives none.
inline Stream rows_named(std::string_view kind, std::string_view name,
                         const std::function<void(JsonText&)>& write) {
    std::string text;
    JsonText json(text, false);
    json.array([&] { write(json); });
    if (text == "[]") {
        throw Error(Status::not_found, fmt::format("there is no {} {:?}", kind, name));
    }
    Stream stream;
    stream.add(text + '\n');
    return stream;
}

}  // namespace braid::api
