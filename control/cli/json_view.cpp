#include "control/cli/json_view.hpp"

namespace braid::cli {

JsonView JsonView::operator[](std::string_view key) const {
    simdjson::dom::element member;
    return element_ && element_->at_key(key).get(member) == simdjson::SUCCESS ? JsonView(member)
                                                                              : JsonView();
}

std::vector<JsonView> JsonView::items() const {
    std::vector<JsonView> items;
    if (const auto list = as<simdjson::dom::array>()) {
        items.reserve(list->size());
        for (const simdjson::dom::element item : *list) {
            items.emplace_back(item);
        }
    }
    return items;
}

std::vector<std::pair<std::string_view, JsonView>> JsonView::members() const {
    std::vector<std::pair<std::string_view, JsonView>> members;
    if (const auto object = as<simdjson::dom::object>()) {
        members.reserve(object->size());
        for (const auto [key, value] : *object) {
            members.emplace_back(key, value);
        }
    }
    return members;
}

std::string JsonView::text() const {
    if (is_null()) {
        return "";
    }
    if (const auto string = as<std::string_view>()) {
        return std::string(*string);
    }
    if (const auto truth = as<bool>()) {
        return *truth ? "yes" : "no";
    }
    if (is_number()) {
        return element_->is_uint64() ? std::to_string(count()) : serialized();
    }
    std::string text;
    for (const JsonView item : items()) {
        if (!item.is_null()) {
            text.append(text.empty() ? "" : ",").append(item.text());
        }
    }
    for (const auto& [key, value] : members()) {
        if (!value.is_null() && !value.is_false()) {
            text.append(text.empty() ? "" : " ").append(key);
            text += value.is_true() ? "" : ' ' + value.text();
        }
    }
    return text;
}

JsonView JsonReader::read(std::string_view text) {
    simdjson::dom::element root;
    if (parser_.parse(text.data(), text.size()).get(root) != simdjson::SUCCESS ||
        !(root.is_object() || root.is_array())) {
        throw NotJson();
    }
    return JsonView(root);
}

}  // namespace braid::cli
