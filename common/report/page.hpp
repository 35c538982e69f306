#pragma once

#include <initializer_list>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "common/report/svg.hpp"
#include "common/support/files.hpp"

namespace wormgait {

/// A piece of a page. Every string converts to it as text, escaped, so users' words cannot become markup.
class Html {
public:
    Html() = default;
    Html(std::string_view text);
    Html(const std::string& text) : Html(std::string_view(text)) {}
    Html(const char* text) : Html(std::string_view(text)) {}

    /// For our own markup only.
    static Html trusted(std::string_view markup);

    Html& operator+=(const Html& more);
    friend Html operator+(Html first, const Html& second) { return std::move(first += second); }

    [[nodiscard]] const std::string& markup() const { return markup_; }
    [[nodiscard]] bool empty() const { return markup_.empty(); }

private:
    std::string markup_;
};

/// `selector` is a tag and perhaps a class of report.css: "p" or "p.note".
Html element(std::string_view selector, const Html& content);

/// Nothing if there are no items.
Html bullet_list(std::span<const std::string> items);

/// A heading that starts with '>' makes its column a numeric one, set to the right.
Html table(std::span<const std::string> headings, std::span<const std::vector<Html>> rows);

/// Content that stays folded until the reader opens it. It is printed only if open.
Html folded(const Html& summary, const Html& content);

/// A link to the `anchor` with the same number, and that anchor.
Html link_to(std::size_t number, const Html& content);
Html anchor(std::size_t number, const Html& content);

/// Replaces each {{name}} of an embedded .html file. A name without a value is a bug, and throws.
Html fill(std::string_view layout, std::initializer_list<std::pair<std::string_view, Html>> values);

struct Figure {
    std::string title;
    std::string caption;
    Svg drawing;
};

/// One self-contained report.html, with each of its figures also in figures/NAME.svg.
class Report {
public:
    /// Numbers the figure and keeps it for its file. Returns what to put in the page. If there is no figure, an earlier
    /// report's file of that name is removed, so that it cannot be taken for this one's.
    Html add(const std::string& name, const std::optional<Figure>& figure);

    /// Writes the page last, and returns its path.
    Path write(const Path& folder, std::string_view title, const Html& body) const;

private:
    std::vector<std::pair<std::string, std::string>> figures_;
    std::vector<std::string> omitted_;
};

}  // namespace wormgait
