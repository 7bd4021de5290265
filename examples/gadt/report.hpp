// Collects a file's errors and warnings, and prints them in the order of the source.
#pragma once

#include <algorithm>
#include <iostream>
#include <set>

#include <tyeq.hpp>

#include "syntax.hpp"

// A tag is a place in the source, so every part of an answer leads back to one.
inline tyeq::Tag place(const Token &token) { return tyeq::Tag(token.line) << 32 | tyeq::Tag(token.column); }
inline tyeq::Tag place(const Tree &tree) { return place(tree.token); }

class Report {
  public:
    void error(tyeq::Tag at, const std::string &text) { ++errors_, lines_.emplace(at, "error: " + text); }
    void warning(tyeq::Tag at, const std::string &text) { lines_.emplace(at, "warning: " + text); }
    size_t errors() const { return errors_; }

    // tyeq has refused a call. If equations are at fault, it blames the one that is written last.
    void refusal(tyeq::Context &cx, tyeq::Tag at) {
        for (const tyeq::Tag tag : cx.error_tags()) at = std::max(at, tag);
        error(at, cx.error_message());
        cx.clear_error();
    }

    void print(const std::string &file) const {
        for (const auto &[at, line] : lines_) {
            std::cerr << file << ':' << (at >> 32) << ':' << (at & 0xFFFFFFFF) << ": " << line << '\n';
        }
    }

  private:
    std::set<std::pair<tyeq::Tag, std::string>> lines_;
    size_t errors_ = 0;
};
