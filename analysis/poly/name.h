// The name of a symbol in an affine form. Equal names share one string, so that forms are copied
// and compared without reading it.
#pragma once

#include <cstdint>
#include <string>

namespace looptile {

class Name {
public:
  explicit Name(const std::string &text);

  const std::string &str() const { return entry_->text; }
  operator const std::string &() const { return str(); }

  friend bool operator==(Name a, Name b) { return a.entry_ == b.entry_; }
  friend bool operator==(Name a, const std::string &b) { return a.str() == b; }
  friend bool operator!=(Name a, Name b) { return !(a == b); }
  friend bool operator!=(Name a, const std::string &b) { return !(a == b); }
  // As the strings compare.
  friend bool operator<(Name a, Name b) {
    if (a.entry_->prefix != b.entry_->prefix) return a.entry_->prefix < b.entry_->prefix;
    return a != b && a.str() < b.str();
  }

private:
  struct Entry {
    uint64_t prefix; // the first eight characters, as the digits of a number
    std::string text;
  };

  const Entry *entry_;
};

} // namespace looptile
