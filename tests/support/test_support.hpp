#pragma once

#include <doctest/doctest.h>

#include <functional>
#include <string>
#include <vector>

#include "common/support/files.hpp"

namespace wormgait::test {

/// Marks a case that reads real recordings: `TEST_CASE("..." * needs_data())`. It is skipped without WORMGAIT_DATA.
doctest::skip needs_data();

Path data_path(const Path& relative);
Path source_path(const Path& relative);

/// Equal to `expected` within a fraction of it. doctest's own Approx adds an absolute margin, too wide for small
/// values.
inline doctest::Approx within(double expected, double fraction) {
    return doctest::Approx(expected).scale(0).epsilon(fraction / (1 + fraction));
}

/// A new folder that is removed at the end of the scope.
class Scratch {
public:
    Scratch();
    ~Scratch();
    Scratch(const Scratch&) = delete;
    Scratch& operator=(const Scratch&) = delete;

    [[nodiscard]] const Path& path() const { return path_; }
    Path operator/(const Path& name) const { return path_ / name; }

private:
    Path path_;
};

struct Outcome {
    int status = 0;  ///< Negative for a signal.
    std::string out;
    std::string err;
};

/// Runs one of our programs, or else one from the PATH, with no shell between.
Outcome run(std::vector<std::string> arguments);

/// The message of the exception that `action` throws; empty if it throws none.
std::string error_of(const std::function<void()>& action);

std::string read_bytes(const Path& path);

inline bool contains(const std::string& text, const std::string& part) { return text.find(part) != std::string::npos; }

}  // namespace wormgait::test
